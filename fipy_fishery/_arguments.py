"""Checks on the numbers that callers pass."""

import math
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any

from ._errors import InputError


def _scalar(value: Any) -> Any:
    """A plain number, so that a result's own scalars can be passed on."""
    return value.item() if getattr(value, "ndim", None) == 0 else value


def number(name: str, value: Any, low: float = 0.0, high: float = math.inf) -> float:
    """`value` as a finite float within [low, high]."""
    if isinstance(value, float) and low <= value <= high < math.inf:  # spares long lists the rest
        return float(value)
    value = _scalar(value)
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number; found {value!r}.")
    if not low <= float(value) <= high:
        allowed = f"at least {low:g}" if math.isinf(high) else f"from {low:g} to {high:g}"
        raise InputError(f"{name} is {float(value):g}, outside its range. Give a value {allowed}.")
    return float(value)


def count(name: str, value: Any, low: int, high: int) -> int:
    """`value` as a whole number within [low, high]."""
    value = _scalar(value)
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number; found {value!r}.")
    if not low <= int(value) <= high:
        raise InputError(f"{name} is {int(value):,}; the limits are {low:,} to {high:,}.")
    return int(value)


def listed(name: str, values: Iterable[Any], low: float, high: float, most: int) -> list[float]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"{name}s must be a list of numbers; found {values!r}.")
    found = list(values)
    count(f"The number of {name}s", len(found), 1, most)
    return [number(name, value, low, high) for value in found]
