"""Where a function that a user has written jumps."""

import numpy as np

from .._types import Curve

_SAMPLES = 2048
_STANDS_OUT = 1.5  # times the change two samples away
_LEAST_JUMP = 1e-6  # share of the greatest value


def jumps_of(function: Curve, low: float, high: float) -> tuple[float, ...]:
    """A jump is a change that survives when its interval is halved down to nothing."""
    points = np.linspace(low, high, _SAMPLES)
    values = np.broadcast_to(function(points), points.shape)
    change = np.pad(np.abs(np.diff(values)), 2, "reflect")
    odd = np.flatnonzero(change[2:-2] > _STANDS_OUT * np.maximum(change[:-4], change[4:]))
    start = points[odd]
    end = points[odd + 1]
    if not odd.size:
        return ()
    for _ in range(40):
        middle = (start + end) / 2
        left = np.abs(function(middle) - function(start)) > np.abs(function(end) - function(middle))
        start = np.where(left, start, middle)
        end = np.where(left, middle, end)
    return tuple(end[np.abs(function(end) - function(start)) > _LEAST_JUMP * np.abs(values).max()])
