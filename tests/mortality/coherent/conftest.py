"""Worlds drawn from known parameters, by code that shares nothing with the models."""

import warnings
from types import SimpleNamespace

import numpy as np
import pytest

from pensionlab.mortality import DataWarning, Experience, LeeCarterProcess
from pensionlab.mortality.coherent import fit_coherent_cohort, fit_li_lee

COUNTRIES = ("A", "B", "C", "D")
LAST_YEAR = 2019


def _series(rng, length, constant, matrix, deviations):
    values = np.zeros((length + 100, len(deviations)))
    for t, shock in enumerate(rng.normal(0, deviations, values.shape)):
        values[t] = constant + matrix @ values[t - 1] + shock
    return values[100:]


def _observe(rng, rates, ages, years, exposure):
    """Poisson deaths from `rates` (country, sex, age, year), up to the last observed year."""
    seen = years <= LAST_YEAR
    people = np.broadcast_to(exposure[:, None], (len(ages), seen.sum())).copy()
    return {
        country: [
            Experience(ages, years[seen], rng.poisson(people * m[:, seen]).astype(float), people)
            for m in pair
        ]
        for country, pair in zip(COUNTRIES, rates, strict=True)
    }


def _cohort_world(seed, history=64, horizon=30, size=1e6, period_sd=0.01, correlation=0.0):
    rng = np.random.default_rng(seed)
    ages, years = np.arange(55, 101), np.arange(LAST_YEAR + 1 - history, LAST_YEAR + 1 + horizon)
    born = years - ages[:, None]
    births = np.arange(born.min(), born.max() + 1)
    truth = SimpleNamespace(
        ages=ages,
        years=years,
        constant=np.array([-0.01, 0.0]),
        matrix=np.diag([0.3, 0.5]),
        deviations=np.array([0.012, 0.0003]),
        gap_matrix=np.diag([0.8, 0.6]),
        gap_deviations=np.array([0.01, 0.0005]),
        age_effects=0.05 * np.cos((ages - 77.5) / 46 * 2 * np.pi),
        sex_effects=np.log([0.8, 1.2]),
    )
    changes = _series(rng, len(births), truth.constant, truth.matrix, truth.deviations)
    pool = np.cumsum(changes, axis=0)
    pool += [-3.2, 0.09] - pool[births == 1930]
    gaps = [_series(rng, len(births), 0, truth.gap_matrix, truth.gap_deviations) for _ in COUNTRIES]
    truth.lines = pool + gaps + np.array([[-0.1, 0], [0, 0], [0.03, 0], [0.07, 0]])[:, None]
    own, common = np.split(_series(rng, len(years), 0, 0.5 * np.eye(5), [period_sd] * 5).T, [4])
    truth.periods = np.sqrt(1 - correlation) * own + np.sqrt(correlation) * common
    level, slope = np.moveaxis(truth.lines[:, born - births[0]], -1, 0)
    logs = level + slope * (ages - 77.5)[:, None] + truth.age_effects[:, None]
    truth.rates = np.exp(
        (logs + truth.periods[:, None])[:, None] + truth.sex_effects[:, None, None]
    )
    truth.data = _observe(rng, truth.rates, ages, years, size * np.exp(-(((ages - 55) / 22) ** 2)))
    return truth


def _li_lee_world(seed, history=50, horizon=30, size=1e6, first_age=60):
    rng = np.random.default_rng(seed)
    ages = np.arange(first_age, 91)
    years = np.arange(LAST_YEAR + 1 - history, LAST_YEAR + 1 + horizon)
    bx = np.linspace(2, 1, len(ages))
    truth = SimpleNamespace(
        ages=ages, years=years, bx=bx / bx.sum(), drift=-0.016 * len(ages), persistence=0.6
    )
    truth.deviation = 0.02 * len(ages)
    truth.kt = np.cumsum(rng.normal(truth.drift, truth.deviation, len(years)))
    truth.kt -= truth.kt[:history].mean()
    gaps = _series(rng, len(years), 0, truth.persistence * np.eye(8), [0.015] * 8)
    truth.gaps = gaps.T.reshape(4, 2, -1)
    levels = rng.normal(0, 0.1, (4, 1, 1)) + np.array([-0.2, 0.2])[:, None]
    truth.ax = -9.8 + 0.09 * ages + levels
    own = np.linspace(0.5, 1.5, len(ages))[:, None] * truth.gaps[:, :, None]
    truth.rates = np.exp(truth.ax[..., None] + np.outer(truth.bx, truth.kt) + own)
    truth.data = _observe(rng, truth.rates, ages, years, np.full(len(ages), size))
    return truth


def _quietly(fit, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        return fit(*arguments, **options)


@pytest.fixture(scope="session")
def cohort_world():
    return _cohort_world


@pytest.fixture(scope="session")
def li_lee_world():
    return _li_lee_world


@pytest.fixture(scope="session")
def quietly():
    """Calls a fitting function without its notes as warnings."""
    return _quietly


@pytest.fixture(scope="session", params=["coherent-cohort", "li-lee"])
def model(request):
    """A fitting function, data that suit it, and its fit to them."""
    cohort = request.param == "coherent-cohort"
    function = fit_coherent_cohort if cohort else fit_li_lee
    data = _cohort_world(1).data if cohort else _li_lee_world(1, first_age=0).data
    return SimpleNamespace(function=function, data=data, fit=_quietly(function, data))


@pytest.fixture(scope="session")
def base():
    """A model of all ages whose known past ends in 2023."""
    ax = np.log(np.minimum(1e-4 + np.exp(-10.5 + 0.1 * np.arange(111)), 0.8))
    return LeeCarterProcess(
        np.stack([ax - 0.2, ax]),
        np.full((2, 111), 0.01),
        np.zeros((2, 1)),
        2023,
        np.full(2, -1.5),
        np.eye(2),
    )
