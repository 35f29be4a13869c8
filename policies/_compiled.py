"""The compiled twins of this folder's kernels. See `mortality.kernels`."""

import numpy as np

from ..mortality.arrays import Array
from ..mortality.compiling import Paths, Profile, Real, Singles, Table, Whole, rows


def _paying_in(
    retired: Table, dying: Singles, pay: Profile, growth: Real, first_age: Whole, young: Whole
) -> tuple[Array, Array]:
    groups, ages, paths = retired.shape
    retired, dying = rows(retired), rows(dying)
    plain, aged = np.zeros((groups, paths)), np.zeros((groups, paths))
    for g in range(groups):
        living = np.zeros(paths)
        living[:] = 1
        for x in range(ages):
            wage, age = pay[g, x, 0], float(first_age + x)
            for p in range(paths):
                earned = living[p] * wage
                if x >= young:
                    earned *= 1 - retired[g, x, p]
                plain[g, p] += earned
                aged[g, p] += earned * age
                living[p] *= (1 - dying[g, x, p]) * growth
    return plain, aged


def _paying_out(
    retired: Table, dying: Singles, growth: Paths, unpaid: Real, first_age: Whole, mixed: Whole
) -> tuple[Array, Array]:
    groups, ages, paths = retired.shape
    retired, dying = rows(retired), rows(dying)
    plain, aged = np.zeros((groups, paths)), np.zeros((groups, paths))
    for g in range(groups):
        living = np.zeros(paths)
        living[:] = 1
        for x in range(ages):
            age = float(first_age + x)
            for p in range(paths):
                share, q = retired[g, x, p] if x < mixed else 1.0, dying[g, x, p]
                paid = living[p] * share * (1 - unpaid * q)
                plain[g, p] += paid
                aged[g, p] += paid * age
                staying = (1 - q) * growth[p]
                living[p] *= staying if share != 0 else 1.0
    return plain, aged


def _mixed(start: Table, dying: Singles) -> Array:
    groups, ages, paths = start.shape
    dying, living, mixed = rows(dying), np.empty((groups, paths)), np.empty((ages, paths))
    for g in range(groups):
        for p in range(paths):
            living[g, p] = start[g, 0, p]
    for x in range(ages):
        alive, deaths = np.zeros(paths), np.zeros(paths)
        for g in range(groups):
            for p in range(paths):
                dead = living[g, p] * dying[g, x, p]
                alive[p] += living[g, p]
                deaths[p] += dead
                living[g, p] -= dead
        for p in range(paths):
            mixed[x, p] = deaths[p] / alive[p] if alive[p] > 0 else 1.0
    return mixed
