"""Ready-made experiments: preset scenarios, and the studies that redo the papers."""

from .cohort_sharing import share_between_cohorts
from .dividend_cover import DividendCover
from .exhibits import Chart
from .factors import statutory_factor
from .study import Study, run_study, study_names

__all__ = [
    "Chart",
    "DividendCover",
    "Study",
    "run_study",
    "share_between_cohorts",
    "statutory_factor",
    "study_names",
]
