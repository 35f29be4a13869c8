"""A country's statutory divisor or coefficient, from observed mortality."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import ceil, floor, isfinite
from typing import NamedTuple

import numpy as np

from ..data.reading.experience import Source, read_experience
from ..data.reading.options import ReadOptions
from ..data.reading.records import UNDATED
from ..data.settings import fold
from ..mortality.arrays import SEXES, Array
from ..mortality.errors import InputError, suggest
from ..mortality.experience import Experience
from ..mortality.life_table import period_table
from ..policies import statutes


class Factor(NamedTuple):
    """A factor in the unit, and to the decimals, in which its agency publishes it."""

    value: float
    decimals: int
    what: str
    age: float
    tables: tuple[str, ...]
    """The spans of years whose life tables were used."""


class _Law(NamedTuple):
    what: str
    decimals: int
    ages: tuple[int, int]
    usual_age: int
    formula: Callable[[statutes.Tables, int, int], Array]


def _sweden(tables: statutes.Tables, cohort: int, age: int) -> Array:
    return statutes.sweden(tables, cohort, age, statutes.sweden_target_age(cohort))


def _norway(tables: statutes.Tables, cohort: int, age: int) -> Array:
    return np.multiply(*statutes.norway(tables, cohort, age))


_LAWS = {
    "sweden": _Law("annuity divisor, in years", 2, (61, 90), 65, _sweden),
    "norway": _Law("annuity divisor, in years", 2, (62, 75), 67, _norway),
    "finland": _Law("life expectancy coefficient", 5, (65, 75), 65, statutes.finland),
    "poland": _Law(
        "remaining life, in months", 1, (30, 90), 65, lambda *a: 12 * statutes.poland(*a)
    ),
    "latvia": _Law("G value, in years", 2, (40, 90), 65, statutes.latvia),
    "italy": _Law(
        "transformation coefficient, in per cent",
        3,
        (57, 71),
        67,
        lambda *a: 100 / statutes.italy(*a),
    ),
}


def statutory_factor(
    law: str,
    source: Source,
    cohort: int,
    age: float | None = None,
    reading: ReadOptions | None = None,
) -> Factor:
    """The factor under a country's `law` for those born in `cohort` who claim at `age`.

    `source` is an HMD country folder or a table of mortality. Between birthdays the factor moves
    in a straight line. A table that states no year stands for the years that the law asks for.
    """
    name = fold(law)
    if name not in _LAWS:
        raise InputError(f"There is no statutory factor for '{law}'. {suggest(name, _LAWS)}")
    chosen = _LAWS[name]
    if name == "sweden":
        chosen = chosen._replace(usual_age=statutes.sweden_target_age(cohort))
    if name == "finland" and cohort <= statutes.FINLAND_LAST_COHORT_AT_62:
        chosen = chosen._replace(ages=(62, 62), usual_age=62)
    age, (youngest, oldest) = chosen.usual_age if age is None else age, chosen.ages
    if not (isfinite(age) and youngest <= age <= oldest):
        allowed = f"ages {youngest} to {oldest}" if youngest < oldest else f"age {oldest} alone"
        raise InputError(
            f"{name.title()}'s factor for those born in {cohort} is set for {allowed}, not "
            f"{age:g}. Change the age, or leave it out."
        )
    tables = _Published(source, reading, f"{name.title()}'s factor for those born in {cohort}")
    if name == "finland" and tables.experience("total").years[0] == UNDATED:
        raise InputError(
            "Finland's coefficient compares two periods, and the table states no year. "
            "Add a column 'year'."
        )
    below, above = (float(chosen.formula(tables, cohort, x)[0]) for x in (floor(age), ceil(age)))
    value = below + (age - floor(age)) * (above - below)
    return Factor(value, chosen.decimals, chosen.what, age, tuple(dict.fromkeys(tables.used)))


@dataclass
class _Published:
    """Life tables from a user's source, with the deaths and exposures of a span pooled."""

    source: Source
    reading: ReadOptions | None
    purpose: str
    used: list[str] = field(default_factory=list)
    _read: dict[str, Experience] = field(default_factory=dict)

    def experience(self, sex: str) -> Experience:
        if sex not in self._read:
            self._read[sex] = read_experience(self.source, sex, self.reading)
        return self._read[sex]

    def unisex(self, first: int, last: int, age: int) -> Array:
        return self._table("total", first, last, age)

    def by_sex(self, first: int, last: int, age: int) -> Array:
        return np.stack([self._table(sex, first, last, age) for sex in SEXES])

    def _table(self, sex: str, first: int, last: int, age: int) -> Array:
        experience = self.experience(sex)
        span = f"{first}-{last}" if first < last else str(last)
        held = experience.years[experience.usable.any(axis=0)]
        if experience.years[0] == UNDATED:
            first, last, span = UNDATED, UNDATED, "no stated year"
        elif missing := sorted(set(range(first, last + 1)) - set(held.tolist())):
            covered = f" It runs from {held[0]} to {held[-1]}." if len(held) else ""
            raise InputError(
                f"{self.purpose} rests on the mortality of {span}, and {experience.label} has none "
                f"for {missing[0]}.{covered} Choose another cohort, or give data for those years."
            )
        if experience.ages[0] > age:
            raise InputError(
                f"{self.purpose} needs death rates from age {age}, and {experience.label} starts "
                f"at {experience.ages[0]}. Give a table with the younger ages."
            )
        self.used.append(span)
        return period_table(experience, (first, last), sex).from_age(age).qx[:, None]
