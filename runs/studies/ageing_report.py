"""The national presets' spending beside the European Commission's 2024 projections."""

from dataclasses import dataclass

import pandas as pd

from ...simulation import PensionModel, Results, Scenario
from ..exhibits import Chart, Exhibit, Table, Text
from ..study import Quantity, Study, StudyOptions

OPTIONS = ()
AIM, AIM_YEAR, OBSERVED_YEAR, LAST_YEAR = 0.015, 2050, 2022, 2070
OF_GDP = "share of GDP"

SPENDING = {
    "finland": {2022: 12.8, 2070: 14.1},
    "france": {2022: 14.4, 2030: 14.3, 2050: 13.7, 2070: 13.6},
    "germany": {2022: 10.2, 2030: 10.8, 2050: 11.0, 2070: 11.4},
    "italy": {2022: 15.6, 2030: 16.6, 2050: 15.5, 2070: 13.7},
    "netherlands": {2022: 6.5, 2030: 7.3, 2050: 7.9, 2070: 8.5},
    "poland": {2022: 10.2, 2030: 11.3, 2050: 10.7, 2070: 10.1},
    "portugal": {2022: 12.2, 2030: 13.5, 2050: 14.6, 2070: 10.4},
    "spain": {2022: 13.1, 2030: 14.3, 2050: 17.3, 2070: 16.7},
    "sweden": {2022: 7.4, 2030: 7.6, 2050: 7.0, 2070: 7.2},
}
"""Gross public pensions in per cent of GDP: the report's table II.1.64, quoted second-hand."""

SPAIN_BENEFIT_RATIO = {2022: 64.1, 2070: 51.4}

LEFT_OUT = {
    "finland": "Disability and survivors' pensions, and the higher accrual rates of the past, are "
    "in the opening pensions but earn no new rights.",
    "netherlands": "The Commission's figure includes disability pensions. They are in the opening "
    "pensions, but the preset grants no new ones.",
    "poland": "Farmers', uniformed, disability and survivors' pensions, and the 13th and 14th "
    "pensions, are in the opening pensions but earn no new rights.",
    "sweden": "The preset is the income pension alone. The Commission adds the other public "
    "pensions, such as the guarantee and disability pensions, so a gap is there from the start.",
}


@dataclass(frozen=True, eq=False)
class _Case:
    """A preset's central projection, with and without the scaling of its opening pensions."""

    name: str
    results: Results
    unscaled: pd.Series

    @classmethod
    def of(cls, name: str) -> "_Case":
        scenario = Scenario.load(name, {"end_year": LAST_YEAR})
        unset = {f"schemes.{each}.opening.expenditure_gdp": "unset" for each in scenario.schemes}
        unscaled = PensionModel(scenario.with_settings(unset)).run().mean("expenditure_gdp")
        return cls(name, PensionModel(scenario).run(), unscaled)

    @property
    def published(self) -> dict[int, float]:
        return {year: round(value / 100, 3) for year, value in SPENDING[self.name].items()}

    @property
    def judged_in(self) -> int:
        return AIM_YEAR if AIM_YEAR in self.published else LAST_YEAR

    @property
    def gap(self) -> float:
        return self.spending(self.judged_in) - self.published[self.judged_in]

    @property
    def covered(self) -> float:
        """The part of observed spending that the preset's own formulas would pay today."""
        return self.unscaled.iloc[0] / self.published[OBSERVED_YEAR]

    @property
    def grossed_up(self) -> float:
        """Spending if what is left out grew in step with what is modelled."""
        return self.unscaled.to_dict()[self.judged_in] / self.covered

    def spending(self, year: int) -> float:
        return self.results.mean("expenditure_gdp").to_dict()[year]

    def change(self, metric: str, year: int | None = None) -> float:
        """The relative change since the first year."""
        series = self.results.mean(metric)
        return series.to_dict()[year or self.judged_in] / series.iloc[0] - 1


