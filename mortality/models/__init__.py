"""Mortality models of one population, reached by name."""

import warnings
from collections.abc import Callable
from typing import Any

from ..errors import DataWarning, InputError, suggest
from ..experience import Experience
from .lee_carter import lee_carter_matched, lee_carter_poisson, lee_carter_svd
from .linear import apc, cbd, m7
from .parametric import ParametricFit
from .renshaw_haberman import renshaw_haberman

MODELS: dict[str, Callable[..., ParametricFit]] = {
    "lc": lee_carter_poisson,
    "lc-svd": lee_carter_svd,
    "lc-deaths": lee_carter_matched,
    "cbd": cbd,
    "apc": apc,
    "m7": m7,
    "rh": renshaw_haberman,
}


def fit_model(model: str, experience: Experience, **options: Any) -> ParametricFit:
    """Fit the model of this name."""
    if model not in MODELS:
        raise InputError(f"There is no mortality model '{model}'. {suggest(model, MODELS)}")
    fit = MODELS[model](experience, **options)
    for note in fit.notes:
        warnings.warn(note, DataWarning, stacklevel=2)
    return fit
