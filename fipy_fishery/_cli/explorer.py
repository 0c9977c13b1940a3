"""The command that opens the explorer."""

import importlib.util
import threading
import webbrowser
from typing import Annotated

from typer import Argument, Option

from .._errors import InputError
from .terminal import say


def app(
    case: Annotated[
        str | None,
        Argument(metavar="[CASE]", help="A case file, or a bundled case, to start from."),
    ] = None,
    port: Annotated[
        int | None, Option(min=0, max=65535, help="By default 8347, if free. 0 is any.")
    ] = None,
    no_browser: Annotated[
        bool, Option("--no-browser", help="Only print the page's address.")
    ] = False,
) -> None:
    """Try rules and fit data on a page in your browser."""
    if importlib.util.find_spec("shiny") is None:
        raise InputError(
            'The explorer needs the extra "app". In the project\'s folder, run `make app`, or '
            'install it with: pip install ".[app]"'
        )
    from .._app.serve import serve
    from .._app.stock import Stock

    def on_ready(address: str) -> None:
        say(f"The explorer is at {address}\nPress Ctrl+C to stop it.")
        if not no_browser:  # a browser in the terminal would not return
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    serve(Stock.from_this_machine(case) if case else None, port, on_ready)
