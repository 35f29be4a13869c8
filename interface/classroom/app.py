"""The page, and the server of each browser's session."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from htmltools import Tag, TagChild
from shiny import App, Inputs, Outputs, Session, render, ui

from ..tables import to_csv
from .cohort import cohort, serve_cohort
from .desk import Desk, desk_controls, serve_desk
from .overview import overview, serve_overview
from .pool import pool, serve_pool
from .reform import reform, serve_reform
from .sharing import serve_sharing, sharing

STATIC = Path(__file__).parent / "static"
_download: Any = getattr(render, "download_button", None) or render.download  # Its older name


def classroom_app() -> App:
    """The Shiny app. Everything that its page loads comes from its own server."""
    return App(_page(), _serve, static_assets={"/static": STATIC})


def _page() -> Tag:
    on_the_clock = {"Overview": overview(), "One cohort": cohort(), "Reform": reform()}
    views: dict[str, TagChild] = on_the_clock | {
        "Eurozone pool": pool(),
        "Sharing between cohorts": sharing(),
    }
    clocked = f"{list(on_the_clock)}.includes(input.view)"
    desk = ui.panel_conditional(clocked, desk_controls(), ui.output_ui("changes"))
    downloads = (
        ui.download_button("scenario_file", "Scenario", title="Download the scenario as TOML"),
        ui.download_button("results_file", "Results", title="Download the results as CSV"),
    )
    return ui.page_fluid(
        ui.head_content(
            ui.tags.link(rel="icon", href="data:,"),
            ui.tags.link(rel="stylesheet", href="static/classroom.css"),
            ui.tags.script(src="static/classroom.js", defer=True),
        ),
        ui.busy_indicators.use(spinners=False, pulse=False, fade=False),
        ui.navset_underline(
            ui.nav_control(ui.h1("pensionlab")),
            *(ui.nav_panel(name, view) for name, view in views.items()),
            ui.nav_spacer(),
            *(ui.nav_control(ui.panel_conditional(clocked, button)) for button in downloads),
            id="view",
            header=desk,
        ),
        title="pensionlab classroom",
        lang="en",
    )


def _serve(given: Inputs, _: Outputs, session: Session) -> None:
    desk = serve_desk(given, session)
    serve_overview(desk)
    serve_cohort(given, desk)
    serve_reform(given, desk)
    serve_pool(given)
    serve_sharing(given)
    _serve_downloads(desk)


def _serve_downloads(desk: Desk) -> None:
    @_download(filename="scenario.toml")
    def scenario_file() -> Iterator[str]:
        yield desk.lecture().run.scenario.to_toml()

    @_download(filename="summary.csv")
    def results_file() -> Iterator[str]:
        yield to_csv(desk.lecture().run.results.summary())
