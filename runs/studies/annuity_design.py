"""Payment profiles, and fixed against variable annuities on eight countries' completed cohorts."""

from pathlib import Path
from typing import Any

import pandas as pd

from ...data.calibration import Calibration
from ...data.folder import data_folder, hmd_experience
from ...mortality import MAX_AGE
from ...simulation import PensionModel, Scenario
from ..exhibits import Chart, Exhibit, Table, Text
from ..study import Quantity, Study, StudyOptions

OPTIONS = ()
RETIREMENT, COMPLETE_AT, FIRST_RETIREMENT, FIRST_HISTORY = 65, 99, 1960, 1900
WAGE_GROWTH, INFLATION = 0.015, 0.02
FORECASTS = {
    "period": ("Period", {"kind": "period"}),
    "lee_carter": ("Lee-Carter", {"kind": "lee_carter_refit"}),
    "pad2": ("PAD-2", {"kind": "pad", "variant": 2}),
    "pad4": ("PAD-4", {"kind": "pad", "variant": 4}),
}
DESIGNS = {"fixed": None, "variable": {"every": 5, "until_age": 85}}
PUBLISHED_COLUMNS = ("fixed_pad2", "fixed_pad4", "variable_pad2", "variable_pad4")
COUNTRIES = {
    "SWE": ("Sweden", 0.0369, 0.0198, 0.0247, 0.0067),
    "DNK": ("Denmark", 0.0364, 0.0142, 0.0197, 0.0091),
    "NOR": ("Norway", 0.0160, 0.0266, 0.0128, 0.0095),
    "FRATNP": ("France", 0.0184, 0.0436, 0.0077, 0.0050),
    "ITA": ("Italy", 0.0178, 0.0565, 0.0149, 0.0169),
    "NLD": ("Netherlands", 0.0314, 0.0435, 0.0187, 0.0049),
    "GBR_NP": ("United Kingdom", 0.0144, 0.0591, 0.0124, 0.0138),
    "USA": ("United States", 0.0251, 0.1033, 0.0341, 0.0098),
}
"""Each country's name, and its row of the paper's table 4.1."""


def run(options: StudyOptions) -> Study:
    """Figure 2.1 and table 4.1 of the paper."""
    folder, surpluses = data_folder(options.data), {}
    for code, (name, *_) in COUNTRIES.items():
        options.progress(name)
        surpluses[code] = final_surpluses(folder, code)
    cohorts = pd.concat(surpluses)
    sizes = cohorts.abs().groupby(level=0, sort=False).mean()
    profiles = _profiles()
    quantities = [
        *(Quantity(f"mean_deficit_{c}", -cohorts[c].mean(), None, "share") for c in cohorts),
        Quantity("cohorts", len(cohorts), 208, "cohorts"),
        *(
            Quantity(f"{column}_{code}", sizes.loc[code, column], figure, "share")
            for code, (_, *published) in COUNTRIES.items()
            for column, figure in zip(PUBLISHED_COLUMNS, published, strict=True)
        ),
    ]
    exhibits: list[Exhibit] = [
        Text(
            "The same capital buys a pension that starts low and follows wages, or one that "
            "starts high and falls behind. The more of the return the divisor pays in advance, "
            "the more goes to those who die early.",
            "Where the return goes",
        ),
        Chart(
            "One capital, three payment profiles (figure 2.1)",
            profiles,
            "Age",
            "Real pension (100: no advance, at 65)",
            note="Real wages grow by 1.5% and prices by 2%. Swedish mortality, both sexes.",
        ),
        Text(
            f"Each cohort that turned 65 from {FIRST_RETIREMENT}, and has been seen to "
            f"{COMPLETE_AT}, retires on a forecast made from the years before, and then dies as "
            "it really did. Each sex has its own divisor. A variable annuity is recalculated at "
            "70, 75, 80 and 85. What is missing from the pool at the end is its deficit, as a "
            "share of its capital.",
            "Fixed and variable annuities",
        ),
        *_comparison(cohorts, sizes),
    ]
    source = "Palmer and Zhao de Gosson de Varennes (2019), sections 2 and 4"
    return Study("The design of the NDC annuity", source, quantities, exhibits)


