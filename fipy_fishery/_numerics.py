"""A root, a peak and a smooth curve in one dimension.

SciPy has all three, and the tests hold these to it. But importing them takes half a second,
which is longer than most commands spend solving.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ._errors import ConvergenceError
from ._types import Array

Function = Callable[[float], float]
_GOLDEN = (3 - math.sqrt(5)) / 2


class Point(NamedTuple):
    place: float
    value: float


def root(function: Function, start: float, end: float, resolution: float = 0.0) -> float:
    """Between two places where the signs differ, by Chandrupatla's method, to 11 digits at best."""
    new, across = (Point(float(place), function(float(place))) for place in (start, end))
    share = min(max(new.value / (new.value - across.value or 1.0), 0.01), 0.99)
    for _ in range(2000):
        best = min(new, across, key=lambda point: abs(point.value))
        least = (resolution + 1e-11 * abs(best.place)) / abs(across.place - new.place or 1e-300)
        if best.value == 0 or least >= 1:
            return best.place
        place = new.place + min(max(share, least / 2), 1 - least / 2) * (across.place - new.place)
        trial = Point(place, function(place))
        old, across = (new, across) if (trial.value > 0) == (new.value > 0) else (across, new)
        new, share = trial, _next_share(trial, across, old)
    raise ConvergenceError("A search for a root did not settle.")


def _next_share(new: Point, across: Point, old: Point) -> float:
    """By an inverse parabola through the three where that is monotone; else by halving."""
    (a, fa), (b, fb), (c, fc) = new, across, old
    along, risen = (a - b) / (c - b), (fa - fb) / (fc - fb)
    if not 1 - math.sqrt(max(1 - along, 0.0)) < risen < math.sqrt(max(along, 0.0)):
        return 0.5
    return fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)


def climb(function: Function, low: float, high: float, resolution: float) -> Point:
    """A peak between two places, by Brent's mix of parabolas and golden sections."""
    place = low + _GOLDEN * (high - low)
    best, step, earlier_step = [Point(place, function(place))], 0.0, 0.0
    while max((top := best[0].place) - low, high - top) > 2 * (
        least := resolution / 3 + 1e-8 * abs(top)
    ):
        farther, shift = low - top if top - low > high - top else high - top, _to_vertex(best)
        if abs(shift) < abs(earlier_step) / 2 and low < top + shift < high:
            earlier_step, step = step, shift * (low + least < top + shift < high - least)
        else:
            earlier_step, step = farther, _GOLDEN * farther
        place = top + (step if abs(step) > least else math.copysign(least, farther))
        trial = Point(place, function(place))
        winner, loser = (place, top) if trial.value >= best[0].value else (top, place)
        low, high = (loser, high) if loser < winner else (low, loser)
        best = sorted([trial, *best], key=lambda point: -point.value)[:3]
    return Point(float(best[0].place), float(best[0].value))


def _to_vertex(points: list[Point]) -> float:
    """From the first point, along the parabola through all three."""
    if len(points) < 3:
        return math.inf
    (a, fa), (b, fb), (c, fc) = points
    first, second = (b - a) * (fa - fc), (c - a) * (fa - fb)
    return (
        ((b - a) * first - (c - a) * second) / (2 * (first - second))
        if first != second
        else math.inf
    )


def smooth_curve(places: Array, values: Array, at: Array) -> Array:
    """Cubic pieces through the points, with no new peak between them."""
    widths = np.diff(places)
    rises = np.diff(values) / widths
    before, after = np.append(rises[0], rises), np.append(rises, rises[-1])
    steepest = 3 * np.minimum(np.abs(before), np.abs(after)) * (np.sign(before) == np.sign(after))
    slopes = np.clip(np.gradient(values, places), -steepest, steepest)
    i = np.clip(np.searchsorted(places, at) - 1, 0, widths.size - 1)
    part = (at - places[i]) / widths[i]
    bend = (1 - part) * (slopes[i] - rises[i]) - part * (slopes[i + 1] - rises[i])
    return values[i] + widths[i] * part * (rises[i] + (1 - part) * bend)
