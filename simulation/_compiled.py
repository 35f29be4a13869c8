"""The compiled twins of this folder's kernels. See `mortality.kernels`.

Sums over paths belong to no one path, so here they may differ from NumPy's by rounding.
"""

import math
from typing import Any

import numpy as np

from ..mortality.arrays import Array
from ..mortality.compiling import Paths, Real, Table, Whole, adding, helper, rows

_PILES = 1024


@adding
def _sum(values: Array, g: int, x: int) -> float:
    values, summed = rows(values), 0.0
    for p in range(values.shape[2]):
        summed += values[g, x, p]
    return summed


def _over_paths(values: Table) -> Array:
    groups, ages, _ = values.shape
    sums = np.empty((groups, ages))
    for g in range(groups):
        for x in range(ages):
            sums[g, x] = _sum(values, g, x)
    return sums


def _pensioners(alive: Table, retired: Table, mixed: Whole) -> tuple[Array, Array]:
    groups, ages, paths = alive.shape
    alive, retired = rows(alive), rows(retired)
    pensioners, sums = np.empty(alive.shape), np.empty((groups, ages))
    for g in range(groups):
        for x in range(ages):
            for p in range(paths):
                pensioners[g, x, p] = alive[g, x, p] * (retired[g, x, p] if x < mixed else 1.0)
            sums[g, x] = _sum(pensioners, g, x)
    return pensioners, sums


def _inverse_incomes(pensioners: Table, benefits: Table, wage: Paths, least: Real) -> Array:
    groups, ages, paths = pensioners.shape
    pensioners, benefits = rows(pensioners), rows(benefits)
    terms, sums = np.empty((1, 1, paths)), np.empty((groups, ages))
    for g in range(groups):
        for x in range(ages):
            for p in range(paths):
                inverse = (pensioners[g, x, p] * wage[p] + 1e-30) / benefits[g, x, p]
                capped = inverse if 0 <= inverse < 1 / least else 1 / least
                terms[0, 0, p] = pensioners[g, x, p] * capped
            sums[g, x] = _sum(terms, 0, 0)
    return sums


def _neighbours(values: Table, low: Real, middle: Real, high: Real) -> tuple[Array, Array]:
    """The values must be finite."""
    _, years, paths = values.shape
    values, found = rows(values), np.empty((2, years, 3))
    row, dealt, ends = np.empty(paths), np.empty(paths), np.empty(_PILES, np.uint32)
    for year in range(years):
        for p in range(paths):
            row[p] = values[0, year, p]
        _deal(row, dealt, ends)
        for column, quantile in enumerate((low, middle, high)):
            place = quantile * (paths - 1)
            found[0, year, column] = _ranked(dealt, ends, math.floor(place))
            found[1, year, column] = _ranked(dealt, ends, math.ceil(place))
    return found[0], found[1]


@helper
def _ranked(dealt: Array, ends: Any, rank: int) -> float:
    """The value of this rank, found by dealing its pile again until the values in it are equal."""
    while True:
        pile = 0
        while ends[pile] <= rank:
            pile += 1
        start = int(ends[pile - 1]) if pile else 0
        values, rank = dealt[start : ends[pile]], rank - start
        dealt, ends = np.empty(len(values)), np.empty(min(len(values) + 1, _PILES), np.uint32)
        if not _deal(values, dealt, ends):
            return values[0]


@helper
def _deal(values: Array, dealt: Array, ends: Any) -> bool:
    """Order the values into piles of equal width, note where each ends, and say if any differ."""
    least, most = _range(values)
    piles, width = np.empty(len(values), np.uint32), most - least if most > least else 1.0
    for p in range(len(values)):
        share = (values[p] - least) / width
        piles[p] = np.int32((share if share < 1 else 1.0) * (len(ends) - 1))
    ends[:] = 0
    for p in range(len(values)):
        ends[piles[p]] += 1
    start = 0
    for pile in range(len(ends)):
        ends[pile], start = start, start + ends[pile]
    for p in range(len(values)):
        dealt[ends[piles[p]]] = values[p]
        ends[piles[p]] += 1
    return most > least


@helper
def _range(values: Array) -> tuple[float, float]:
    least = most = values[0]
    for p in range(len(values)):
        least = values[p] if values[p] < least else least
        most = values[p] if values[p] > most else most
    return least, most
