"""Scenarios, the model that runs them, and what comes out."""

from ..mortality.errors import DataWarning, InputError
from .comparison import Comparison, compare
from .explanation import Explanation
from .model import PensionModel
from .monte_carlo import simulate
from .plan import Plan, balance
from .results import Results
from .scenario import Scenario
from .scheduler import Phase, Scheduler
from .sweep import sweep

__all__ = [
    "Comparison",
    "DataWarning",
    "Explanation",
    "InputError",
    "PensionModel",
    "Phase",
    "Plan",
    "Results",
    "Scenario",
    "Scheduler",
    "balance",
    "compare",
    "simulate",
    "sweep",
]
