"""Every chart, as a function that returns a Matplotlib figure."""

from .account import account_chart
from .exhibits import draw
from .pool import beta_chart, pooling_chart
from .results import difference_chart, fan_chart, sweep_chart, welfare_chart, winners_and_losers
from .sharing import compensation_chart, sharing_chart
from .year import fund_chart, money_flows, population_pyramid

__all__ = [
    "account_chart",
    "beta_chart",
    "compensation_chart",
    "difference_chart",
    "draw",
    "fan_chart",
    "fund_chart",
    "money_flows",
    "pooling_chart",
    "population_pyramid",
    "sharing_chart",
    "sweep_chart",
    "welfare_chart",
    "winners_and_losers",
]
