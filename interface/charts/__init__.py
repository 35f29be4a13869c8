"""Every chart, as a function that returns a Matplotlib figure."""

from .exhibits import draw
from .results import difference_chart, fan_chart, sweep_chart, welfare_chart, winners_and_losers

__all__ = [
    "difference_chart",
    "draw",
    "fan_chart",
    "sweep_chart",
    "welfare_chart",
    "winners_and_losers",
]
