"""Charts of longevity risk that is shared between cohorts."""

import pandas as pd
from matplotlib.figure import Figure

from . import style


def sharing_chart(table: pd.DataFrame) -> Figure:
    """What long lives do to each age's pension, from `share_between_cohorts`."""
    title = "Pensions if lives turn out long"
    figure, axes = style.new_figure(title, "Age at the shock", "Change in pension, per cent")
    axes.axhline(0, color=style.GREY, linewidth=1, linestyle="-")
    axes.plot(table["pension_alone"], "-", color=style.BLUE, linewidth=2.6, label="Each alone")
    axes.plot(table["pension_shared"], "--", color=style.RED, linewidth=2.6, label="After sharing")
    style.in_percent(axes.yaxis)
    style.legend(axes)
    return figure


def compensation_chart(table: pd.DataFrame) -> Figure:
    """What each age receives from the others, from `share_between_cohorts`."""
    title = "What each cohort receives"
    figure, axes = style.new_figure(title, "Age at the shock", "Per cent of its wealth")
    axes.axhline(0, color=style.GREY, linewidth=1, linestyle="-")
    lines = {
        "If lives are long": ("transfer_long_lives", style.RED, "--"),
        "If lives are short": ("transfer_short_lives", style.BLUE, "-."),
        "Fixed compensation": ("compensation", style.INK, "-"),
    }
    for name, (column, colour, dashes) in lines.items():
        axes.plot(table[column], dashes, color=colour, linewidth=2.6, label=name)
    style.in_percent(axes.yaxis)
    style.legend(axes)
    return figure
