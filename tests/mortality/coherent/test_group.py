"""Awkward data: gaps, zeros, late joiners, years left out, and input that cannot be fitted."""

from dataclasses import replace

import numpy as np
import pytest

from pensionlab.mortality import DataWarning, InputError
from pensionlab.mortality.coherent import fit_coherent_cohort, fit_li_lee, li_lee
from pensionlab.mortality.coherent.group import Group


def changed(data, country, change):
    return data | {country: [change(table) for table in data[country]]}


def forecast(fit, country="A"):
    return fit.population(country, "male").forecast(20)


def test_zero_and_missing_cells_are_handled_and_reported(model):
    def spoil(table):
        deaths, exposure = table.deaths.copy(), table.exposure.copy()
        deaths[3, 5:8] = np.nan
        deaths[-1, 10:12] = exposure[-1, 10:12] = 0
        deaths[-1, 20], exposure[-1, 20] = 0, 0.5
        return replace(table, deaths=deaths, exposure=exposure)

    with pytest.warns(DataWarning) as told:
        fit = model.function(changed(model.data, "A", spoil))
    assert fit.notes == tuple(str(warning.message) for warning in told)
    assert "Missing cells carry no weight: 6 in A." in fit.notes
    assert "Cells with zero exposure carry no weight: 4 in A." in fit.notes
    assert "Cells with zero deaths are kept: 2 in A." in fit.notes
    np.testing.assert_allclose(forecast(fit), forecast(model.fit), rtol=0.03)


@pytest.mark.parametrize("function", [fit_coherent_cohort, fit_li_lee])
def test_a_tiny_country_with_many_zeros_is_fitted_nearly_without_bias(
    cohort_world, quietly, function
):
    world, rng = cohort_world(4), np.random.default_rng(0)

    def thin(table):
        deaths = rng.binomial(table.deaths.astype(int), 3e-4).astype(float)
        return replace(table, deaths=deaths, exposure=table.exposure * 3e-4)

    # With some 200 deaths a year, one sample's error has an sd of up to 0.045. A bias is a mean.
    errors = []
    for _ in range(10):
        data = changed(world.data, "A", thin)
        assert (data["A"][0].deaths == 0).mean() > 0.03
        women = quietly(function, data).population("A", "female")
        fitted = np.array([women.rates(year)[:36] for year in range(1960, 2020, 5)]).T
        errors.append(np.mean(np.log(fitted / world.rates[0, 0, :36, 4:64:5])))
    assert np.mean(errors) == pytest.approx(0, abs=0.04)


def test_years_that_are_left_out_are_never_read(model, quietly):
    def plague(table):
        return replace(table, deaths=table.deaths * np.where(table.years == 2000, 3, 1))

    plain = quietly(model.function, model.data, leave_out=[2000, 2019])
    struck = quietly(model.function, changed(model.data, "A", plague), leave_out=[2000, 2019])
    assert np.array_equal(forecast(plain), forecast(struck))
    assert "The year(s) 2000 are left out." in plain.notes
    assert plain.years[-1] == 2018
    gap = plain.population("A", "male").rates(2000)
    np.testing.assert_allclose(gap, model.fit.population("A", "male").rates(2000), rtol=0.1)
    assert np.isfinite(
        plain.population("A", "male", period_correlation="estimated").simulate(5)
    ).all()


def test_countries_may_join_late_and_the_fit_ends_with_the_first_to_stop(model, quietly):
    data = changed(model.data, "B", lambda table: table.select(years=(1975, 2017)))
    fit = quietly(model.function, data, years=(1970, 2019))
    assert (fit.years[0], fit.years[-1]) == (1970, 2017)
    assert "These join the pool after 1970: B in 1975." in fit.notes
    assert "The fit ends in 2017, since later data are lacking for B." in fit.notes
    late = fit.population("B", "female")
    np.testing.assert_allclose(
        late.rates(2010), model.fit.population("B", "female").rates(2010), 0.06
    )
    assert np.isfinite(late.rates(1970)).all()
    assert quietly(model.function, data).years[0] == 1975


def test_a_late_joiner_puts_no_step_in_the_pool(model):
    steady = replace(model.data["A"][0], deaths=0.01 * model.data["A"][0].exposure)
    sickly = replace(steady, deaths=3 * steady.deaths).select(years=(1990, 2019))
    group = Group.of({"A": [steady] * 2, "B": [sickly] * 2}, (55, 90), None, (1970, 2019), ())
    np.testing.assert_allclose(group.pooled().rates, 0.02)


def test_a_fit_that_did_not_converge_says_so(li_lee_world, monkeypatch):
    plain = li_lee.lee_carter_poisson

    def stalling(table):
        return replace(plain(table), converged=table.label != "B male")

    monkeypatch.setattr(li_lee, "lee_carter_poisson", stalling)
    with pytest.warns(DataWarning, match="did not converge for B male"):
        fit = fit_li_lee(li_lee_world(0).data)
    assert not fit.converged
    assert not fit.population("B", "male").converged


def test_the_cap_is_reported_and_holds_countries_closer(model, quietly):
    fit = quietly(model.function, model.data, max_radius=0.2)
    assert any(note.startswith("Forecasts cap these spectral radii at 0.2") for note in fit.notes)
    capped, free = (
        np.log(one.population("A", "male").simulate(60) / one.population("B", "male").simulate(60))
        for one in (fit, model.fit)
    )
    assert capped[-1, -1].std() < 0.97 * free[-1, -1].std()


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: {"A": data["A"]}, "at least two countries"),
        (lambda data: data | {"B": data["B"][0]}, "B needs two tables"),
        (lambda data: changed(data, "C", lambda t: replace(t, counted=False)), "C has rates"),
        (lambda data: changed(data, "C", lambda t: replace(t, deaths=-t.deaths)), "C has negative"),
        (lambda data: changed(data, "D", lambda t: t.select(years=(2015, 2019))), "fewest, D"),
    ],
)
def test_data_that_cannot_be_fitted_are_refused(model, spoil, message):
    with pytest.raises(InputError, match=message):
        model.function(spoil(model.data))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ages": (55, 120)}, "Ages 55-120 cannot be fitted"),
        ({"ages": (90, 60)}, "Ages 90-60 cannot be fitted"),
        ({"years": (2030, 2050)}, "share 0 year"),
        ({"max_radius": 1.0}, "max_radius cannot be 1.0"),
    ],
)
def test_options_that_cannot_work_are_refused(model, options, message):
    with pytest.raises(InputError, match=message):
        model.function(model.data, **options)


def test_the_cohort_model_needs_complete_cohorts(cohort_world):
    data = changed(cohort_world(0).data, "B", lambda table: table.select(years=(2000, 2019)))
    with pytest.raises(InputError, match="B has no cohorts in a row"):
        fit_coherent_cohort(data, years=(1956, 2019))
