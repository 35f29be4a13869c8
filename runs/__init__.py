"""Ready-made experiments: preset scenarios, and the studies that redo the papers."""

from .study import Study, run_study, study_names

__all__ = ["Study", "run_study", "study_names"]