def final_surpluses(folder: Path, code: str) -> pd.DataFrame:
    """Each completed cohort's final pool over its capital, by year of retirement and design."""
    years = hmd_experience(folder, code).years
    last_retirement = int(years[-1]) - (COMPLETE_AT - RETIREMENT)
    # Only the calibration's name and dates matter: mortality is replayed from the data.
    country = Calibration.load("SE").to_table() | {"code": code, "base_year": FIRST_RETIREMENT}
    country["mortality"]["first_year"] = max(FIRST_HISTORY, int(years[0]))
    schemes = {
        f"{design}_{key}": {
            "kind": "ndc",
            "divisor": {"kind": "cohort", "forecast": forecast, "by_group": True},
            "annuity_pools": True,
            "variable_annuity": variable,
        }
        for design, variable in DESIGNS.items()
        for key, (_, forecast) in FORECASTS.items()
    }
    settings = {
        "country": country,
        "end_year": max(last_retirement, FIRST_RETIREMENT) + MAX_AGE - RETIREMENT,
        "mortality": {"kind": "table", "data": str(folder)},
        "population": {"kind": "stationary"},
        "economy": {"participation": {25: 1.0}, "female_earnings": 1.0},
        "retirement_age": RETIREMENT,
        "schemes": schemes,
    }
    results = PensionModel(Scenario.parse(settings).checked()).run()
    final = pd.DataFrame({name: results.mean(f"{name}.final_pool_surplus") for name in schemes})
    final.index = final.index - (MAX_AGE - RETIREMENT)
    return final.loc[FIRST_RETIREMENT:last_retirement]


def _profiles() -> pd.DataFrame:
    norms = {
        "No return in advance": 0.0,
        "Real return in advance": WAGE_GROWTH,
        "Whole return in advance": (1 + WAGE_GROWTH) * (1 + INFLATION) - 1,
    }
    profiles = {}
    for label, norm in norms.items():
        settings: dict[str, Any] = {
            "economy": {"wage_growth": WAGE_GROWTH, "inflation": INFLATION},
            "schemes.ndc": {"divisor": {"norm": norm}, "indexation": {"norm": norm}},
        }
        model = PensionModel(Scenario.load("textbook", settings))
        flows = model.run(until=model.start_year + COMPLETE_AT - RETIREMENT).cohorts()
        born = flows.loc[flows["birth_year"] == model.start_year - RETIREMENT]
        life = born.groupby("age")[["benefits", "pensioners"]].sum()
        profiles[label] = life["benefits"] / life["pensioners"]
    frame = pd.DataFrame(profiles)
    return 100 * frame / frame.to_numpy()[0, 0]


def _comparison(cohorts: pd.DataFrame, sizes: pd.DataFrame) -> list[Exhibit]:
    labels = {
        f"{d}_{key}": f"{d.title()}, {n}" for d in DESIGNS for key, (n, _) in FORECASTS.items()
    }
    means = pd.DataFrame(
        {
            design.title(): {n: -cohorts[f"{design}_{k}"].mean() for k, (n, _) in FORECASTS.items()}
            for design in DESIGNS
        }
    )
    table = sizes.rename(columns=labels)
    table.insert(0, "Country", [name for name, *_ in COUNTRIES.values()])
    shown = ["fixed_period", "variable_period", "fixed_pad2", "variable_pad2"]
    return [
        Chart(
            f"Mean final deficit of {len(cohorts)} cohorts' pools",
            means,
            "Forecast",
            "Share of the pool's capital",
            kind="bar",
            percent=True,
        ),
        Table(
            "Mean size of the final deficit or surplus (table 4.1)",
            table,
            "The paper does not say which cohorts it covers, so compare directions, not levels. "
            "Here a recalculation also makes good the pool's losses so far, so only the error "
            "after 85 is left. The paper does not give its formula, and its variable annuities "
            "leave more.",
            tuple(labels.values()),
        ),
        Chart(
            "Sweden: each cohort's final deficit",
            -cohorts[shown].loc[["SWE"]].droplevel(0).rename(columns=labels),
            "Year of retirement",
            "Share of the pool's capital",
            percent=True,
        ),
    ]
