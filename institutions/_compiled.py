"""The compiled twins of this folder's kernels. See `mortality.kernels`."""

import numpy as np

from ..mortality.arrays import Array
from ..mortality.compiling import Profile, Real, Singles, Table, Target, Whole, rows


def _pay(due: Table, dying: Singles, unpaid: Real, paid: Target) -> Array:
    groups, ages, paths = due.shape
    due, dying, paid, spent = rows(due), rows(dying), rows(paid), np.zeros(paths)
    for g in range(groups):
        for x in range(ages):
            for p in range(paths):
                amount = (1 - unpaid * dying[g, x, p]) * due[g, x, p] if unpaid else due[g, x, p]
                paid[g, x, p] = amount
                spent[p] += amount
    return spent


def _survivors(alive: Table, dying: Singles) -> Array:
    groups, ages, paths = alive.shape
    alive, dying, survivors = rows(alive), rows(dying), np.empty(alive.shape)
    for g in range(groups):
        for x in range(ages):
            for p in range(paths):
                survivors[g, x, p] = alive[g, x, p] * (1 - dying[g, x, p])
    return survivors


def _cover(left: Target, paid: Profile, dying: Singles, entry: Whole) -> Array:
    groups, ages, paths = left.shape
    left, dying, covered = rows(left), rows(dying), np.zeros(paths)
    for g in range(groups):
        for x in range(ages):
            amount = paid[g, x, 0]
            for p in range(paths):
                if amount:
                    covered[p] += left[g, x, p] * amount
                if x >= entry:
                    left[g, x, p] *= 1.0 - dying[g, x, p]
    return covered
