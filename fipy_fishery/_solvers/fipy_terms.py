"""FiPy, imported and set up so that it neither surprises the caller nor fails silently."""

import logging
import os
import sys
import warnings
from collections.abc import Iterator, MutableMapping
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

__all__ = ["exact_solver", "fipy", "line_mesh", "unconstrained"]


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
    """With the caller's solver suite where it loads, since their own FiPy code may want it."""
    try:
        # FiPy would import Matplotlib only to log its version.
        with _replaced(sys.modules, "matplotlib", sys.modules.get("matplotlib")):
            return import_module("fipy")
    except (ImportError, RuntimeError):  # mpi4py raises the second where there is no MPI
        for name in [name for name in sys.modules if name.partition(".")[0] == "fipy"]:
            del sys.modules[name]
    # Only SciPy's solver is used here, and FiPy will not load it if it sees several MPI ranks.
    with _replaced(os.environ, "FIPY_SOLVERS", "scipy"), _replaced(sys.modules, "mpi4py", None):
        return import_module("fipy")


with _shielded():
    fipy = _import_fipy()
    from fipy.matrices.scipyMatrix import _ScipyMeshMatrix
    from fipy.solvers.scipy import LinearLUSolver


def line_mesh(**spacing: Any) -> Any:
    """A whole Grid1D in this process. Under mpirun FiPy would give each rank a piece of it."""
    return fipy.Grid1D(communicator=fipy.tools.serialComm, **spacing)


class _GatheredMatrix(_ScipyMeshMatrix):
    """FiPy's own, but it builds one sparse matrix when it is read, not one for each addition."""

    @property
    def matrix(self) -> Any:
        if self._gathered:
            values, *places = map(np.concatenate, zip(*self._gathered, strict=True))
            self.matrix = self._built + csr_matrix((values, places), self._built.shape)
        return self._built

    @matrix.setter
    def matrix(self, built: Any) -> None:
        self._built, self._gathered = built, list[tuple[Any, Any, Any]]()

    def addAt(self, vector: Any, id1: Any, id2: Any) -> None:
        self._gathered.append((np.array(vector), id1, id2))

    def __iadd__(self, other: Any) -> Any:
        if not isinstance(other, _GatheredMatrix) or other._built.nnz:
            return super().__iadd__(other)
        self._gathered += other._gathered
        return self

    def zeroEntries(self) -> None:
        self.matrix = csr_matrix(self._built.shape) if self._built.nnz else self._built


class _Solver(LinearLUSolver):
    _matrixClass = _GatheredMatrix


def exact_solver() -> Any:
    """One LU solve, always. With any tolerance FiPy may return the old value untouched."""
    return _Solver(tolerance=0.0, iterations=1)


def unconstrained(term: Any) -> Any:
    """The same convection term, told that it acts through the interior faces alone."""
    # Left to itself, FiPy spends a third of each sweep finding that no face is constrained.
    nothing = np.zeros(term.coeff.mesh.numberOfCells)
    term.constraintL, term.constraintB = nothing, fipy.Variable(nothing)
    return term
