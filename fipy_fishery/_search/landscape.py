"""The highest allowed point of a unit cube: a lattice, then climbs from its best points."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from .._numbers import ROUND_OFF
from .._types import Array

_STEP = 1e-3  # for gradients, as a share of each range: well above the Picard tolerance
_SAFETY = 1e-7  # SLSQP meets a constraint only to its tolerance
_TYPICAL_POINT = 0.4  # at which the objective's scale is taken
_CONSTRAINT_STEP = 1e-6
_TIE = 1e-7  # share, within the tolerance of the Picard sweeps
_APART = 1.5  # steps of the lattice: farther than a neighbour


class Thoroughness(NamedTuple):
    sides: tuple[int, ...]  # points on each side of the lattice, by the number of axes
    climbs: int


QUICK_RUNS = Thoroughness((33, 15, 8, 6, 4), 4)
RUNS_ALONG_A_COAST = Thoroughness((11, 6, 4, 3, 3), 2)  # a reserve and a size are often two peaks
SLOW_RUNS = Thoroughness((9, 5, 3, 3, 3), 1)


class Landscape(NamedTuple):
    size: int  # its axes
    values: Callable[[Sequence[Array]], Array]
    margins: Callable[[Array], Array]  # a point is allowed if none is negative
    is_constrained: bool
    thoroughness: Thoroughness

    def margin(self, point: Array) -> float:
        return float(self.margins(point).min())


def starts(landscape: Landscape, uppers: list[int]) -> list[Array]:
    """The best points of an even lattice, none next to another. `uppers` are some axes."""
    size = landscape.size
    per_side = landscape.thoroughness.sides[size - 1]
    points = np.stack(np.meshgrid(*[np.linspace(0, 1, per_side)] * size), -1).reshape(-1, size)
    shortfall = np.maximum([-landscape.margin(point) for point in points], 0.0)
    values = landscape.values(list(points))
    ranked = np.lexsort((-values, shortfall)).tolist()
    chosen: list[int] = []
    for index in ranked:
        is_apart = all(
            np.abs(points[index] - points[other]).max() > _APART / (per_side - 1)
            for other in chosen
        )
        # Rules that catch nothing all earn the same, and there is no slope to climb from them.
        if is_apart and values[index] not in values[chosen]:
            chosen.append(index)
    chosen = chosen[: landscape.thoroughness.climbs]
    if uppers:  # a slot and a plain minimum size are often two peaks
        is_wide = (points[:, uppers] == 1).all(1)
        chosen += [i for i in ranked if is_wide[i] and values[i] not in values[chosen]][:1]
    return list(points[chosen])


def climbed(landscape: Landscape, start: Array) -> Array:
    def loss(point: Array) -> tuple[float, Array]:
        ahead, behind = (
            np.clip(point + sign * _STEP * np.eye(point.size), 0, 1) for sign in (1, -1)
        )
        values = -landscape.values([point, *ahead, *behind]) / scale
        rise = values[1 : 1 + point.size] - values[1 + point.size :]
        return values[0], rise / np.diag(ahead - behind)

    scale = float(np.abs(landscape.values([start, np.full(start.size, _TYPICAL_POINT)])).max())
    scale = scale or 1.0
    limits = {"type": "ineq", "fun": lambda point: landscape.margins(point) - _SAFETY}
    return minimize(
        loss,
        start,
        jac=True,
        method="SLSQP",
        bounds=[(0, 1)] * start.size,
        constraints=[limits] if landscape.is_constrained else [],
        options={"ftol": ROUND_OFF, "maxiter": 60, "eps": _CONSTRAINT_STEP},
    ).x.clip(0, 1)


def best_of(landscape: Landscape, points: list[Array]) -> Array:
    """The highest that is allowed; or where none is, the nearest."""
    margins = np.array([landscape.margin(point) for point in points])
    allowed = [point for point, margin in zip(points, margins, strict=True) if margin >= 0]
    return allowed[landscape.values(allowed).argmax()] if allowed else points[margins.argmax()]


def summit(landscape: Landscape, uppers: list[int]) -> Array:
    if not landscape.size:
        return np.zeros(0)
    first = starts(landscape, uppers)
    return best_of(landscape, [climbed(landscape, start) for start in first] + first)


def snapped_to_ends(landscape: Landscape, point: Array) -> Array:
    """A limit that gains nothing, such as an upper length that no fish reaches, is dropped."""
    for axis in range(point.size):
        for end in (1.0, 0.0):
            moved = np.where(np.arange(point.size) == axis, end, point)
            here, there = landscape.values([point, moved])
            if there >= here - _TIE * abs(here) and landscape.margin(moved) >= 0:
                point = moved
                break
    return point
