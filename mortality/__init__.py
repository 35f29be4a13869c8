"""Life tables, annuity values and mortality models: arrays in, arrays out."""

from .annuity import annuity, joint_life_annuity, last_survivor_annuity
from .arrays import MAX_AGE, SEXES
from .errors import DataWarning, InputError
from .experience import Experience
from .fit import Fit
from .fitted_process import FittedProcess, ShockedProcess
from .forecasters import (
    AverageForecaster,
    LeeCarterForecaster,
    ModelForecaster,
    PadForecaster,
    PeriodForecaster,
    ShockedForecaster,
)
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
from .models.catalogue import MODELS, fit_all_ages, fit_model
from .models.composite import average, shocked, splice
from .models.parametric import ParametricFit
from .process import Forecaster, Futures, MortalityProcess, Noise, no_noise
from .random_walk import RandomWalk

__all__ = [
    "MAX_AGE",
    "MODELS",
    "SEXES",
    "AverageForecaster",
    "DataWarning",
    "Experience",
    "Fit",
    "FittedProcess",
    "Forecaster",
    "Futures",
    "InputError",
    "LeeCarterForecaster",
    "LeeCarterProcess",
    "LifeTable",
    "ModelForecaster",
    "MortalityProcess",
    "Noise",
    "PadForecaster",
    "ParametricFit",
    "PeriodForecaster",
    "RandomWalk",
    "ShockedForecaster",
    "ShockedProcess",
    "annuity",
    "average",
    "close_rates",
    "cohort_table",
    "death_probabilities",
    "death_rates",
    "extend_rates",
    "fit_all_ages",
    "fit_model",
    "joint_life_annuity",
    "last_survivor_annuity",
    "life_expectancy",
    "no_noise",
    "period_table",
    "shocked",
    "splice",
]
