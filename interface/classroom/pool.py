"""The view of the Eurozone's longevity pool."""

import pandas as pd
from htmltools import TagChild
from shiny import Inputs, reactive, render, ui

from ...data.countries import EUROZONE
from ...policies import AllocationRule
from ...simulation import Scenario, pooling_benefits
from .. import charts
from .lecture import countries, offered
from .levers import summary, words
from .parts import chart, picture, quietly, telling_why, tile

YEARS = ("2030", "2040", "2050", "2060", "2070")
NOBODY = "nobody"
SIZE = (5.3, 5.7)


def pool() -> TagChild:
    """The view's layout."""
    rules = {kind: words(kind) for kind in AllocationRule.kinds()}
    members = {code: name for code, name in countries().items() if code in EUROZONE}
    form = ui.div(
        ui.p(
            "Each Eurozone country claims what its pensioners cost above the forecast, "
            "or hands in what they cost below it. All members share the bill.",
            class_="about",
        ),
        ui.input_select("pool_year", "Year", list(YEARS), selected="2050"),
        ui.input_select("outside", "Who stays out", {NOBODY: "Nobody"} | members),
        ui.input_select("allocation", "How the bill is shared", rules, selected="capm"),
        ui.div(ui.output_text("allocation_about"), class_="about"),
        class_="form",
    )
    row = ui.div(chart("pooled_risk"), chart("betas"), class_="charts")
    figures = ui.output_ui("pool_figures", class_="tiles")
    return ui.div(form, ui.div(figures, row, class_="wide"), class_="beside")


def serve_pool(given: Inputs) -> None:
    """Fill the view."""

    @reactive.calc
    def table() -> pd.DataFrame:
        outside = offered(given.outside(), (NOBODY, *EUROZONE))
        settings = {} if outside == NOBODY else {"institutions.pool.outside": outside}
        return pooling_benefits(
            offered(given.allocation(), AllocationRule.kinds()),
            int(offered(given.pool_year(), YEARS)),
            Scenario.load("eurozone", settings),
        )

    @render.text
    def allocation_about() -> str:
        rule = AllocationRule.kinds().get(given.allocation())
        return summary(rule) if rule else ""

    @render.ui
    def pool_figures() -> TagChild:
        rows, note = quietly(table), "of GDP, weighted mean"
        before, after = (rows[column] @ rows["gdp_share"] for column in ("sd_before", "sd_after"))
        worse = int((rows["benefit"] < -1e-12).sum())
        return [
            tile("sd_before", "Risk alone", f"{before:.3%}", note),
            tile("sd_after", "Risk with the pool", f"{after:.3%}", note),
            tile("worse_off", "Countries whose risk rises", str(worse), f"of {len(rows)}"),
        ]

    @render.ui
    @telling_why
    def pooled_risk() -> TagChild:
        return picture(charts.pooling_chart(table()), *SIZE)

    @render.ui
    def betas() -> TagChild:
        return picture(charts.beta_chart(quietly(table)), *SIZE)
