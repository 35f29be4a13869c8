"""The terms of a longevity swap in numbers, and the two legs that follow from them."""

from typing import NamedTuple, TypedDict

import numpy as np

from ..agents.sums import total
from ..mortality.arrays import MAX_AGE, Array


class Legs(NamedTuple):
    """One year's terms, each shaped (country,). Money is in the swap's currency, current prices."""

    cover: Array
    """The share of a country's gap from its fixed leg that it claims."""
    limit: Array
    """The most that its covered payments count for."""
    fixed: Array
    share: Array
    """Its share of all claims."""
    beta: Array

    @classmethod
    def idle(cls, countries: int) -> "Legs":
        """Terms under which nobody pays anything, to be filled in."""
        return cls(*np.zeros((len(cls._fields), countries)))

    def settle(self, covered: Array) -> tuple[Array, Array]:
        """What each country claims, and what it pays towards all claims, like `covered`.

        `covered` holds the payments that the swap covers, (country, path).
        """
        counted = np.minimum(covered, self.limit[:, None])
        claims = self.cover[:, None] * (counted - self.fixed[:, None])
        return claims, self.share[:, None] * total(claims[None])


class Treaty(TypedDict):
    """All that is fixed beforehand. It is plain data, to be saved and sent to workers."""

    signed: int
    legs: Array
    """(year from signing, field of `Legs`, country)."""
    amounts: dict[str, Array]
    """By country, what a cohort would be paid if none had died since it entered, in the country's
    currency, (year from signing, group, age). Empty if actual spending is covered."""


def new_survival(amounts: Array, paths: int) -> Array:
    """Ones for the share of each cohort that is left, (group, cohort youngest first, path)."""
    years, groups, ages = amounts.shape
    return np.ones((groups, ages + years - 1, paths))


def survival_by_age(survival: Array, elapsed: int) -> Array:
    """The view by age, this many years after signing."""
    newborn = survival.shape[1] - MAX_AGE - 1 - elapsed
    return survival[:, newborn : newborn + MAX_AGE + 1]


def cover_a_year(
    amounts: Array, survival: Array, elapsed: int, dying: Array, entry_age: int
) -> Array:
    """The covered payments (path,) to those alive as the year opens. Then its deaths are taken."""
    left, paid = survival_by_age(survival, elapsed), amounts[elapsed]
    first = int(np.argmax(paid.any(axis=0)))
    covered = total(left[:, first:] * paid[:, first:, None])
    left[:, entry_age:] *= 1 - dying[:, entry_age:]
    return covered
