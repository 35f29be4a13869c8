"""The defined benefit (DB) scheme."""

from typing import Literal

import numpy as np
from pydantic import Field

from ..agents import Country, Work
from ..data.settings import Share
from ..mortality.arrays import Array
from ..policies import AccrualRule, IndexationRule, Outlook
from ..policies.accruals import CareerAverage
from ..policies.indexation import WageIndexation
from .scheme import Scheme
from .terms import SchemeTerms


class DefinedBenefitTerms(SchemeTerms):
    """A formula fixes the pension, whatever was paid in and however long people live."""

    kind: Literal["db"] = "db"
    accrual: AccrualRule = Field(default_factory=CareerAverage)
    """The benefit formula."""
    revaluation: IndexationRule = Field(default_factory=WageIndexation)
    """The yearly rise of accrued pensions before retirement."""
    early_reduction: Share = Field(default=0.0, le=0.1)
    """The cut for each year claimed before the retirement age."""
    late_bonus: Share = Field(default=0.0, le=0.2)
    """The rise for each year claimed after it."""

    def build(self, name: str, country: Country) -> "DefinedBenefitScheme":
        return DefinedBenefitScheme(name, self, country)


class DefinedBenefitScheme(Scheme[DefinedBenefitTerms]):
    """Rights are the yearly pension accrued so far, in current prices. They lapse at death."""

    def new_rights(self, known: Outlook, work: Work, contributions: Array) -> Array:
        return self.terms.accrual.accrued_pension(known, work)

    def revaluation(self, known: Outlook) -> Array:
        return self.terms.revaluation.indexation(known)

    def pension_per_right(self, known: Outlook, age: int) -> Array:
        # A fractional retirement age splits its claims over two ages, and both are on time.
        normal = self.country.retirement_age
        early, late = np.maximum(np.floor(normal) - age, 0), np.maximum(age - np.ceil(normal), 0)
        return np.maximum(1 - self.terms.early_reduction * early + self.terms.late_bonus * late, 0)
