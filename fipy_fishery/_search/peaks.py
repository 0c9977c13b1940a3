"""The peaks of a function of one number, and the stretches on which it is positive."""

from itertools import pairwise

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator

from .._numbers import ALMOST_ZERO
from .._numerics import Function, Point, climb
from .._types import Array, Flags

Stretch = tuple[float, float]
_SPLINE_POINTS = 8000
_TIE = 1e-7  # values nearer than this share are equal, as far as the Picard tolerance can tell
_PROMINENCE = 1e-3  # share of the curve's height that a dip needs to part two peaks
_TILT = 1e-12  # share of the curve's height
_NEAR_END = 1e-2  # likewise
_SAME_PLACE = 1e-6  # share of the range
_NEAR_BEST = 0.01  # share of the best value


def peaks_of(values: Array) -> list[int]:
    """The local maxima, ends included, that a real dip parts from every higher point."""
    rises = np.diff(values)
    if (np.diff(1 * (rises > 0)) <= 0).all():  # one hill, which spares a slow import
        return [int(values.argmax())]
    from scipy.signal import find_peaks

    # The tilt lets the first of equal peaks count as the higher.
    tilted = values - _TILT * np.ptp(values) * np.arange(values.size)
    found, _ = find_peaks(
        np.pad(tilted, 1, constant_values=-np.inf), prominence=_PROMINENCE * np.ptp(values)
    )
    return (found - 1).tolist()


def highest(
    function: Function, nodes: Array, values: Array, stretches: list[Stretch], precision: float
) -> Point:
    """The highest point within the stretches, given rough values at the nodes."""
    options = []
    for low, high in stretches:
        points = np.unique([low, *nodes[(nodes > low) & (nodes < high)], high])
        options.append(_highest_in(function, points, np.interp(points, nodes, values), precision))
    return max(options, key=lambda peak: peak.value)


def _highest_in(function: Function, nodes: Array, values: Array, precision: float) -> Point:
    """An end wins a tie."""
    options = []
    for i in peaks_of(values):
        low = nodes[max(i - 1, 0)]
        high = nodes[min(i + 1, nodes.size - 1)]
        options += [climb(function, low, high, precision)] if high > low else []
    for end in (-1, 0):
        if values[end] >= values.max() - _NEAR_END * np.ptp(values):
            options.append(Point(float(nodes[end]), function(nodes[end])))
    best = max(peak.value for peak in options)
    return [peak for peak in options if peak.value >= best - _TIE * abs(best)][-1]


def positive_stretches(places: Array, values: Array) -> list[Stretch]:
    """The stretches where values are positive, with zeros found between the points."""
    above = values > 0
    i = np.flatnonzero(above[1:] != above[:-1])
    zeros = places[i] + (places[i + 1] - places[i]) * values[i] / (values[i] - values[i + 1])
    return stretches_between(places, above, list(zeros))


def stretches_between(places: Array, is_inside: Flags, changes: list[float]) -> list[Stretch]:
    """The stretches that are inside, from where that changes between the places."""
    edges = list(changes)
    if is_inside[0]:
        edges.insert(0, places[0])
    if is_inside[-1]:
        edges.append(places[-1])
    return list(zip(edges[::2], edges[1::2], strict=True))


def near_best(places: Array, values: Array, best: Point) -> Stretch:
    """The stretch around the best in which the value is within 1% of its own."""
    apart = np.abs(places - best.place) > _SAME_PLACE * np.ptp(places)
    nodes = np.append(places[apart], best.place)
    heights = np.append(values[apart], best.value)
    order = nodes.argsort()
    fine = np.union1d(np.linspace(nodes.min(), nodes.max(), 2001), [best.place])
    curve = PchipInterpolator(nodes[order], heights[order])(fine)
    found = positive_stretches(
        fine, curve - best.value + _NEAR_BEST * abs(best.value) + ALMOST_ZERO
    )
    return next(
        ((low, high) for low, high in found if low <= best.place <= high), (best.place, best.place)
    )


def spline_peaks(places: Array, curves: Array, bends: list[float]) -> tuple[Array, Array]:
    """Where each curve is highest, and its height there. No spline passes through a bend."""
    ends = np.unique([0, *np.searchsorted(places[:-1], bends), places.size - 1])
    fine = []
    heights = []
    for start, end in pairwise(ends):
        nodes = places[start : end + 1]
        count = 2 + int(_SPLINE_POINTS * np.ptp(nodes) / np.ptp(places))
        fine.append(np.linspace(nodes[0], nodes[-1], count))
        heights.append(CubicSpline(nodes, curves[:, start : end + 1], axis=1)(fine[-1]))
    height = np.hstack(heights)
    return np.concatenate(fine)[height.argmax(1)], height.max(1)
