"""The areas along a coast, and how fish, larvae and fishing are spread over them.

Fish are held by area as densities: as many as there would be if all the water were like that
area. So an area is a whole stock to the laws of crowding and recruitment.
"""

import math
from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator

from .._case.reserves import Reserves
from .._case.sections import Space
from .._errors import InputError
from .._laws.bins import middles, rebin, running_total
from .._laws.laws import Laws
from .._laws.management import Management
from .._types import Array

USUAL_AREAS = 8  # on each side of a reserve's edge
_MOST_CUTS = 24
_PARTS = 16  # of each area, in a profile
_SAME_PLACE = 1e-4  # share of the coast
_THINNEST_LAYER = 1e-5  # likewise
_WELL_MIXED = 1 / 200  # of the layer: a stretch so short is one area


class Outline(NamedTuple):
    """Where fishing changes. Evenly spaced reserves repeat, so only one fold is solved."""

    cuts: tuple[float, ...]  # as shares of the first fold
    folds: int  # each the mirror image of the last


def outline_of(space: Space, rules: Iterable[Management]) -> Outline | None:
    """One that suits all these rules; two areas suit the first. None if none has a reserve."""
    each = [Reserves.of(own) for rule in rules for own in rule.fleets if own.has_reserves]
    if not each:
        return None
    if space.length is None:
        return Outline(_inside([each[0].closed_share]), 1)
    is_even = not any(own.reserves for own in each)
    folds = 2 * math.gcd(*(int(own.reserve_count) for own in each)) if is_even else 1
    cuts = _inside(folds * end for own in each for ends in own.stretches(space) for end in ends)
    if len(cuts) > _MOST_CUTS:
        raise InputError(
            f"Today's reserves and the rule's have {len(cuts)} edges that do not repeat; the limit "
            f"is {_MOST_CUTS}. Use fewer, or a reserve_count that is a multiple of today's."
        )
    return Outline(cuts, folds)


def _inside(places: Iterable[float]) -> tuple[float, ...]:
    cuts = [0.0]
    for place in sorted(places):
        if cuts[-1] + _SAME_PLACE < place < 1 - _SAME_PLACE:
            cuts.append(place)
    return tuple(cuts[1:])


