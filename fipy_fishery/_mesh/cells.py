"""The cells of every group, laid end to end. The unknown is the number of fish in a cell.

    face   0     1     2     3   4     5     6
           |--0--|--1--|--2--|   |--3--|--4--|       fish move to the right
         entry   group 0  maximum    group 1

A position counts faces, so 4.5 is the centre of cell 3.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._laws.bins import middles, rebin
from .._laws.kinds import Kind
from .._laws.population import Population
from .._numbers import TRACE
from .._types import Array, Flags, Indices, Values
from .axes import Axis

_MOST_CLASSES = 240
_SPARE = 1e-6  # of a cell, so that a whole number of them is not rounded down


class _Pins(NamedTuple):
    position: Values
    even: Values  # the position on the even mesh that it is moved to


def _pins(wanted: Array, ends: Indices) -> _Pins:
    """End cells stay, and a centre moves only once."""
    wanted = wanted[np.abs(wanted[..., None] - ends).min(-1) > 1]
    position, first = np.unique(np.append(ends, np.floor(wanted) + 0.5), return_index=True)
    return _Pins(position, np.append(ends, wanted)[first])


class Cells:
    """A group that grows as the case says has `usual` cells, and others have cells as wide.

    Each cell is then cut into `refinement` parts, so that refined meshes are exactly alike. The
    nearest centre is moved onto each length in `pinned`, and the cells between stay even.
    """

    def __init__(
        self,
        population: Population,
        axis: Axis,
        usual: int,
        refinement: int,
        pinned: tuple[float, ...] = (),
    ) -> None:
        self.population = population
        self._axis = axis
        biology = population.biology
        self._growth = population.growth(np.s_[:])
        spans = axis.coordinate(self._growth, population.maximum)
        shares = spans / axis.coordinate(biology.usual_growth, biology.usual_maximum)
        counts = np.maximum((usual * shares + _SPARE).astype(int), 2) * refinement
        self._spacing = spans / counts
        groups = np.arange(counts.size)
        self.first_cell: Indices = np.append(0, counts.cumsum())  # by group, and then the total
        self.last_cell = self.first_cell[1:] - 1
        self.group = groups.repeat(counts)
        self.face_group = groups.repeat(counts + 1)
        self.size = self.group.size
        self._classes = usual * refinement
        self.entry_face = self.first_cell[:-1] + groups
        self.exit_face = self.first_cell[1:] + groups
        self.left_face = np.arange(self.size) + self.group
        self._pins: _Pins | None = None
        if pinned:
            self._pins = _pins(
                self.position(np.array(pinned)), np.append(self.entry_face, self.exit_face)
            )
        self.centres = self.length_at(self.left_face + 0.5, self.group)
        self.faces = self.length_at(np.arange(self.face_group.size), self.face_group)
        self.faces[self.entry_face] = population.entry
        self.faces[self.exit_face] = population.maximum

    @cached_property
    def kinds(self) -> Kind:
        """The kind of fish in each cell."""
        return self.population.kind(self.group)

    @cached_property
    def speed(self) -> Array:
        """Cells a year at each face, without crowding."""
        faces = np.arange(self.faces.size)
        group = self.face_group
        speed = self._axis.speed(self.population.growth(group), self._coordinate(faces, group))
        stretch = np.gradient(self._unpinned(faces)) if self._pins else 1.0
        return self.is_open * speed / (self._spacing[group] * stretch)

    @cached_property
    def is_open(self) -> Flags:
        """Whether each face lets fish through. The last of a group whose fish stay does not."""
        is_open = np.ones(self.faces.size, bool)
        is_open[self.exit_face[self.population.stays]] = False
        return is_open

    @property
    def plus_cells(self) -> Indices:
        """The last cells that keep their fish, like the plus group of a table of ages."""
        return self.last_cell[self.population.stays]

    def _unpinned(self, position: Values) -> Values:
        return np.interp(position, self._pins.position, self._pins.even) if self._pins else position

    def _coordinate(self, position: Values, group: Indices) -> Array:
        return (self._unpinned(position) - self.entry_face[group]) * self._spacing[group]

    def length_at(self, position: Values, group: Indices) -> Array:
        return self._axis.length(self.population.growth(group), self._coordinate(position, group))

    def position(self, lengths: Array) -> Array:
        """Positions by length and group. Lengths outside a group's range count as its ends."""
        return self.own_position(lengths[..., None])

    def own_position(self, lengths: Array) -> Array:
        """The positions of lengths that have the groups along their last axis."""
        population = self.population
        inside = np.minimum(np.maximum(lengths, population.entry), population.maximum)
        along = self._axis.coordinate(self._growth, inside) / self._spacing
        even = np.minimum(self.entry_face + np.maximum(along, 0.0), self.exit_face)
        return np.interp(even, self._pins.even, self._pins.position) if self._pins else even

    def of(self, group: int) -> slice:
        return slice(self.first_cell[group], self.first_cell[group + 1])

    def faces_of(self, group: int) -> Array:
        return self.faces[self.entry_face[group] : self.exit_face[group] + 1]

    @property
    def faces_by_group(self) -> Array:
        """Each group's faces as a row, filled up with its last."""
        along = np.arange(np.diff(self.first_cell).max() + 1)
        return self.faces[np.minimum(self.entry_face[:, None] + along, self.exit_face[:, None])]

    @property
    def place(self) -> Indices:
        """The place of each cell in its group."""
        return np.arange(self.size) - self.first_cell[self.group]

    def at_centres(self, at_faces: Array) -> Array:
        return (at_faces[self.left_face] + at_faces[self.left_face + 1]) / 2

    def rise_across(self, at_left_faces: Array) -> Array:
        """Each cell's rise in a value that is 0 where fish leave, and level where they stay."""
        at_right_faces = np.append(at_left_faces[1:], 0.0)
        at_right_faces[self.last_cell] = 0.0
        at_right_faces[self.plus_cells] = at_left_faces[self.plus_cells]
        return at_right_faces - at_left_faces

    @cached_property
    def widths(self) -> Array:
        return self.faces[self.left_face + 1] - self.faces[self.left_face]

    @cached_property
    def class_edges(self) -> Array:
        """The edges of the length classes in which all groups together are reported."""
        biology = self.population.biology
        if biology.grows_alike:
            return self.faces_of(0)
        return np.linspace(biology.entry, biology.maximum, min(self._classes, _MOST_CLASSES) + 1)

    @property
    def class_lengths(self) -> Array:
        if self.population.biology.grows_alike:
            return self.centres[self.of(0)]
        return middles(self.class_edges)

    def density(self, fish: Array) -> Array:
        """Fish by cell as fish per unit of length in each class, along the last axis."""
        edges = self.class_edges
        groups = range(self.population.size)
        if len(groups) == 1 and self.population.biology.grows_alike:
            return fish / np.diff(edges)
        return sum(rebin(fish[..., self.of(g)], self.faces_of(g), edges) for g in groups) / np.diff(
            edges
        )

    @property
    def reported_groups(self) -> Indices:
        """Where all fish grow alike, the first group's cells are the classes and speak for all."""
        return np.arange(1 if self.population.biology.grows_alike else self.population.size)

    def values_by_class(self, values: Array) -> Array:
        """Rows of values by cell, as values by row, reported group and class."""
        if self.population.biology.grows_alike:
            return values[:, None, self.of(0)]
        found = np.empty((len(values), self.population.size, self.class_lengths.size))
        for group in range(self.population.size):
            own = self.of(group)
            place = np.interp(self.class_lengths, self.centres[own], np.arange(own.start, own.stop))
            cell = np.minimum(place.astype(int), own.stop - 2)
            found[:, group] = values[:, cell] + (place - cell) * (
                values[:, cell + 1] - values[:, cell]
            )
        return found

    def fish_by_class(self, fish: Array) -> Array:
        """The same for fish. Where there are none, the fastest group has a trace."""
        groups = self.reported_groups
        each = [rebin(fish[:, self.of(g)], self.faces_of(g), self.class_edges) for g in groups]
        return (
            np.stack(each, axis=1)
            + TRACE * (groups == self.population.l_inf[groups].argmax())[:, None]
        )
