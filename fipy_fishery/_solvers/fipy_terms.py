"""FiPy, imported and set up so that it neither surprises the caller nor fails silently."""

import logging
import os
import sys
import warnings
from collections.abc import Iterator, MutableMapping
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

from .._errors import InputError

__all__ = ["exact_solver", "fipy", "line_mesh", "plane_mesh", "unconstrained"]

SHORTCUTS_TESTED_ON = ("4.0.3",)


@contextmanager
def _replaced(table: MutableMapping[str, Any], name: str, value: Any) -> Iterator[None]:
    earlier = {name: table[name]} if name in table else {}
    table[name] = value
    try:
        yield
    finally:
        del table[name]
        table.update(earlier)


@contextmanager
def _shielded() -> Iterator[None]:
    """FiPy's import parses the command line, and at DEBUG level logs the whole environment."""
    logger = logging.getLogger("fipy")
    level = logger.level
    inline = os.environ.pop("FIPY_INLINE", None)  # needs a package that no longer exists
    logger.setLevel(logging.WARNING)
    try:
        with warnings.catch_warnings(), _replaced(vars(sys), "argv", sys.argv[:1]):
            warnings.simplefilter("ignore", DeprecationWarning)
            yield
    finally:
        logger.setLevel(level)
        os.environ.update({} if inline is None else {"FIPY_INLINE": inline})


def _import_fipy() -> Any:
    """FiPy, with the caller's solver suite where it loads, since their own code may want it."""
    with suppress(ImportError, RuntimeError):  # mpi4py raises the second where there is no MPI
        return import_module("fipy")
    try:
        with _replaced(os.environ, "FIPY_SOLVERS", "scipy"):
            return import_module("fipy")
    except (ImportError, RuntimeError) as error:
        raise InputError(
            f"FiPy cannot be loaded here: {error}. Run one process without MPI, or use the "
            "compiled engine."
        ) from error


with _shielded():
    fipy = _import_fipy()
    from fipy.solvers.scipy import LinearLUSolver


def line_mesh(**spacing: Any) -> Any:
    """A whole Grid1D in this process. Under mpirun FiPy would give each rank a piece of it."""
    return fipy.Grid1D(communicator=fipy.tools.serialComm, **spacing)


def plane_mesh(**spacing: Any) -> Any:
    """Likewise a whole Grid2D. Its cells are numbered along x first."""
    return fipy.Grid2D(communicator=fipy.tools.serialComm, **spacing)


def exact_solver() -> Any:
    """One LU solve, always. With any tolerance FiPy may return the old value untouched."""
    if fipy.__version__ not in SHORTCUTS_TESTED_ON:
        return LinearLUSolver(tolerance=0.0, iterations=1)
    from .fipy_shortcuts import GatheringSolver

    return GatheringSolver(tolerance=0.0, iterations=1)


def unconstrained(term: Any) -> Any:
    """The same convection term, which acts through the interior faces alone."""
    if fipy.__version__ in SHORTCUTS_TESTED_ON:
        from .fipy_shortcuts import skip_constraints

        skip_constraints(term)
    return term
