"""Life tables, annuity values and mortality models: arrays in, arrays out."""

from .annuity import annuity, joint_life_annuity, last_survivor_annuity
from .arrays import MAX_AGE, SEXES
from .errors import DataWarning, InputError
from .experience import Experience
from .kannisto import close_rates, extend_rates
from .lee_carter_process import LeeCarterProcess
from .life_table import (
    LifeTable,
    cohort_table,
    death_probabilities,
    death_rates,
    life_expectancy,
    period_table,
)
from .models import fit_model
from .process import Forecaster, Futures, MortalityProcess, Noise, no_noise
from .random_walk import RandomWalk

__all__ = [
    "MAX_AGE",
    "SEXES",
    "DataWarning",
    "Experience",
    "Forecaster",
    "Futures",
    "InputError",
    "LeeCarterProcess",
    "LifeTable",
    "MortalityProcess",
    "Noise",
    "RandomWalk",
    "annuity",
    "close_rates",
    "cohort_table",
    "death_probabilities",
    "death_rates",
    "extend_rates",
    "fit_model",
    "joint_life_annuity",
    "last_survivor_annuity",
    "life_expectancy",
    "no_noise",
    "period_table",
]
