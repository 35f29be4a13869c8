"""The contribution rate."""

from abc import abstractmethod
from typing import Literal

import numpy as np
from pydantic import Field

from ..data.calibration import interpolate
from ..data.settings import Share, Year
from .outlook import Outlook, PathArray
from .rule import Rule


class ContributionRule(Rule):
    """The share of earnings that workers and employers pay to a scheme."""

    METHOD = "contribution_rate"
    NUMBER = ("fixed", "rate")

    @abstractmethod
    def contribution_rate(self, known: Outlook) -> PathArray:
        """This year's rate. The year's pensions are paid, and in `known.books.history`."""


class FixedContributionRate(ContributionRule):
    """The rate never changes."""

    kind: Literal["fixed"] = "fixed"
    rate: Share = 0.16
    """The contribution rate."""

    def contribution_rate(self, known: Outlook) -> PathArray:
        return np.full(known.paths, self.rate)


class ScheduledContributionRate(ContributionRule):
    """The rate is set in advance for some years, and moves in a straight line between them."""

    kind: Literal["scheduled"] = "scheduled"
    rates: dict[Year, Share] = Field(default={2025: 0.16, 2035: 0.18}, min_length=1)
    """The rate by year. It is level before the first year and after the last."""

    def contribution_rate(self, known: Outlook) -> PathArray:
        return np.full(known.paths, interpolate(self.rates, known.year))
