"""The compiled twins of this folder's kernels. See `mortality.kernels`."""

import numpy as np

from ..mortality.arrays import Array
from ..mortality.compiling import Paths, Profile, Singles, Table, Target, Whole, rows


def total(values: Table) -> Array:
    groups, ages, paths = values.shape
    values, summed = rows(values), np.zeros(paths)
    for g in range(groups):
        for x in range(0, ages - 3, 4):  # Memory delivers four rows at once sooner than in turn.
            for p in range(paths):
                so_far = summed[p] + values[g, x, p] + values[g, x + 1, p]
                summed[p] = so_far + values[g, x + 2, p] + values[g, x + 3, p]
        for x in range(ages - ages % 4, ages):
            for p in range(paths):
                summed[p] += values[g, x, p]
    return summed


def total_product(values: Table, weights: Singles) -> Array:
    groups, ages, paths = values.shape
    values, weights, summed = rows(values), rows(weights), np.zeros(paths)
    for g in range(groups):
        for x in range(ages):
            for p in range(paths):
                summed[p] += values[g, x, p] * weights[g, x, p]
    return summed


def _add(held: Target, amount: Table) -> Array:
    groups, ages, paths = held.shape
    held, amount, added = rows(held), rows(amount), np.zeros(paths)
    for g in range(groups):
        for x in range(ages):
            for p in range(paths):
                change = amount[g, x, p]
                held[g, x, p] += change
                added[p] += change
    return added


def _revalue(held: Target, factor: Paths) -> Array:
    groups, ages, paths = held.shape
    held, before = rows(held), np.zeros(paths)
    for g in range(groups):
        for x in range(ages):
            for p in range(paths):
                before[p] += held[g, x, p]
                held[g, x, p] *= factor[p]
    return before


def _survive(held: Target, dying: Singles) -> None:
    groups, ages, paths = held.shape
    held, dying = rows(held), rows(dying)
    for g in range(groups):
        for x in range(ages):
            for p in range(paths):
                held[g, x, p] *= 1 - dying[g, x, p]


def put_to_work(
    alive: Table, retired: Table, young: Whole, employment: Profile, pay: Profile, wage: Paths
) -> tuple[Array, Array, Array, Array]:
    groups, ages, paths = alive.shape
    alive, retired = rows(alive), rows(retired)
    members, earnings = np.empty(alive.shape), np.empty(alive.shape)
    workers, wage_bill = np.zeros(paths), np.zeros(paths)
    for g in range(groups):
        for x in range(ages):
            employed, relative = employment[g, x, 0], pay[g, x, 0]
            for p in range(paths):
                left = alive[g, x, p] if x < young else alive[g, x, p] * (1 - retired[g, x, p])
                earned = left * employed * relative * wage[p]
                members[g, x, p], earnings[g, x, p] = left, earned
                workers[p] += left * employed
                wage_bill[p] += earned
    return members, earnings, workers, wage_bill


def take_deaths(alive: Target, dying: Singles, deaths: Target) -> None:
    groups, ages, paths = alive.shape
    alive, dying, deaths = rows(alive), rows(dying), rows(deaths)
    for g in range(groups):
        for x in range(ages):
            for p in range(paths):
                dead = alive[g, x, p] * dying[g, x, p]
                alive[g, x, p] -= dead
                deaths[g, x, p] = dead


def migrate(alive: Target, migrants: Profile) -> tuple[Array, Array]:
    groups, ages, paths = alive.shape
    alive, arrived, after = rows(alive), np.zeros(paths), np.zeros(paths)
    for g in range(groups):
        for x in range(ages):
            net = migrants[g, x, 0]
            for p in range(paths):
                there = alive[g, x, p]
                moving = net if net > -there else -there
                alive[g, x, p] = there + moving
                arrived[p] += moving
                after[p] += there + moving
    return arrived, after
