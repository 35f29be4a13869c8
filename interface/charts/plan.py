"""The chart of an optimal plan."""

from matplotlib.figure import Figure

from ...simulation import Plan
from . import style

PANELS = {
    "contribution_rate": ("Contribution rate", "Per cent of earnings"),
    "retirement_age": ("Retirement age", "Years"),
    "indexation": ("Indexation of pensions", "Per cent a year, nominal"),
    "expenditure_gdp": ("Expenditure", "Per cent of GDP"),
    "liquidity": ("Income over expenditure", "Per cent"),
    "fund_gdp": ("Fund", "Per cent of GDP"),
}


def plan_chart(plan: Plan) -> Figure:
    """The levers and the books, under the plan and under the scenario's own rules."""
    name = "The optimal plan" if plan.feasible else "The nearest plan"
    figure, panels = style.new_panels(f"{name}, against the scenario's own rules", len(PANELS), 2)
    for axes, (column, (title, unit)) in zip(panels, PANELS.items(), strict=True):
        axes.plot(plan.table[column], "-", color=style.BLUE, linewidth=2.4, label=name)
        own = "The scenario's own rules"
        axes.plot(plan.baseline[column], color=style.GREY, linestyle="--", linewidth=1.8, label=own)
        for place, year in enumerate(plan.shortfalls.index):
            shade = {"color": style.RED, "alpha": 0.13, "linewidth": 0}
            axes.axvspan(year - 0.5, year + 0.5, label="" if place else "Years that fail", **shade)
        style.label(axes, "", unit, title)
        style.in_whole_numbers(axes.xaxis)
        low, high = axes.get_ylim()
        least = 0.5 if column == "retirement_age" else 0.005
        if high - low < least:  # Rounding error on a level line must not fill the panel.
            axes.set_ylim(low - least, high + least)
        if column != "retirement_age":
            style.in_percent(axes.yaxis)
    style.legend(panels[0])
    return figure
