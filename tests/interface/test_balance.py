"""`pensionlab balance`, as a user runs it."""

import json

import pandas as pd
import pytest

from pensionlab.interface.cli import main

SCENARIO = """
country = "ES"
[schemes.state]
kind = "db"
contribution_rate = 0.26
accrual = { kind = "career_average", rate = 0.019 }
"""


@pytest.fixture
def source(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ageing.toml").write_text(SCENARIO)
    return "ageing.toml"


def test_run_takes_the_scenario_and_repeats_the_table(source, capsys):
    limit = ["--limit", "retirement_age.highest=65.5", "--limit", "contribution-rate.step=1%"]
    assert main(["balance", source, "--years", "8", *limit]) == 0
    assert "keeps the fund above zero" in capsys.readouterr().out
    assert main(["run", "results/ageing-balance/scenario.toml", "--central", "--out", "again"]) == 0
    plan = pd.read_csv("results/ageing-balance/plan.csv", index_col="year")
    again = pd.read_csv("again/summary.csv").pivot(index="year", columns="metric", values="mean")
    for name in ("contribution_rate", "retirement_age", "fund_gdp", "liquidity_with_fund"):
        assert list(plan[name]) == pytest.approx(list(again[name]), abs=1e-12)
    assert plan["retirement_age"].max() == 65.5


def test_it_names_the_years_that_fail_and_still_writes_the_nearest_path(source, tmp_path, capsys):
    arguments = ["--set", "schemes.state.contribution_rate=0.2", "--lever", "indexation"]
    assert main(["balance", source, "--until", "2029", "--out", "near", *arguments]) == 0
    assert "falls short in 2025-2029" in capsys.readouterr().out
    assert json.loads((tmp_path / "near/run.json").read_text())["feasible"] is False
    assert (pd.read_csv("near/plan.csv")["shortfall_gdp"] > 0).all()


def test_a_share_is_judged_on_fresh_paths(source, capsys):
    arguments = ["--years", "5", "--fund", "borrow", "--share", "80%", "--paths", "200"]
    assert main(["balance", source, *arguments]) == 0
    assert "of 200 fresh random paths" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--limit", "highest=68"], "LEVER.KEY=VALUE"),
        (["--limit", "retirement_age.hihgest=68"], "highest"),
        (["--design", "solvency"], "sustainability"),
        (["--paths", "100"], "--share"),
        (["--years", "0"], "horizon"),
        (["--years", "500"], "150"),
        (["--share", "90"], "0.9"),
    ],
)
def test_bad_options_exit_with_a_message(source, arguments, message, capsys):
    assert main(["balance", source, *arguments]) == 2
    assert message in capsys.readouterr().err
