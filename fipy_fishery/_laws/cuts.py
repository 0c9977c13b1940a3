"""Where to cut a function of which nothing is known beforehand, for each group of fish."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from .._types import Array, Indices, Values
from .kinds import Ages, Kind, of_sex

Function = Callable[[Values, Kind], Values]

# Points within a piece, just short of its ends, and what gives the upper half of their series.
_NODES = chebyshev.chebpts2(16) * (1 - 1e-7)
_TAIL = np.linalg.inv(chebyshev.chebvander(_NODES, _NODES.size - 1))[_NODES.size // 2 :].T
_FIRST_AGES = np.array([0.0, 0.5, 1.5, 4.0, np.inf])  # times 1 / k, from entry
_ROUGH = 1e-6  # a piece's tail times its width in 1 / k, as a share of the function's usual size
_MOST_HALVINGS = 20
_MOST_PIECES = 16  # that are still rough, for each group
_NARROWINGS = 4  # each by as many times as there are points
_POINTS = np.linspace(0.0, 1.0, 101)


def smooth_pieces(function: Function, ages: Ages, kinds: Kind, known: Array) -> Array:
    """The lengths between which a polynomial follows the function. `known` are some of them."""
    k = of_sex(ages.k, kinds)
    growth = ages.growth(kinds)
    oldest = growth.age(ages.greatest(kinds))
    first = np.minimum(_FIRST_AGES / k, oldest)
    edges = np.sort(np.hstack((first, growth.age(ages.reached(known, kinds)))))
    group = np.arange(len(edges)).repeat(edges.shape[1] - 1)
    start = edges[:, :-1].ravel()
    end = edges[:, 1:].ravel()
    found = [list(row) for row in edges[:, 1:-1]]
    size = 0.0
    for _ in range(_MOST_HALVINGS):
        own = kinds.of(group)
        points = (start + end)[:, None] / 2 + (end - start)[:, None] / 2 * _NODES
        values = function(ages.growth(own).length(points), own)
        size = size or float(np.median(values[values > 0]) if values.any() else 1.0)
        rough = np.abs(values @ _TAIL).sum(1) * (end - start) * np.max(k) > _ROUGH * size
        if not rough.any() or rough.sum() > _MOST_PIECES * len(edges):
            break
        middle = (start + end)[rough] / 2
        _add(found, group[rough], middle)
        group = np.tile(group[rough], 2)
        start = np.append(start[rough], middle)
        end = np.append(middle, end[rough])
    width = max(map(len, found))
    return growth.length(np.array([row + [0.0] * (width - len(row)) for row in found]))


def _add(found: list[list[float]], groups: Indices, ages: Array) -> None:
    for group, age in zip(groups.tolist(), ages.tolist(), strict=True):
        found[group].append(age)


def crossings(function: Function, levels: Array, ages: Ages, kinds: Kind) -> Array:
    """The length at which the function first reaches each level, or else the greatest."""
    low = (ages.entry_of(kinds) + 0 * kinds.l_inf) * np.ones(levels.size)
    high = ages.greatest(kinds) * np.ones(levels.size)
    own = kinds.of(np.s_[..., None])
    for _ in range(_NARROWINGS):
        width = high - low
        has_reached = function(low[..., None] + width[..., None] * _POINTS, own) >= levels[:, None]
        has_reached[..., -1] = True
        first = has_reached.argmax(-1)
        high = low + width * _POINTS[first]
        low = low + width * _POINTS[np.maximum(first - 1, 0)]
    return high


def remembered(find: Callable[[Kind], Array]) -> Callable[[Kind], Array]:
    """Every mesh and every rule asks for the cuts of the same few sets of groups."""
    known: dict[bytes, Array] = {}

    def recall(kinds: Kind) -> Array:
        key = kinds.l_inf.tobytes() + kinds.sex.tobytes()
        if key not in known:
            known[key] = find(kinds)
        return known[key]

    return recall
