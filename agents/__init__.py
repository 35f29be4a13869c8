"""The Mesa agents, `Country` and `Cohort`, and the accounts that they hold."""

from .account import Account
from .cohort import Cohort, Statement
from .country import Country
from .labour import Work
from .sums import ConservationError

__all__ = ["Account", "Cohort", "ConservationError", "Country", "Statement", "Work"]
