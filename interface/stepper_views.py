"""The stepper's tables: the totals, what changed in them, a statement, and the rules."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ..agents import Cohort
from ..runs.exhibits import Table
from ..simulation import PensionModel, Scenario
from .pages import HEADLINES


def state(model: PensionModel, name: str) -> dict[str, float]:
    """A country's totals on the first path, with money in current prices."""
    system = model.systems[name]
    country = system.country
    alive = country.alive[..., 0]
    totals = {
        "people": alive.sum(),
        "pensioners": (alive * country.retired[..., 0]).sum(),
        "workers": country.workers[0],
        "retirement age": country.retirement_age[:, 0].mean(),
        "price level": country.economy.prices[0],
        "wage level": country.economy.wage_level[0],
        "wage bill": country.wage_bill[0],
    }
    if system.dying.size:
        totals["chance of dying at 80"] = system.dying[:, 80, 0].mean()
    for scheme in system.schemes.values():
        held = {
            "unclaimed rights": scheme.account.capital[..., 0].sum(),
            "yearly pensions": scheme.account.pension[..., 0].sum(),
            "fund": scheme.fund.balance[0],
        }
        totals |= {f"{scheme.name}: {label}": value for label, value in held.items()}
    return {label: float(value) for label, value in totals.items()}


def changes(title: str, before: dict[str, float], after: dict[str, float]) -> Table:
    """The totals that differ."""
    rows = [
        (label, before.get(label), value, value - before.get(label, 0))
        for label, value in after.items()
        if value != before.get(label)
    ]
    return Table(title, pd.DataFrame(rows, columns=["Total", "Before", "After", "Change"]))


def years_table(model: PensionModel, country: str, count: int) -> Table:
    """The headline results of the latest years."""
    results = model.results()
    means = {
        HEADLINES[m]: results.mean(m, country) for m in HEADLINES if m in results.units(country)
    }
    frame = pd.DataFrame(means).tail(min(count, 10)).rename_axis("Year").reset_index()
    return Table(country, frame, percent=tuple(set(means) - {HEADLINES["retirement_age"]}))


def statement(cohorts: list[Cohort]) -> Table:
    """The accounts of cohorts of one birth year, side by side."""
    columns = {}
    for cohort in cohorts:
        rows = {"alive": cohort.alive, "deaths in the latest year": cohort.deaths}
        rows["share retired"] = cohort.retired
        for name, held in cohort.accounts.items():
            rows |= {
                f"{name}: rights for each member not retired": held.capital,
                f"{name}: yearly pension for each pensioner": held.pension,
                f"{name}: all contributions in the latest year": held.contributions,
                f"{name}: all benefits in the latest year": held.benefits,
            }
        columns[cohort.group] = {label: values[0] for label, values in rows.items()}
    first = cohorts[0]
    title = f"Born in {first.birth_year}, aged {first.age} in {first.country.year}"
    note = f"Money is in {first.country.calibration.currency}, in current prices."
    return Table(title, pd.DataFrame(columns).rename_axis("").reset_index(), note)


def rules(scenario: Scenario) -> Table:
    """The settings of the pension system, by dotted key."""
    table = scenario.to_table()
    rows = [
        row for key in ("retirement_age", "claiming", "schemes") for row in _flat(key, table[key])
    ]
    return Table("Rules in force", pd.DataFrame(rows, columns=["Key", "Value"]))


def _flat(key: str, value: Any) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict | list):
        for inner, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _flat(f"{key}.{inner}", item) if inner != "opening" else ()
    else:
        yield key, str(value).lower() if isinstance(value, bool) else str(value)
