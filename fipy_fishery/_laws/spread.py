"""The spread of l_inf among recruits, as groups with their shares.

What a fish yields changes abruptly where its l_inf passes a size limit: as a power of the excess.
So the normal curve is cut at every such length, and each piece gets a Gauss rule of its own in
the square root of that excess. Totals are then smooth in the limit, and converge in a few groups.
"""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from .._case.schema import l_inf_range
from .._case.sections import Growth
from .._types import Array, Indices
from .bins import middles
from .kinds import FEMALE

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


def _of_females(l_inf: Array, shares: Array) -> Groups:
    return Groups(l_inf, np.full(l_inf.size, FEMALE), shares / shares.sum())


def cuts_within(growth: Growth, lengths: Iterable[float]) -> tuple[float, ...]:
    low, high = l_inf_range(growth)
    room = _SAME_CUT * (high - low)
    inside = sorted(length for length in set(lengths) if low + room < length < high - room)
    return tuple(length for before, length in pairwise([low, *inside]) if length > before + room)


def gauss_groups(growth: Growth, cuts: tuple[float, ...], nodes: int) -> Groups:
    low, high = l_inf_range(growth)
    if low == high:
        return _of_females(np.array([low]), np.ones(1))
    l_inf, shares = np.hstack(
        [_piece(growth, *ends, nodes) for ends in pairwise((low, *cuts, high))]
    )
    return _of_females(l_inf, shares)


def even_groups(growth: Growth, count: int) -> Groups:
    """Many even groups, for showing the stock by length, where a few would show as steps."""
    if not growth.cv:
        return gauss_groups(growth, (), 1)
    l_inf = middles(np.linspace(*l_inf_range(growth), count + 1))
    return _of_females(l_inf, _normal(growth, l_inf))


def _normal(growth: Growth, l_inf: Array) -> Array:
    return np.exp(-0.5 * ((l_inf / growth.l_inf - 1) / growth.cv) ** 2)


def _piece(growth: Growth, start: float, end: float, nodes: int) -> Array:
    """A Gauss rule with the normal curve itself as the weight, by Golub and Welsch's method."""
    root = (1 + _POINTS) / 2
    weights = _WEIGHTS * root * (end - start) * _normal(growth, start + (end - start) * root**2)
    basis, _ = np.linalg.qr(np.sqrt(weights)[:, None] * legendre.legvander(_POINTS, nodes - 1))
    roots, vectors = np.linalg.eigh(basis.T @ (root[:, None] * basis))
    return np.array([start + (end - start) * roots**2, weights.sum() * vectors[0] ** 2])
