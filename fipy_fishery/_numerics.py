"""A root and a peak of a function of one number, with the package's own errors; and a limit."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from scipy.optimize import brentq, minimize_scalar

from ._errors import ConvergenceError, FisheryError
from ._types import Array, Values

Function = Callable[[float], float]
_ROOT_DIGITS = 1e-11  # as a share of the root
_PEAK_DIGITS = 1e-7
_ANY_RESOLUTION = 1e-300  # SciPy wants one above zero
_MOST_TRIALS = 2000  # enough to halve the whole range of floating-point numbers


class Point(NamedTuple):
    place: float
    value: float


def root(function: Function, start: float, end: float, resolution: float = 0.0) -> float:
    """The zero of a function between two places at which its signs differ."""
    try:
        return brentq(
            function,
            start,
            end,
            xtol=max(resolution, _ANY_RESOLUTION),
            rtol=_ROOT_DIGITS,
            maxiter=_MOST_TRIALS,
        )
    except (RuntimeError, ValueError) as error:
        if isinstance(error, FisheryError):  # the function's own
            raise
        raise ConvergenceError(f"A search for a root did not settle: {error}") from error


def climb(function: Function, low: float, high: float, resolution: float) -> Point:
    """A peak of a function between two places."""
    found = minimize_scalar(
        lambda place: -function(float(place)), bounds=(low, high), options={"xatol": resolution}
    )
    return Point(float(found.x), -float(found.fun))


def peak_among(function: Function, places: Array, values: Array) -> float:
    """The peak beside the highest of the values. NaN if that is at an end."""
    best = int(values.argmax())
    if best in (0, places.size - 1):
        return math.nan
    return climb(function, places[best - 1], places[best + 1], _PEAK_DIGITS * places[best]).place


def first_fall(function: Function, places: Array) -> float:
    """The first place at which a function that is positive reaches zero. NaN if it does not."""
    for start, end in pairwise(places):
        if function(end) < 0 <= function(start):
            return root(function, start, end, _ROOT_DIGITS * abs(end - start))
    return math.nan


def extrapolate(coarse: Values, fine: Values, ratio: float = 2, order: int = 2) -> Values:
    """Richardson's rule, where the fine mesh has `ratio` times the cells."""
    return fine + (fine - coarse) / (ratio**order - 1)