class Coast:
    """Distances are shares of one fold. Two areas are a coast of two cells.

    There are `areas` on each side of each cut, narrowest beside it, where density changes most.
    """

    def __init__(self, laws: Laws, outline: Outline, areas: int) -> None:
        self._space = space = laws.case.space
        self._folds = outline.folds
        self.edges = self._ends = np.array([0.0, *outline.cuts, 1.0])
        self._larval_distance: float | None = None
        if space.length is None:
            self.diffusivity = (space.mixing or 0.0) * np.diff(self.edges).prod() / 2
        else:
            fold = space.length / outline.folds
            self.diffusivity = ((space.movement or 0.0) / fold) ** 2 / 2
            if space.larval_distance is not None:
                self._larval_distance = space.larval_distance / fold
            self.edges = _graded(self.edges, self._layer(laws), areas)
        self.widths = np.diff(self.edges)
        self.size = self.widths.size

    def _layer(self, laws: Laws) -> float:
        """About the distance over which density changes at an edge. It is the same for any rule."""
        deaths = 2 * laws.biology.typical_mortality + laws.biology.greatest_k
        scales = (math.sqrt(self.diffusivity / deaths), self._larval_distance)
        return max(min(filter(None, scales), default=math.inf), _THINNEST_LAYER)

    @property
    def is_one_pool(self) -> bool:
        return self._larval_distance is None

    @cached_property
    def _curvature(self) -> Array:
        """The second derivative along the coast, as a matrix. Its ends let nothing through."""
        across = np.diff(np.eye(self.size), axis=0)
        return -(across.T / np.diff(middles(self.edges))) @ across / self.widths[:, None]

    @property
    def wandering(self) -> Array:
        """The matrix that gives the change a year in densities, as fish move."""
        return self.diffusivity * self._curvature

    @cached_property
    def _modes(self) -> tuple[Array, Array]:
        root = np.sqrt(self.widths)
        sharpness, shapes = np.linalg.eigh(-root[:, None] * self._curvature / root)
        return np.append(0.0, sharpness[1:]), shapes  # an even density stays exactly as it is

    def _smoothing(self, kept: Callable[[Array], Array]) -> Array:
        """The matrix that keeps such a share of each wave, given its wavenumber squared."""
        sharpness, shapes = self._modes
        root = np.sqrt(self.widths)
        return (shapes * kept(sharpness)) @ shapes.T * root / root[:, None]

    def moves(self, years: float) -> Array:
        """The matrix that gives the densities after fish have wandered for so long."""
        moved = self._smoothing(lambda sharpness: np.exp(-self.diffusivity * sharpness * years))
        return np.maximum(moved, 0.0)

    def blur(self, years: float) -> Array:
        """The matrix that makes up for fish being held still for so long between their moves.

        Held fish would feel a reserve more than those that mix. With fishing smoothed in this way,
        the variance of a fish's risk is right however fast it moves.
        """

        def kept(sharpness: Array) -> Array:
            mixed = np.maximum(self.diffusivity * sharpness * years / 2, np.finfo(float).tiny)
            return np.sqrt(np.tanh(mixed) / mixed)

        return self._smoothing(kept)

    @cached_property
    def drift(self) -> Array:
        """The matrix that gives the larvae L from the spawning S: L - a^2 L'' = S."""
        if (distance := self._larval_distance) is None:
            return np.tile(self.widths, (self.size, 1))
        return np.maximum(self._smoothing(lambda sharpness: 1 / (1 + distance**2 * sharpness)), 0.0)

    def closed(self, reserves: Reserves) -> Array:
        """The share of each area that is closed."""
        return closed_between(self._space, reserves, self.places)

    def exposure(self, management: Management) -> Array:
        """By fleet and area: the fishing there, as a multiple of the fishing rate."""
        rows = []
        for reserves in map(Reserves.of, management.fleets):
            closed = self.closed(reserves)
            outside = reserves.effort_outside(self._space)
            rows.append(closed * reserves.poaching + (1 - closed) * outside)
        return np.array(rows)

    def between(self, densities: Array, places: Array) -> Array:
        """Densities by area, along the last axis, as means between shares of the whole coast."""
        return self._unfolded(densities, self.widths, places)

    def profile(self, densities: Array, places: Array) -> Array:
        """The same without the steps from area to area, but for those at a reserve's edge."""
        totals = running_total(densities * self.widths)
        parts = np.arange(self.size * _PARTS + 1)
        edges = np.interp(parts, parts[::_PARTS], self.edges)
        finer = []
        for first, last in pairwise(np.searchsorted(self.edges, self._ends)):
            curve = PchipInterpolator(self.edges[first : last + 1], totals[first : last + 1])
            finer.append(np.diff(curve(edges[first * _PARTS : last * _PARTS + 1])))
        return self._unfolded(np.concatenate(finer) / np.diff(edges), np.diff(edges), places)

    def _unfolded(self, densities: Array, widths: Array, places: Array) -> Array:
        ways = [1 if fold % 2 == 0 else -1 for fold in range(self._folds)]
        areas = np.concatenate([np.arange(widths.size)[::way] for way in ways])
        shares = widths[areas] / self._folds
        return rebin(densities[..., areas] * shares, running_total(shares), places) / np.diff(
            places
        )

    @property
    def places(self) -> Array:
        """The edges of its areas, as shares of the whole coast."""
        return self.edges / self._folds


def evenly_along(coast: Coast | None, fish: Array) -> Array:
    """The same in every area, along a new first axis. Without a coast, as it is."""
    return fish if coast is None else np.repeat(fish[None], coast.size, 0)


def closed_between(space: Space, reserves: Reserves, places: Array) -> Array:
    """The share of each stretch that is closed."""
    starts, ends = np.transpose(reserves.stretches(space))[:, :, None]
    return np.minimum(np.diff(np.clip(places, starts, ends)).sum(0) / np.diff(places), 1.0)


def _graded(ends: Array, layer: float, areas: int) -> Array:
    """Edges that widen away from each cut, as far as the coast's end or halfway to the next."""
    edges = [ends]
    for start, end in pairwise(ends):
        cuts = [(cut, way) for cut, way in ((start, 1), (end, -1)) if 0 < cut < 1]
        reach = (end - start) / max(len(cuts), 1)
        if reach < _WELL_MIXED * layer:
            continue
        away = layer * np.sinh(np.linspace(0.0, math.asinh(reach / layer), areas + 1)[1:-1])
        edges += [cut + way * away for cut, way in cuts]
        if len(cuts) == 2:
            edges.append(np.array([start + reach]))
    return np.sort(np.concatenate(edges))
