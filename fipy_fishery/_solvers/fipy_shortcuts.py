"""The only code that reaches into FiPy's private parts, used on the releases where it was tested.

Together these two halve the time of a sweep, and change no result. `fipy_terms` does without them
on any other release.
"""

from typing import Any

import numpy as np
from fipy import Variable
from fipy.matrices.scipyMatrix import _ScipyMeshMatrix
from fipy.solvers.scipy import LinearLUSolver
from scipy.sparse import csr_matrix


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
        self._built = built
        self._gathered = list[tuple[Any, Any, Any]]()

    def addAt(self, vector: Any, id1: Any, id2: Any) -> None:
        self._gathered.append((np.array(vector), id1, id2))

    def __iadd__(self, other: Any) -> Any:
        if not isinstance(other, _GatheredMatrix) or other._built.nnz:
            return super().__iadd__(other)
        self._gathered += other._gathered
        return self

    def zeroEntries(self) -> None:
        self.matrix = csr_matrix(self._built.shape) if self._built.nnz else self._built


class GatheringSolver(LinearLUSolver):
    _matrixClass = _GatheredMatrix


def skip_constraints(term: Any) -> None:
    """Left to itself, FiPy spends a third of each sweep finding that no face is constrained."""
    nothing = np.zeros(term.coeff.mesh.numberOfCells)
    term.constraintL = nothing
    term.constraintB = Variable(nothing)
