"""A function of a fish's length and kind, and the shapes that are built in."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._numbers import ALMOST_ZERO, LOGIT_95, MOST_EXPONENT
from .._types import Array, Values
from .bins import middles
from .cuts import remembered
from .kinds import FEMALE, Kind

# Where a logistic curve is cut for quadrature, in units of its scale.
_LOGISTIC_CUTS = (-24, -16, -10, -6, -3.5, -1.5, 0, 1.5, 3.5, 6, 10, 16, 24)
_RISES = np.array([1e-3, 0.03, 0.3, 0.8])  # shares of a law's greatest value


@dataclass(frozen=True)
class Law:
    """The function, and the lengths at which quadrature should cut it."""

    at: Callable[[Values, Kind], Values]
    breaks: tuple[float, ...] = ()  # for all fish
    own_breaks: Callable[[Kind], Array] | None = None  # by group, given their kinds as a column
    rises: tuple[float, ...] | None = ()  # where it may rise sharply; None: at any of its breaks
    jumps: bool = False

    @property
    def is_smooth(self) -> bool:
        return not (self.breaks or self.own_breaks)

    def cuts(self, kinds: Kind) -> Array:
        """All its breaks, by group. `kinds` is a column."""
        shared = _for_each(kinds, self.breaks)
        return np.hstack((shared, self.own_breaks(kinds))) if self.own_breaks else shared

    def onsets(self, kinds: Kind) -> Array:
        """The few lengths from which it may be far greater than before, by group."""
        if self.rises is not None:
            return _for_each(kinds, self.rises)
        return self._known_onsets(kinds)

    @cached_property
    def _known_onsets(self) -> Callable[[Kind], Array]:
        return remembered(self._find_onsets)

    def _find_onsets(self, kinds: Kind) -> Array:
        inside = np.minimum(self.cuts(kinds), kinds.l_inf)
        cuts = np.sort(np.hstack((inside, kinds.l_inf, kinds.l_inf)))
        values = self.at(middles(cuts.T).T, kinds) + 0 * cuts[:, 1:]
        has_risen = values[..., None] >= _RISES * values.max(1)[:, None, None]
        return np.take_along_axis(cuts, has_risen.argmax(1), 1)

    def __mul__(self, other: "Law") -> "Law":
        def own_breaks(kinds: Kind) -> Array:
            return np.hstack([law.own_breaks(kinds) for law in (self, other) if law.own_breaks])

        return Law(
            lambda length, kind: self.at(length, kind) * other.at(length, kind),
            self.breaks + other.breaks,
            own_breaks if self.own_breaks or other.own_breaks else None,
            None if self.rises is None or other.rises is None else self.rises + other.rises,
            self.jumps or other.jumps,
        )

    def times(self, factor: float) -> "Law":
        if factor == 1:
            return self
        return replace(self, at=lambda length, kind: factor * self.at(length, kind))


def _for_each(kinds: Kind, lengths: Sequence[float]) -> Array:
    rows = np.empty((len(kinds.l_inf), len(lengths)))
    rows[:] = lengths
    return rows


def constant(value: float) -> Law:
    return Law(lambda length, kind: 0.0 * length + value)


def power(coefficient: float, exponent: float, reference: float = 1.0) -> Law:
    return Law(lambda length, kind: coefficient * (length / reference) ** exponent)


def logistic(l50: float, l95: float) -> Law:
    """A logistic curve, which falls with length where l95 is the shorter."""
    scale = (l95 - l50) / LOGIT_95
    return Law(
        lambda length, kind: 1 / (1 + np.exp(np.minimum((l50 - length) / scale, MOST_EXPONENT))),
        tuple(l50 + scale * cut for cut in _LOGISTIC_CUTS),
        rises=(l50,) if scale > 0 else (),
    )


def log_logistic(l50: float, steepness: float) -> Law:
    rising = logistic(0.0, LOGIT_95 / steepness)

    def at(length: Values, kind: Kind) -> Values:
        return rising.at(np.log(np.maximum(length, ALMOST_ZERO) / (l50 or ALMOST_ZERO)), kind)

    breaks = tuple(l50 * math.exp(min(cut / steepness, 50)) for cut in _LOGISTIC_CUTS)
    return Law(at, breaks, rises=(l50,))


def steps(edges: Array, levels: Array) -> Law:
    """A law that is levels[0] below the first edge, levels[1] from there to the second, and on."""
    return Law(
        lambda length, kind: levels[np.searchsorted(edges, length, "right")],
        tuple(edges),
        rises=None,
        jumps=True,
    )


def from_length(length: float) -> Law:
    return steps(np.array([length]), np.array([0.0, 1.0]))


def lines(lengths: Array, levels: Array) -> Law:
    return Law(lambda length, kind: np.interp(length, lengths, levels), tuple(lengths), rises=None)


def stretched(law: Law, stretch: Callable[[Kind], Values]) -> Law:
    """The law of a female that is so many times smaller, in length and in l_inf."""

    def smaller(kind: Kind) -> Kind:
        return Kind(kind.l_inf / stretch(kind), 0 * kind.sex + FEMALE)

    return Law(
        lambda length, kind: law.at(length / stretch(kind), smaller(kind)),
        own_breaks=lambda kinds: law.cuts(smaller(kinds)) * stretch(kinds),
        jumps=law.jumps,
    )


def by_sex(*laws: Law) -> Law:
    """The females' law and the males'. Each is asked only about its own fish."""

    def at(length: Values, kind: Kind) -> Array:
        length, l_inf, sex = np.broadcast_arrays(length, *kind)
        values = np.empty(length.shape)
        for own, law in enumerate(laws):
            chosen = sex == own
            values[chosen] = law.at(length[chosen], Kind(l_inf[chosen], own))
        return values

    def cuts(kinds: Kind) -> Array:
        rows = {own: np.flatnonzero(kinds.sex == own) for own in np.unique(kinds.sex).tolist()}
        found = {own: laws[own].cuts(kinds.of(chosen)) for own, chosen in rows.items()}
        padded = kinds.l_inf * np.ones(max(lengths.shape[1] for lengths in found.values()))
        for own, lengths in found.items():
            padded[rows[own], : lengths.shape[1]] = lengths
        return padded

    may_rise = any(law.rises != () for law in laws)
    return Law(at, (), cuts, None if may_rise else (), any(law.jumps for law in laws))
