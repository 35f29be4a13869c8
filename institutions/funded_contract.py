"""The sharing contract of a funded scheme, agreed on what is known when the run opens."""

from dataclasses import dataclass, replace

import numpy as np

from ..agents import Country
from ..mortality.arrays import MAX_AGE, Array
from ..mortality.life_table import death_probabilities
from ..mortality.random_walk import RandomWalk
from ..mortality.ten_year_shock import normal_nodes
from ..policies.life_cycle import Basis, RetirementLink, mature_fund
from ..policies.risk_sharing import SharingRule
from ..policies.sharing_contract import Contract

_NODES = 3
"""Points for each sex's index. A year's shock is small, and three are exact to the fifth power."""


@dataclass(frozen=True, eq=False)
class Tariff:
    """A contract by age, for a fund that retires at one age. It is the same on every path."""

    first_age: int
    retirement_age: Array
    contract: Contract

    @classmethod
    def agree(
        cls,
        country: Country,
        members: Array,
        ages: range,
        basis: Basis,
        sharing: SharingRule,
        link: RetirementLink,
    ) -> "Tariff":
        """The terms for these members (group, age), against one year of the calibration's risk."""
        base_year, fitted = country.calibration.base_year, country.calibration.mortality
        opening = country.history.values["retirement_age"][base_year - 1][:, None, :1]
        retirement_age = np.broadcast_to(opening, (len(members), 1, 1))
        walk = RandomWalk(np.array(fitted.drift), np.array(fitted.covariance))
        points, weights = normal_nodes(_NODES)
        normals = np.reshape(np.meshgrid(points, points), (1, 2, -1))
        surprises = walk.deviations[:, None, None] * walk.correlate(normals)[0][:, None]
        ax, bx, kt = (np.array(part)[..., None] for part in (fitted.ax, fitted.bx, fitted.kt))

        def rates(age: int, surprise: Array | float = 0.0) -> Array:
            ahead = np.arange(1, MAX_AGE + 2 - age)[:, None]
            index = kt[:, -1:] + walk.drift[:, None, None] * ahead + surprise
            return country.groups.death_rates(np.exp(ax[:, age:] + bx[:, age:] * index), age)

        def survival(surprise: Array | float) -> Array:
            last_year = country.groups.death_rates(np.exp(ax + bx * (kt[:, -1:] + surprise)))
            return 1 - death_probabilities(np.minimum(last_year[:, ages.start - 1 : -1], 1))

        # An age at which the fund has nobody yet needs terms too.
        members = np.maximum(members, 1e-9 * members.max())
        risk, _ = mature_fund(
            ages, members, rates, lambda age: rates(age, surprises), basis, retirement_age, link
        )
        # The year that brought the news also left more pensioners alive, or fewer.
        retired = np.array(ages)[:, None] > retirement_age
        risk = replace(risk, cost=risk.cost * (survival(surprises) / survival(0.0)) ** retired)
        probability = np.outer(weights, weights).ravel()
        return cls(ages.start, retirement_age, sharing.contract(risk, probability))

    def applied(self, years_to_work: Array, pension_ages: range) -> Contract:
        """The terms of workers with these years to go (group, cohort, path), then of pensioners."""
        last_working = np.floor(self.retirement_age)
        workers = np.minimum(np.rint(self.retirement_age - years_to_work), last_working)
        pensioners = np.maximum(np.array(pension_ages)[:, None], last_working + 1)
        pensioners = np.repeat(pensioners, workers.shape[2], axis=2)
        ages = np.concatenate([workers, pensioners], axis=1)
        rows = np.maximum(ages - self.first_age, 0).astype(int)
        return replace(
            self.contract,
            loading=np.take_along_axis(self.contract.loading, rows, axis=1),
            premium=np.take_along_axis(self.contract.premium, rows, axis=1),
        )
