"""The page as a whole, and the server that shows it to this machine only."""

import socket
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import uvicorn
from shiny import App, Inputs, reactive, render, ui

from .._errors import InputError
from . import memory, rule_panel, sheet_panel, stale_fits, start_panel, stock_panel
from .guard import LOOPBACK, Guard
from .stock import FILE_NAME, Stock
from .views import VIEWS
from .visit import Visit
from .worker import Workers

_HERE = Path(__file__).parent
_USUAL_PORT = 8347


def _page(first_tab: str) -> ui.Tag:
    styles = (_HERE.parent / "_report" / "parts.css", _HERE / "app.css")
    return ui.page_fluid(
        ui.head_content(
            ui.tags.link(rel="icon", href="data:,"),
            ui.tags.style(ui.HTML("".join(path.read_text("utf-8") for path in styles))),
        ),
        ui.HTML(VIEWS.stopped(FILE_NAME)),
        ui.tags.header(
            ui.h1(ui.output_text("stock_name", inline=True)),
            ui.input_action_button("undo", "Undo the last change to the stock", class_="btn-sm"),
        ),
        stale_fits.controls(),
        ui.navset_underline(
            ui.nav_panel("Start", start_panel.controls()),
            ui.nav_panel("Stock", stock_panel.controls()),
            ui.nav_panel("Your data", sheet_panel.controls()),
            ui.nav_panel("Rules", rule_panel.controls()),
            id="tab",
            selected=first_tab,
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


def _explorer(stock: Stock | None, workers: Workers) -> App:
    def server(input: Inputs) -> None:
        visit = Visit(input, stock, workers)
        for panel in (start_panel, stock_panel, sheet_panel, rule_panel, stale_fits):
            panel.connect(visit)
        memory.connect(visit, stock)

        @render.text
        def stock_name() -> str:
            opened = visit.opened()
            return opened.case.name if opened else "Which fish should be kept?"

        @reactive.effect
        def _() -> None:
            ui.update_action_button("undo", disabled=not (visit.earlier() or visit.kept["draft"]()))

    return App(_page("Rules" if stock else "Start"), server)


def _listener(port: int | None) -> socket.socket:
    """By default the same port each time, as the browser keeps a tab's work by its address."""
    if port is None:
        with suppress(OSError):
            return socket.create_server((LOOPBACK, _USUAL_PORT))
    try:
        return socket.create_server((LOOPBACK, port or 0))
    except OSError as error:
        raise InputError(f"Port {port} cannot be used: {error.strerror}. Choose another.") from None


def serve(stock: Stock | None, port: int | None, on_ready: Callable[[str], None]) -> None:
    """Serve until interrupted. Port 0 is any free one. `on_ready` gets the page's address."""
    with _listener(port) as listener, Workers() as workers:
        port = listener.getsockname()[1]
        app = Guard(_explorer(stock, workers), port)
        settings = uvicorn.Config(app, log_level="error", timeout_graceful_shutdown=2)
        settings.load()
        on_ready(f"http://{LOOPBACK}:{port}/")
        uvicorn.Server(settings).run([listener])
