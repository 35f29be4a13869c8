"""The forecasts that a rule may believe. A belief need not match the true mortality."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
from pydantic import Field

from ..data.calibration import Calibration
from ..mortality.arrays import Array
from ..mortality.process import Forecaster, Futures
from .rule import Rule

if TYPE_CHECKING:
    from .outlook import Outlook


class ForecastRule(Rule):
    """A way to forecast a cohort's death rates from the years that have been observed."""

    @abstractmethod
    def forecaster(self, calibration: Calibration) -> Forecaster:
        """The forecaster for this country."""

    def cohort_rates(self, known: "Outlook", age: int) -> Array:
        """The death rates that those of this age are expected to meet, (group, age on, path)."""
        return known.expected_death_rates(self.forecaster(known.calibration), age)


class LeeCarterForecast(ForecastRule):
    """Last year's rates go on falling at the calibration's pace: m(x, t+h) = m(x, t) e^(b d h).

    When the true mortality is the calibration's Lee-Carter model, this is its central forecast.
    """

    kind: Literal["lee_carter"] = "lee_carter"
    window: int = Field(default=1, ge=1, le=20)
    """The years that are averaged to start from, so that one odd year weighs less."""

    def forecaster(self, calibration: Calibration) -> Forecaster:
        fitted = calibration.mortality
        return _SteadyDecline(np.array(fitted.bx) * np.array(fitted.drift)[:, None], self.window)


@dataclass(frozen=True, eq=False)
class _SteadyDecline:
    log_change: Array
    window: int

    def cohort_rates(self, past: Futures, year: int, age: int) -> Array:
        change = self.log_change[:, age:, None]
        ahead = np.arange(change.shape[1])[:, None]
        carried = (
            past.rates(year - back)[:, age:] * np.exp(change * (ahead + back))
            for back in range(1, self.window + 1)
        )
        return sum(carried, np.zeros(1)) / self.window
