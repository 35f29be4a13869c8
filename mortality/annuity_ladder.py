"""Annuity values at every age at once, as a scheme values a whole population."""

import numpy as np

from .arrays import Array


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
    carried = np.subtract(1, qx.swapaxes(0, 1), dtype=np.float64, order="C")
    carried[-1] = 0
    unpaid = unpaid_share(payments_per_year)
    if np.shape(growth)[-1:] > carried.shape[-1:]:
        carried = np.repeat(carried, np.shape(growth)[-1], axis=-1)
    values = np.empty_like(carried)
    first = 1 - unpaid + unpaid * carried if unpaid else np.ones((len(carried), 1, 1))
    carried *= growth
    later = values[-1]
    later[:] = first[-1]
    for value, carry, paid in zip(values[-2::-1], carried[-2::-1], first[-2::-1], strict=True):
        np.multiply(later, carry, out=value)
        value += paid
        later = value
    return values.swapaxes(0, 1)
