"""Mortality models that keep several populations together."""

from .autoregression import Autoregression
from .cohort import CoherentCohortFit, fit_coherent_cohort
from .fit import CoherentFit
from .li_lee import LiLeeFit, fit_li_lee

__all__ = [
    "Autoregression",
    "CoherentCohortFit",
    "CoherentFit",
    "LiLeeFit",
    "fit_coherent_cohort",
    "fit_li_lee",
]
