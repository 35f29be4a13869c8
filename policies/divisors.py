"""Annuity divisors: first-year pension = notional capital / divisor."""

from abc import abstractmethod
from typing import Literal

from pydantic import Field

from ..data.settings import Growth
from ..mortality.arrays import Array
from .forecasts import ForecastRule, LeeCarterForecast
from .outlook import Outlook
from .rule import Rule


class DivisorRule(Rule):
    """The number of years' pension that capital is expected to pay for."""

    METHOD = "annuity_divisor"

    @abstractmethod
    def annuity_divisor(self, known: Outlook, age: int) -> Array:
        """The divisor for those who claim this year at this age, (path,) or (group, path)."""


class _LifeAnnuity(DivisorRule):
    norm: Growth = 0.0
    """The return paid in advance, by discounting. Take the same norm off indexation."""
    by_group: bool = False
    """Give each sex and class its own divisor, in place of their mean."""

    def _value(self, known: Outlook, rates: Array, age: int) -> Array:
        by_group = known.annuity(rates, known.note("norm", self.norm))
        known.note("annuity value on the group's own table", by_group)
        return by_group if self.by_group else known.pooled(by_group, age)


class PeriodDivisor(_LifeAnnuity):
    """The annuity value on recent death rates, as if mortality will never fall again.

    D(x) = sum over k of p(x, k) / (1 + norm)^k. Palmer and Zhao (2019), section 3.
    """

    kind: Literal["period"] = "period"
    window: int = Field(default=1, ge=1, le=30)
    """The number of latest years whose death rates are averaged."""

    def annuity_divisor(self, known: Outlook, age: int) -> Array:
        return self._value(known, known.death_rates(window=self.window, age=age), age)


class CohortDivisor(_LifeAnnuity):
    """The annuity value on the death rates that the cohort is forecast to meet.

    Palmer and Zhao (2019), section 3.
    """

    kind: Literal["cohort"] = "cohort"
    forecast: ForecastRule = Field(default_factory=LeeCarterForecast)
    """The forecast that the scheme believes."""

    def annuity_divisor(self, known: Outlook, age: int) -> Array:
        return self._value(known, self.forecast.cohort_rates(known, age), age)
