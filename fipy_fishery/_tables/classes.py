"""Classes written as ranges: '20-59', '60+', '<20'."""

import math
import re
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from .numbers import Cell, to_number

_NUMBER = r"(\d[\d.,]*)"
_CLOSED = re.compile(rf"\[?{_NUMBER}\s*(?:[-\u2013\u2014]|to|a|bis|til)\s*<?\s*{_NUMBER}[\[\])]?")
_INTERVAL = re.compile(r"[(\[](\d[\d.]*), ?(\d[\d.]*)[)\]]")  # as R and pandas cut them
_ABOVE = re.compile(rf"{_NUMBER}\s*(?:[+-]|plus|and over|and up)|(?:>=?|\u2265|over)\s*{_NUMBER}")
_BELOW = re.compile(rf"(?:<=?|\u2264|under)\s*{_NUMBER}")


class Range(NamedTuple):
    low: float
    high: float


def bounds_in(cell: Cell) -> list[str]:
    """The numbers in a range, as text. Empty if the cell is no range."""
    text = cell.lower() if isinstance(cell, str) else ""
    match = next(
        filter(None, (p.fullmatch(text) for p in (_INTERVAL, _CLOSED, _ABOVE, _BELOW))), None
    )
    return [bound for bound in match.groups() if bound] if match else []


def to_range(cell: Cell, decimal: str) -> Range | None:
    bounds = [to_number(bound, decimal) for bound in bounds_in(cell)]
    numbers = [bound for bound in bounds if bound is not None]
    if not numbers or numbers != bounds:
        return None
    if len(numbers) == 2:
        return Range(*numbers) if numbers[0] < numbers[1] else None
    below = _BELOW.fullmatch(str(cell).lower())
    return Range(-math.inf, numbers[0]) if below else Range(numbers[0], math.inf)


def joined(ranges: Iterable[Range]) -> dict[Range, Range]:
    """'10-14' beside '15-19' runs up to 15: the written end is the last value recorded."""
    ordered = sorted(set(ranges))
    gaps = [round(after.low - before.high, 9) for before, after in pairwise(ordered)]
    step = max(
        (gap for gap in gaps if gap in (1, 0.1, 0.01, 0.001, 0.5)), key=gaps.count, default=0
    )
    following = [span.low for span in ordered[1:]] + [math.inf]
    return {
        span: Range(span.low, min(round(span.high + step, 9), max(limit, span.high)))
        for span, limit in zip(ordered, following, strict=False)
    }
