"""Scenarios, the model that runs them, and what comes out."""

from ..mortality.errors import DataWarning, InputError
from .comparison import Comparison, compare
from .model import PensionModel
from .monte_carlo import simulate
from .results import Results
from .scenario import Scenario
from .scheduler import Phase, Scheduler
from .sweep import sweep

__all__ = [
    "Comparison",
    "DataWarning",
    "InputError",
    "PensionModel",
    "Phase",
    "Results",
    "Scenario",
    "Scheduler",
    "compare",
    "simulate",
    "sweep",
]
