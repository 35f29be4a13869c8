"""Charts of longevity risk that is pooled between countries."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...data.countries import COUNTRIES
from . import style


def pooling_chart(table: pd.DataFrame) -> Figure:
    """Each country's risk alone and in the pool, from `pooling_benefits`."""
    unit = "Standard deviation, per cent of GDP"
    figure, axes, rows = _by_country(table, "Risk in pension spending", unit)
    places = np.arange(len(rows))
    axes.barh(places, rows["sd_before"], 0.8, color=style.SKY, label="Alone")
    axes.barh(places, rows["sd_after"], 0.36, color=style.INK, label="With the pool")
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    style.in_percent(axes.xaxis)
    style.legend(axes)
    return figure


def beta_chart(table: pd.DataFrame) -> Figure:
    """Each country's part of the pool's bill over its part of GDP, from `pooling_benefits`."""
    figure, axes, rows = _by_country(
        table, "Who pays the pool's bill", "Beta: share of bill / share of GDP"
    )
    axes.barh(np.arange(len(rows)), rows["beta"], 0.8, color=style.ORANGE)
    axes.axvline(1, color=style.INK, linestyle="--", label="In proportion to GDP")
    style.legend(axes)
    return figure


def _by_country(table: pd.DataFrame, title: str, unit: str) -> tuple[Figure, Axes, pd.DataFrame]:
    """An empty chart with a row for each country, the riskiest on top."""
    rows = table.sort_values("sd_before")
    figure, axes = style.new_figure(title, unit, "", height=max(3, 1.6 + 0.26 * len(rows)))
    names = [COUNTRIES.get(code, (code,))[0] for code in rows.index]
    axes.set_yticks(range(len(rows)), [style.literal(name) for name in names])
    axes.set_ylim(-0.7, len(rows) - 0.3)
    axes.grid(axis="y", visible=False)
    axes.grid(axis="x", color=style.GRID)
    return figure, axes, rows
