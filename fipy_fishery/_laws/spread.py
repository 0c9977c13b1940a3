"""The spread of l_inf among recruits, as groups with their shares.

What a fish yields changes abruptly where its l_inf passes a size limit: as a power of the excess.
So the normal curve is cut at every such length, and each piece gets a Gauss rule of its own in
the square root of that excess. Totals are then smooth in the limit, and converge in a few groups.
"""

from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from .._case.schema import l_inf_range
from .._case.sections import Growth
from .._types import Array, Indices
from .bins import middles
from .biology import Biology

# Groups in each piece.
USUAL_NODES = 4
STEADY_NODES = 8
MOST_NODES = 32
_POINTS, _WEIGHTS = legendre.leggauss(96)
_SAME_CUT = 1e-6  # share of the range of l_inf


class Groups(NamedTuple):
    l_inf: Array
    sex: Indices
    shares: Array  # of the recruits


class _Rule(NamedTuple):
    """A quadrature over l_inf."""

    l_inf: Array
    weights: Array


Cuts = tuple[tuple[float, ...], ...]  # by sex


def cuts_within(growth: Growth, lengths: Iterable[float]) -> tuple[float, ...]:
    low, high = l_inf_range(growth)
    room = _SAME_CUT * (high - low)
    inside = sorted(length for length in set(lengths) if low + room < length < high - room)
    return tuple(length for before, length in pairwise([low, *inside]) if length > before + room)


def gauss_groups(biology: Biology, cuts: Cuts, nodes: int) -> Groups:
    def rule(growth: Growth, sex: int) -> _Rule:
        low, high = l_inf_range(growth)
        pieces = [_piece(growth, *ends, nodes) for ends in pairwise((low, *cuts[sex], high))]
        return _Rule(*np.hstack(pieces))

    return _of_all_sexes(biology, rule)


def even_groups(biology: Biology, count: int) -> Groups:
    """Many even groups, which suit no limit better than another, and show no steps in a profile."""

    def rule(growth: Growth, sex: int) -> _Rule:
        l_inf = middles(np.linspace(*l_inf_range(growth), count + 1))
        return _Rule(l_inf, _normal(growth, l_inf))

    return _of_all_sexes(biology, rule)


def _of_all_sexes(biology: Biology, rule: Callable[[Growth, int], _Rule]) -> Groups:
    """`rule` is asked only about a sex whose growth has a spread."""
    parts = []
    for sex, (growth, share) in enumerate(biology.sexes):
        own = rule(growth, sex) if growth.cv else _Rule(np.array([growth.l_inf]), np.ones(1))
        shares = share * own.weights / own.weights.sum()
        parts.append(Groups(own.l_inf, np.full(shares.size, sex), shares))
    return Groups(*map(np.concatenate, zip(*parts, strict=True)))


def _normal(growth: Growth, l_inf: Array) -> Array:
    return np.exp(-0.5 * ((l_inf / growth.l_inf - 1) / growth.cv) ** 2)


def _piece(growth: Growth, start: float, end: float, nodes: int) -> _Rule:
    """A Gauss rule with the normal curve itself as the weight, by Golub and Welsch's method."""
    root = (1 + _POINTS) / 2
    weights = _WEIGHTS * root * (end - start) * _normal(growth, start + (end - start) * root**2)
    basis, _ = np.linalg.qr(np.sqrt(weights)[:, None] * legendre.legvander(_POINTS, nodes - 1))
    roots, vectors = np.linalg.eigh(basis.T @ (root[:, None] * basis))
    return _Rule(start + (end - start) * roots**2, weights.sum() * vectors[0] ** 2)
