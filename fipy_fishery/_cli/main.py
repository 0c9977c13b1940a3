"""The entry point: commands, warnings and exit statuses. Heavy imports wait for a command."""

import atexit
import gc
import io
import signal
import sys
import warnings
from typing import Annotated

import typer

from .._errors import FisheryError, FisheryWarning, InputError
from .._version import VERSION
from . import ensembles, explorer, files, fitting, fitting_fishery, solving
from .terminal import say, tell

_OBJECTS_BETWEEN_COLLECTIONS = 500_000


def _group(description: str) -> typer.Typer:
    return typer.Typer(
        help=description,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )


def _version(asked: bool) -> None:
    if asked:
        say(f"fipy-fishery {VERSION}")
        raise typer.Exit


def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Holds the options that come before any command."""


def application() -> typer.Typer:
    app = _group("Which fish should be kept, what will that earn, and can the stock bear it?")
    app.callback()(_top)
    for command in (
        explorer.app,
        files.init,
        solving.steady,
        solving.simulate,
        solving.optimize,
        solving.control,
        solving.compare,
        solving.reference,
        solving.convergence,
        ensembles.sensitivity,
        ensembles.uncertainty,
        ensembles.evaluate,
        files.report,
    ):
        app.command()(command)
    fit = _group("Parameters from your own data.")
    for estimate in (
        fitting.growth,
        fitting.tags,
        fitting.weight,
        fitting.maturity,
        fitting.recruitment,
        fitting.mortality,
        fitting_fishery.lengths,
        fitting_fishery.catch_curve,
        fitting_fishery.creel,
        fitting_fishery.redo,
    ):
        fit.command()(estimate)
    app.add_typer(fit, name="fit")
    return app


def _collect_garbage_seldom() -> None:
    """Imports make objects that all live on, so looking through them wastes a command's time."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


def main() -> None:
    _collect_garbage_seldom()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # As an exception, so that workers are stopped and no half-written file is left.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always", FisheryWarning)
        try:
            application()(prog_name="fipy-fishery")
        except FisheryError as error:
            tell(f"Error: {error}")
            sys.exit(2 if isinstance(error, InputError) else 1)
        finally:
            for message in dict.fromkeys(str(warning.message) for warning in raised):
                tell(f"Warning: {message}")
