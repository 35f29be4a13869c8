"""Annuity values at every age at once, as a scheme values a whole population."""

import numpy as np

from .arrays import Array
from .recurrences import carry_back, running_product


def unpaid_share(payments_per_year: float) -> float:
    """The part of a year's pension that those who die in the year miss, on average.

    Payments are in advance and deaths are even over the year: 0 if yearly, 11/24 if monthly.
    """
    return 0.5 - 0.5 / payments_per_year


def annuity_ladder(qx: Array, growth: Array | float, payments_per_year: float = 1) -> Array:
    """The value of 1 a year for life at each age, shaped like `qx`, which is (group, age, path).

    a(x) = 1 - u q(x) + growth (1 - q(x)) a(x+1), where u is `unpaid_share`. `growth` is one plus
    indexation over one plus interest. Payments within a year are level and not discounted, which
    is how the engine books them. Everyone dies in the last age. With a growth of 1 and infinitely
    many payments, this is life expectancy.
    """
    # With u / growth added to every value, the recursion adds the same amount at each age.
    unpaid = unpaid_share(payments_per_year)
    offset = unpaid / growth
    values = carry_back(_carried(qx, growth), 1 - unpaid + offset)
    if unpaid:
        values -= offset
    return values.swapaxes(0, 1)


def first_annuity(qx: Array, growth: Array | float, payments_per_year: float = 1) -> Array:
    """The first age's value in `annuity_ladder`, (group, path), for half the work."""
    later = running_product(_carried(qx, growth))
    later = later.cumsum(axis=0)[-1] if later[0].size == 1 else later.sum(axis=0)
    unpaid = unpaid_share(payments_per_year)
    return 1 - unpaid + (1 - unpaid + unpaid / growth) * later


def _carried(qx: Array, growth: Array | float) -> Array:
    """Survival times growth, in double precision and shaped (age, group, path)."""
    groups, ages, paths = qx.shape
    carried = np.empty((ages, groups, max((paths, *np.shape(growth)[-1:]))))
    np.subtract(1, qx.swapaxes(0, 1), out=carried, dtype=np.float64)
    if np.ndim(growth) or growth != 1:
        carried *= growth
    carried[-1] = 0
    return carried
