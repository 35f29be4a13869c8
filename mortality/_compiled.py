"""The compiled twins of this folder's kernels. See `kernels`."""

import numpy as np

from .arrays import Array
from .compiling import Either, Paths, Real, Singles, Table, rows


def closed_probabilities(rates: Singles) -> Array:
    groups, ages, paths = rates.shape
    rates, dying = rows(rates), np.empty(rates.shape, np.float32)
    half, one, two = np.float32(0.5), np.float32(1), np.float32(2)
    for g in range(groups):
        for x in range(ages):
            for p in range(paths):
                rate = two if rates[g, x, p] > two else rates[g, x, p]
                dying[g, x, p] = rate / (half * rate + one) if x < ages - 1 else one
    return dying


def _ladder(qx: Either, growth: Paths, unpaid: Real) -> Array:
    groups, ages, paths = qx.shape
    qx, values, offset = rows(qx), np.empty((ages, groups, paths)), np.empty(paths)
    for p in range(paths):
        offset[p] = unpaid / growth[p]
    for g in range(groups):
        value = np.zeros(paths)
        for x in range(ages - 1, -1, -1):
            for p in range(paths):
                value[p] = (1.0 - qx[g, x, p]) * growth[p] * value[p] + (1 - unpaid + offset[p])
                values[x, g, p] = value[p] - offset[p]
    return values


def _later_payments(qx: Either, growth: Paths) -> Array:
    groups, ages, paths = qx.shape
    qx, later, carried = rows(qx), np.zeros((groups, paths)), np.empty(paths)
    for g in range(groups):
        for x in range(ages - 1):
            for p in range(paths):
                carried[p] = (1.0 - qx[g, x, p]) * growth[p] * (carried[p] if x else 1.0)
                later[g, p] += carried[p]
    return later


def value_of_annuities(qx: Singles, amounts: Table, growth: Paths, unpaid: Real) -> Array:
    groups, ages, paths = qx.shape
    qx, amounts, worth, offset = rows(qx), rows(amounts), np.zeros(paths), np.empty(paths)
    for p in range(paths):
        offset[p] = unpaid / growth[p]
    for g in range(groups):
        value = np.zeros(paths)
        for x in range(ages - 1, -1, -1):
            for p in range(paths):
                value[p] = (1.0 - qx[g, x, p]) * growth[p] * value[p] + (1 - unpaid + offset[p])
                worth[p] += amounts[g, x, p] * (value[p] - offset[p])
    return worth
