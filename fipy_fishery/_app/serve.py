"""The page as a whole, and the server that shows it to this machine only."""

import socket
from collections.abc import Callable
from pathlib import Path

import uvicorn
from shiny import App, Inputs, render, ui

from .._errors import InputError
from . import rule_panel, sheet_panel, stale_fits, stock_panel
from .guard import LOOPBACK, Guard
from .stock import Stock
from .visit import Visit
from .worker import Worker

_HERE = Path(__file__).parent


def _page() -> ui.Tag:
    styles = (_HERE.parent / "_report" / "parts.css", _HERE / "app.css")
    return ui.page_fluid(
        ui.head_content(
            ui.tags.link(rel="icon", href="data:,"),
            ui.tags.style(ui.HTML("".join(path.read_text("utf-8") for path in styles))),
        ),
        ui.h1(ui.output_text("stock_name", inline=True)),
        stale_fits.controls(),
        ui.navset_underline(
            ui.nav_panel("Stock", stock_panel.controls()),
            ui.nav_panel("Your data", sheet_panel.controls()),
            ui.nav_panel("Rules", rule_panel.controls()),
            id="tab",
            selected="Rules",
        ),
        ui.div(
            ui.span(class_="spinner-border spinner-border-sm"),
            ui.output_text("progress", inline=True),
            ui.input_action_button("stop", "Stop", class_="btn-sm btn-light"),
            class_="working",
            role="status",
        ),
        ui.tags.script(ui.HTML((_HERE / "app.js").read_text("utf-8"))),
        title="Fishery explorer",
        lang="en",
    )


def _explorer(stock: Stock, worker: Worker) -> App:
    def server(input: Inputs) -> None:
        visit = Visit(input, stock, worker)
        for panel in (stock_panel, sheet_panel, rule_panel, stale_fits):
            panel.connect(visit)

        @render.text
        def stock_name() -> str:
            return visit.stock().case.name

    return App(_page(), server)


def serve(stock: Stock, port: int, on_ready: Callable[[str], None]) -> None:
    """Serve until interrupted. Port 0 is any free one. `on_ready` gets the page's address."""
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(f"Port {port} cannot be used: {error.strerror}. Choose another.") from None
    with listener, Worker() as worker:
        port = listener.getsockname()[1]
        app = Guard(_explorer(stock, worker), port)
        settings = uvicorn.Config(app, log_level="error", timeout_graceful_shutdown=2)
        settings.load()
        on_ready(f"http://{LOOPBACK}:{port}/")
        uvicorn.Server(settings).run([listener])
