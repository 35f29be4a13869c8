"""The first view: the year's headline figures, the pyramid, the money flows and the fund."""

from htmltools import TagChild
from shiny import render, ui

from .. import charts
from .desk import Desk
from .parts import chart, picture, telling_why, tile

HEADLINES = {
    "dependency_ratio": ("Aged 65+ per 20-64", ".1%"),
    "life_expectancy_65": ("Years left at 65", ".1f"),
    "retirement_age": ("Retirement age", ".1f"),
    "contribution_rate": ("Contribution rate", ".1%"),
    "replacement_rate": ("First pension / wage", ".1%"),
    "expenditure_gdp": ("Pensions / GDP", ".1%"),
    "fund_gdp": ("Fund / GDP", "z.1%"),
}
SIZE = (4.6, 5.2)


def overview() -> TagChild:
    """The view's layout."""
    row = ui.div(chart("pyramid"), chart("flows"), chart("fund"), class_="charts")
    return [ui.output_ui("headlines", class_="tiles"), row]


def serve_overview(desk: Desk) -> None:
    """Fill the view."""

    @render.ui
    def headlines() -> TagChild:
        lecture, year, tiles = desk.lecture(), desk.year(), []
        for metric, (label, form) in HEADLINES.items():
            now, base = (run.results.mean(metric) for run in (lecture.run, lecture.baseline))
            first = base.index[0]
            note = f"baseline {base[year]:{form}}" if lecture.changes else ""
            note = note or f"{base[first]:{form}} in {first}" * (year > first)
            tiles.append(tile(metric, label, f"{now[year]:{form}}", note))
        return tiles

    @render.ui
    @telling_why
    def pyramid() -> TagChild:
        return picture(charts.population_pyramid(desk.lecture().run.results, desk.year()), *SIZE)

    @render.ui
    @telling_why
    def flows() -> TagChild:
        return picture(charts.money_flows(desk.lecture().run.results, desk.year()), *SIZE)

    @render.ui
    @telling_why
    def fund() -> TagChild:
        lecture = desk.lecture()
        baseline = lecture.baseline.results if lecture.changes else None
        figure = charts.fund_chart(lecture.run.results, desk.year(), baseline=baseline)
        return picture(figure, *SIZE)
