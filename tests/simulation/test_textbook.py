"""The exact cases of Godínez Olivares (2016), chapter 1, and of Samuelson (1958)."""

import numpy as np
import pytest

from pensionlab.simulation import Scenario, simulate


def textbook(settings=None):
    return simulate(Scenario.load("textbook", settings))


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"country": "LV"},
        {"economy.wage_growth": 0.04},
        {"retirement_age": 66.4},
        {"population.growth": 0.01},
        {"claiming": "spread"},
        {"schemes.ndc.payments_per_year": 12},
    ],
    ids=str,
)
def test_contributions_equal_expenditure(settings):
    """Equation 1.6, to 1e-9."""
    results = textbook(settings)
    np.testing.assert_allclose(results.values("expenditure"), results.values("contributions"), 1e-9)


def test_a_kept_dividend_is_the_surplus():
    """Equation 1.11, to 1e-9."""
    results = textbook({"schemes.ndc.survivor_dividend": "keep"})
    assert (results.values("surplus") > 0).all()
    np.testing.assert_allclose(
        results.values("surplus"), results.values("ndc.survivor_dividend"), 1e-9
    )


@pytest.mark.parametrize("births", [0.0, 0.005])
def test_every_whole_cohort_earns_the_growth_of_the_wage_bill(births):
    """Samuelson's biological rate of interest, to 1e-9."""
    results = textbook({"end_year": 2160, "population.growth": births})
    wage_bill, welfare = results.mean("wage_bill"), results.welfare()
    whole = welfare[welfare["life"] == "whole"]
    assert sorted(set(whole["birth_year"])) == list(range(2000, 2051))
    growth = wage_bill[2026] / wage_bill[2025] - 1
    assert growth == pytest.approx(1.016 * (1 + births) - 1, abs=1e-12)
    np.testing.assert_allclose(whole["internal_rate_of_return"], growth, atol=1e-9)


def test_half_a_life_is_never_reported_as_a_whole_one():
    welfare = textbook().welfare()
    assert "whole" not in set(welfare["life"])
    lifetime = ["lifetime_benefits", "lifetime_contributions", "internal_rate_of_return"]
    assert welfare[lifetime].isna().all(axis=None)


def test_years_in_retirement_are_life_expectancy_at_65():
    """With constant mortality, the cohort's and the period's figures are the same, to 1e-9."""
    results = textbook({"end_year": 2090})
    years = results.welfare()["years_in_retirement"].dropna()
    assert len(years) == 2 * 21
    np.testing.assert_allclose(years, results.mean("life_expectancy_65")[2025], 1e-9)


def test_a_level_real_pension_is_its_own_certainty_equivalent():
    """Pensions here rise with wages less the same norm, so they are level in real terms."""
    results = textbook()
    first = results.cohorts().query("birth_year == 1962 and group == 'male' and age == 65").iloc[0]
    row = results.welfare().query("birth_year == 1962 and group == 'male'").iloc[0]
    assert row["certainty_equivalent"] == pytest.approx(first["benefits"] / first["alive"], 1e-9)


def test_the_actuarial_balance_is_the_rate_that_closes_the_gap():
    """An identity: raise a DB scheme's rate by its deficit, and the fund ends at zero."""
    scheme = {"kind": "db", "contribution_rate": 0.1}
    short = textbook({"schemes.ndc": scheme})
    finances = short.finances().set_index("measure")["value"]
    assert finances["depletion_probability"] == 1
    assert finances["depletion_year_p50"] == 2025
    rate = 0.1 - finances["actuarial_balance"]
    mended = textbook({"schemes.ndc": scheme | {"contribution_rate": rate}})
    assert mended.mean("fund_gdp")[2075] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("kind", ["ndc", "db"])
def test_the_liability_is_what_closing_the_scheme_would_cost(kind):
    """By definition: later pensions of a closed scheme, discounted at wage growth. To 1e-9."""
    scenario = Scenario.load("textbook", {"end_year": 2125, "schemes.ndc.kind": kind})
    results = simulate(scenario.with_reform(2026, {"schemes.ndc.closed": True}))
    later = results.mean("expenditure")[1:]
    cost = (later / 1.016 ** (later.index - 2025)).sum()
    assert results.mean("accrued_liability")[2025] == pytest.approx(cost, 1e-9)
