"""Rules. Subclass a family to add a kind; the built-in kinds are picked by name in a scenario."""

from importlib import import_module
from pkgutil import iter_modules

from .accruals import AccrualRule
from .allocation import AllocationRule
from .balancing import BalancingRule, Levers
from .contributions import ContributionRule
from .demography import PopulationRule
from .dividends import DividendRule
from .divisors import DivisorRule
from .forecasts import ForecastRule
from .indexation import IndexationRule
from .mortality import MortalityRule
from .outlook import Outlook, PathArray
from .retirement import ClaimingRule, RetirementRule
from .risk_sharing import SharingRule
from .rule import Rule
from .shocks import Effect, Shock
from .two_agents import TwoAgents

# A kind exists once its class is defined, so every module here is imported, bar the compiled one.
for _module in iter_modules(__path__):
    if _module.name != "_compiled":
        import_module(f".{_module.name}", __name__)

__all__ = [
    "AccrualRule",
    "AllocationRule",
    "BalancingRule",
    "ClaimingRule",
    "ContributionRule",
    "DividendRule",
    "DivisorRule",
    "Effect",
    "ForecastRule",
    "IndexationRule",
    "Levers",
    "MortalityRule",
    "Outlook",
    "PathArray",
    "PopulationRule",
    "RetirementRule",
    "Rule",
    "SharingRule",
    "Shock",
    "TwoAgents",
]
