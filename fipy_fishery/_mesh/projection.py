"""Functions of length with jumps, reduced to one value a cell.

A cell's value is the mean under a hat that peaks at its centre and ends at its neighbours'.
Unlike a plain cell mean this keeps the place of a jump as well as its size, so revenue is smooth
in the threshold and the best threshold converges at second order.
"""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from .._laws.bins import middles, running_total
from .._laws.kinds import Kind
from .._types import Array, Indices, Values
from .cells import Cells

# Of length and kind of fish: several at once, along a first axis.
Functions = Callable[[Array, Kind], Any]
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)


class Projection(Protocol):
    whole: Array  # by function and cell

    def __init__(self, functions: Functions, cells: Cells, breaks: Values) -> None:
        """`breaks` are the lengths at which the functions jump or bend, by group or for all."""

    def above(self, lengths: Array) -> Array:
        """The values by function, length and cell, with the functions 0 below each length."""

    def by_band(self, bands: Array) -> list[Any]:
        """For each function, a sparse matrix of what each band of lengths gives each cell."""


class AtCentres:
    """The paper's way: a cell takes the value at its centre."""

    def __init__(self, functions: Functions, cells: Cells, breaks: Values) -> None:
        self._centres = cells.centres
        self.whole = np.array(functions(cells.centres, cells.kinds))

    def above(self, lengths: Array) -> Array:
        return self.whole[:, None] * (self._centres > lengths[:, None])

    def by_band(self, bands: Array) -> list[Any]:
        band = np.searchsorted(bands[1:-1], self._centres, "right")
        return _matrices(self.whole, band, np.arange(band.size), (bands.size - 1, band.size))


class Hats:
    """The stretch around each face, from centre to centre, is shared by the two cells there."""

    def __init__(self, functions: Functions, cells: Cells, breaks: Values) -> None:
        self._functions = functions
        self._cells = cells
        faces = np.arange(cells.faces.size)
        group = cells.face_group
        # At a group's ends there is one cell, which takes both shares.
        self._left_cell = np.maximum(faces - 1, cells.entry_face[group]) - group
        self._right_cell = np.minimum(faces, cells.exit_face[group] - 1) - group
        self._stretch_end = np.minimum(faces + 0.5, cells.exit_face[group])
        cuts = cells.own_position(np.atleast_2d(breaks).T).ravel()
        self._edges: Array = np.unique(np.concatenate((cells.entry_face, self._stretch_end, cuts)))
        face, left, right = self._pieces(self._edges[:-1], self._edges[1:])
        self._running = running_total(left), running_total(right)
        left, right = np.array(
            [[np.bincount(face, f, faces.size) for f in fs] for fs in (left, right)], float
        )
        right[:, cells.entry_face] += left[:, cells.entry_face]
        left[:, cells.exit_face] += right[:, cells.exit_face]
        left[:, cells.entry_face] = 0.0
        self._from_next = np.roll(left, -1, 1)  # what the cell right of a face gets from the next
        self.whole = (right + self._from_next)[:, cells.left_face]

    def _pieces(self, start: Array, end: Array) -> tuple[Indices, Array, Array]:
        """The face of each smooth piece, and its integrals for the cells left and right of it."""
        cells = self._cells
        face = (start + 0.5).astype(int)
        group = cells.face_group[face]
        half = (np.minimum(end, cells.exit_face[group]) - start)[..., None] / 2  # 0 between groups
        points = start[..., None] + half * (1 + _NODES)
        lengths = cells.length_at(points, group[..., None])
        values = np.array(self._functions(lengths, cells.population.kind(group[..., None]))) * half
        right = (values * (points - (face[..., None] - 0.5))) @ _WEIGHTS
        return face, values @ _WEIGHTS - right, right

    def above(self, lengths: Array) -> Array:
        cells = self._cells
        edges = self._edges
        position = self._cells.position(lengths)
        following = np.minimum(edges.searchsorted(position, "right"), edges.size - 1)
        face, *parts = self._pieces(position, edges[following])
        last = np.maximum(edges.searchsorted(self._stretch_end[face]), following)
        left, right = (
            part + running[:, last] - running[:, following]
            for part, running in zip(parts, self._running, strict=True)
        )
        row = np.arange(lengths.size)[:, None]
        beyond = self._right_cell[face]
        values = self.whole[:, None] * (
            np.arange(cells.size) > (beyond if beyond.shape[1] == 1 else beyond[:, cells.group])
        )
        values[:, row, beyond] += right + self._from_next[:, face]
        values[:, row, self._left_cell[face]] += left
        return values

    def by_band(self, bands: Array) -> list[Any]:
        cells = self._cells
        edges = np.union1d(self._edges, cells.position(bands))
        face, left, right = self._pieces(edges[:-1], edges[1:])
        group = cells.face_group[face]
        lengths = cells.length_at(np.minimum(middles(edges), cells.exit_face[group]), group)
        band = np.tile(np.searchsorted(bands[1:-1], lengths, "right"), 2)
        cell = np.append(self._left_cell[face], self._right_cell[face])
        return _matrices(
            np.maximum(np.hstack((left, right)), 0.0), band, cell, (bands.size - 1, cells.size)
        )


def _matrices(values: Array, band: Indices, cell: Indices, shape: tuple[int, int]) -> list[Any]:
    from scipy.sparse import csr_array  # slow to import, and constant rules do not need it

    return [csr_array((entries, (band, cell)), shape) for entries in values]
