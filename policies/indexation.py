"""Indexation of pensions in payment, and the revaluation of rights before retirement."""

from abc import abstractmethod
from typing import Literal

import numpy as np
from pydantic import Field

from ..data.calibration import interpolate
from ..data.settings import Growth, Share, Year
from .outlook import Outlook, PathArray
from .rule import Rule


class IndexationRule(Rule):
    """The yearly rise of an amount. It serves for pensions, notional returns and revaluation."""

    METHOD = "indexation"
    NUMBER = ("fixed", "rate")

    @abstractmethod
    def indexation(self, known: Outlook) -> PathArray:
        """The nominal rise at the start of this year, as a fraction."""


class _LessNorm(IndexationRule):
    norm: Growth = 0.0
    """The return that the divisor paid in advance: the rise is (1 + growth) / (1 + norm) - 1."""
    floor: Growth | None = None
    """The smallest rise; 0 forbids nominal cuts."""

    def _less_norm(self, known: Outlook, growth: PathArray) -> PathArray:
        rise = (1 + growth) / (1 + known.note("norm", self.norm)) - 1 if self.norm else growth
        return rise if self.floor is None else np.maximum(rise, known.note("floor", self.floor))


class PriceIndexation(_LessNorm):
    """Amounts follow prices."""

    kind: Literal["prices"] = "prices"

    def indexation(self, known: Outlook) -> PathArray:
        return self._less_norm(known, known.note("inflation", known.growth("prices")))


class WageIndexation(_LessNorm):
    """Amounts follow the average wage. With a norm of 1.6%, this is Sweden's rule for pensions."""

    kind: Literal["wages"] = "wages"

    def indexation(self, known: Outlook) -> PathArray:
        growth = known.note("growth of the average wage", known.growth("average_wage"))
        return self._less_norm(known, growth)


class MixedIndexation(_LessNorm):
    """Amounts follow a weighted mean of wage growth and inflation."""

    kind: Literal["mix"] = "mix"
    wage_weight: Share = 0.5
    """The weight of wages. Prices have the rest."""

    def indexation(self, known: Outlook) -> PathArray:
        wages = known.note("growth of the average wage", known.growth("average_wage"))
        prices = known.note("inflation", known.growth("prices"))
        weight = known.note("weight of wages", self.wage_weight)
        return self._less_norm(known, weight * wages + (1 - weight) * prices)


class WageBillIndexation(_LessNorm):
    """Amounts follow the wage bill: the return that pay-as-you-go can sustain (Samuelson, 1958)."""

    kind: Literal["wage_bill"] = "wage_bill"

    def indexation(self, known: Outlook) -> PathArray:
        growth = known.note("growth of the wage bill", known.growth("wage_bill"))
        return self._less_norm(known, growth)


class FixedIndexation(IndexationRule):
    """Amounts rise at a fixed nominal rate."""

    kind: Literal["fixed"] = "fixed"
    rate: Growth = 0.02
    """The yearly rise."""

    def indexation(self, known: Outlook) -> PathArray:
        return np.full(known.paths, self.rate)


class ScheduledIndexation(IndexationRule):
    """The nominal rise is set in advance for some years, with straight lines between them."""

    kind: Literal["scheduled"] = "scheduled"
    rates: dict[Year, Growth] = Field(default={2025: 0.02, 2035: 0.01}, min_length=1)
    """The rise by year. It is level before the first year and after the last."""

    def indexation(self, known: Outlook) -> PathArray:
        return np.full(known.paths, interpolate(self.rates, known.year))
