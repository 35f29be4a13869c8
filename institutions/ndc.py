"""The notional defined contribution (NDC) scheme."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
from pydantic import Field

from ..agents import Country, Work
from ..agents.sums import per_head
from ..data.settings import Number
from ..mortality.arrays import Array
from ..mortality.errors import suggest
from ..mortality.life_table import death_probabilities
from ..policies import DividendRule, DivisorRule, IndexationRule, Outlook
from ..policies.dividends import DistributeDividend
from ..policies.divisors import PeriodDivisor
from ..policies.indexation import WageIndexation
from .scheme import MONEY, Measure, Scheme
from .terms import SchemeTerms
from .valuation import Valuation


class NdcTerms(SchemeTerms):
    """Contributions build a notional capital, which a divisor turns into a pension for life."""

    kind: Literal["ndc"] = "ndc"
    notional_return: IndexationRule = Field(default_factory=WageIndexation)
    """The yearly return on notional capital."""
    indexation: IndexationRule = Field(default_factory=WageIndexation)
    """The yearly rise of pensions in payment."""
    divisor: DivisorRule = Field(default_factory=PeriodDivisor)
    """The annuity divisor."""
    survivor_dividend: DividendRule = Field(default_factory=DistributeDividend)
    """Who gets the capital of those who die before they retire."""
    credited_share: Number = Field(default=1.0, ge=0, le=2)
    """The share of contributions that is credited to the accounts."""
    converts: str | None = None
    """Another scheme, whose unclaimed rights become notional capital here at equal value."""

    def build(self, name: str, country: Country) -> "NdcScheme":
        return NdcScheme(name, self, country)

    def check_among(self, name: str, schemes: dict[str, SchemeTerms]) -> None:
        others = set(schemes) - {name}
        if self.converts is not None and self.converts not in others:
            raise ValueError(
                f"schemes.{name}.converts: there is no other scheme '{self.converts}'. "
                f"{suggest(self.converts, others)}"
            )


class NdcScheme(Scheme[NdcTerms]):
    """Rights are notional capital, in current prices."""

    def new_rights(self, known: Outlook, work: Work, contributions: Array) -> Array:
        share = self.terms.credited_share
        return contributions if share == 1 else share * contributions

    def revaluation(self, known: Outlook) -> Array:
        return self.terms.notional_return.indexation(known)

    def pension_per_right(self, known: Outlook, age: int) -> Array:
        rule = self.terms.divisor
        divisor = self.checked(rule.annuity_divisor(known, age), "divisor", lowest=0.01)
        if not known.steady:
            self.note("divisor", "=", f"rule '{rule.kind_name()}'", divisor, age)
        return 1 / divisor

    def inherited_share(self, known: Outlook) -> Array:
        share = self.terms.survivor_dividend.distributed_share(known)
        return self.checked(share, "survivor dividend", lowest=0)

    def value_of_rights(self, known: Outlook, valuation: Valuation, capital: Array) -> Array:
        """Notional capital counts at face value, as in Sweden's balance sheet."""
        return capital

    def take_over(self, known: Outlook, others: Mapping[str, Scheme]) -> None:
        if self.terms.converts is not None:
            self._convert(known, others[self.terms.converts])

    def _convert(self, known: Outlook, source: Scheme) -> None:
        """Credit the capital that buys the same pension at the retirement age, in today's wages.

        Capital will still gain the survivor dividend, so less of it is needed.
        """
        ages = self.country.working_ages
        rights = source.account.capital[:, ages].copy()
        if not rights.any():
            return
        theirs = known.of(source, steady=True)
        ours = known.of(self, steady=True)
        dying = death_probabilities(known.death_rates()).astype(float)
        gain = per_head(1 - dying * (1 - self.inherited_share(ours)), 1 - dying)
        claim_age = np.ceil(self.country.retirement_age - 1e-9).astype(int)
        price, prices = np.zeros_like(rights[:, 0]), np.empty_like(rights)
        for age in range(max(int(claim_age.max()), ages.stop - 1), ages.start - 1, -1):
            price = price / gain[:, age]
            if age >= claim_age.min():
                now = source.pension_per_right(theirs, age) / self.pension_per_right(ours, age)
                price = np.where(age >= claim_age, now, price)
            if age < ages.stop:
                prices[:, age - ages.start] = price
        source.account.add("capital", ages, -rights, f"converted to scheme '{self.name}'")
        self.account.add("capital", ages, rights * prices, f"converted from scheme '{source.name}'")

    def report(self) -> dict[str, Measure]:
        return {
            "notional_capital": Measure(self.latest("capital"), MONEY),
            "survivor_dividend": Measure(self.latest("released"), MONEY),
            "survivor_dividend_kept": Measure(self.latest("kept"), MONEY),
        }