def run(options: StudyOptions) -> Study:
    """Run each preset that the report covers, and set its spending beside the Commission's."""
    cases = []
    for name in SPENDING:
        options.progress(name.title())
        cases.append(_Case.of(name))
    quantities = [
        Quantity(f"{case.name}_spending_{year}", case.spending(year), published, OF_GDP)
        for case in cases
        for year, published in case.published.items()
        if year != OBSERVED_YEAR
    ]
    judged = [case for case in cases if case.judged_in == AIM_YEAR]
    within = sum(abs(case.gap) <= AIM for case in judged)
    quantities.append(Quantity(f"countries_within_aim_{AIM_YEAR}", within, None, "countries"))
    exhibits: list[Exhibit] = [
        Text(
            f"{within} of {len(judged)} presets come within {100 * AIM:g} points of GDP of the "
            f"Commission's projection for {AIM_YEAR}. Only the opening pensions are scaled, and "
            "to observed spending. Nothing is fitted to the projections.\n\n"
            "Two errors pull against each other, so a small gap is weak evidence. The presets "
            "grant few or no new disability and survivors' pensions, which lowers spending. They "
            "also hold employment at each age at today's rates, which raises it. They use the "
            "UN's fertility and migration, where the Commission uses Eurostat's. No figure of the "
            "Commission's is at hand for Latvia or Norway, nor for Finland before 2070."
        ),
        _chart(judged),
        _comparison(cases),
        _drivers(cases),
        *(_explanation(case) for case in cases if abs(case.gap) > AIM),
    ]
    return Study(
        "Pension spending against the 2024 Ageing Report",
        "European Commission (2024), 2024 Ageing Report",
        quantities,
        exhibits,
    )


def _chart(cases: list[_Case]) -> Chart:
    rows = {
        case.name.title(): (case.spending(AIM_YEAR), case.published[AIM_YEAR]) for case in cases
    }
    frame = pd.DataFrame(rows, index=["Preset", "Commission"]).T
    return Chart(f"Spending in {AIM_YEAR}", frame, "", "Share of GDP", "bar", percent=True)


def _comparison(cases: list[_Case]) -> Table:
    frame = pd.DataFrame(
        {
            "Country": case.name.title(),
            "Year": str(case.judged_in),
            "Preset": case.spending(case.judged_in),
            "Commission": case.published[case.judged_in],
            "Gap": case.gap,
            "Covered": case.covered,
            "Grossed up": case.grossed_up,
        }
        for case in cases
    )
    note = (
        "Covered: what the preset's formulas would pay today, over observed spending. Grossed up: "
        "spending if the rest grew in step with them."
    )
    return Table("Spending as a share of GDP", frame, note, tuple(frame.columns[2:]))


def _drivers(cases: list[_Case]) -> Table:
    metrics = {
        "Dependency ratio": "dependency_ratio",
        "Pensioners": "pensioners",
        "Workers": "workers",
        "Benefit ratio": "benefit_ratio",
        "Spending": "expenditure_gdp",
    }
    frame = pd.DataFrame(
        {"Country": case.name.title()}
        | {label: case.change(metric, AIM_YEAR) for label, metric in metrics.items()}
        for case in cases
    )
    note = "Spending over GDP moves as pensioners / workers x the benefit ratio."
    return Table(f"Change in the presets up to {AIM_YEAR}", frame, note, tuple(metrics))


def _explanation(case: _Case) -> Text:
    side = "above" if case.gap > 0 else "below"
    heading = f"{case.name.title()}: {100 * abs(case.gap):.1f} points {side} in {case.judged_in}"
    if case.name == "spain":
        return Text(_spain(case), heading)
    measured = (
        f"The preset's formulas would pay {case.covered:.0%} of observed spending today. If the "
        f"rest grew in step, spending would be {case.grossed_up:.1%} of GDP, against the "
        f"Commission's {case.published[case.judged_in]:.1%}."
    )
    return Text(f"{LEFT_OUT.get(case.name, '')} {measured}".strip(), heading)


def _spain(case: _Case) -> str:
    ours = 1 + case.change("benefit_ratio", LAST_YEAR)
    theirs = SPAIN_BENEFIT_RATIO[LAST_YEAR] / SPAIN_BENEFIT_RATIO[OBSERVED_YEAR]
    return (
        f"By {AIM_YEAR} the preset has {case.change('pensioners'):.0%} more pensioners and "
        f"{-case.change('workers'):.0%} fewer workers, with no rise in employment and no rule "
        f"that responds. Its benefit ratio changes by {ours - 1:+.0%} up to {LAST_YEAR}, and the "
        f"Commission's by {theirs - 1:+.0%}. With the Commission's change, spending in "
        f"{LAST_YEAR} would be {case.spending(LAST_YEAR) * theirs / ours:.1%} of GDP in place of "
        f"{case.spending(LAST_YEAR):.1%}, against their {case.published[LAST_YEAR]:.1%}. What "
        "remains lies in the number of pensioners for each worker."
    )
