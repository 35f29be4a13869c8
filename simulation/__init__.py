"""Scenarios, the model that runs them, and what comes out."""

from ..mortality.errors import DataWarning, InputError
from .comparison import Comparison, compare
from .explanation import Explanation
from .model import PensionModel
from .monte_carlo import simulate
from .plan import Plan, balance
from .pooling import pooling_benefits
from .results import Results
from .scenario import Scenario
from .scheduler import Phase, Scheduler
from .statements import cohort_statements
from .stylised_fit import calibrate_stylised
from .sweep import sweep
from .transfers import implicit_transfers, total_absolute_indicator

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
    "calibrate_stylised",
    "cohort_statements",
    "compare",
    "implicit_transfers",
    "pooling_benefits",
    "simulate",
    "sweep",
    "total_absolute_indicator",
]
