"""The lengths that each row of a sheet stands for, and the classes in which they are fitted."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._errors import InputError
from .._laws.laws import Laws
from .._numbers import ROUND_OFF
from .._tables.reader import Table
from .._types import Array, Indices

_WIDER = 1.5  # times the usual class
_WIDEST = 12  # times the usual class; a longer gap is only empty classes
_FINE_STEP = 0.004  # share of the longest fish, under which a mark does not matter
_HAIR = 1e-6  # share of a class, so that a length on an edge falls to one side
_MOSTLY = 0.7  # share of neighbours
_UNEVEN = 1.2  # widest class over narrowest
_FEW_FISH = 0.05  # share
_PLUS_FROM = 0.95  # share of the greatest length
_PLUS_BY = 0.96
_NEXT_CLASS = 1.5  # steps; a wider gap skips a class
_TABLED_FISH = 5  # in a class on average, for a sheet to be a table of counts
_MOST_OWN_CLASSES = 400


class Classes(NamedTuple):
    """The ends of each row's class of length."""

    low: Array
    high: Array
    fish: Array
    year: Indices  # counted from 0


def class_ends(table: Table, marks: str | None, fish: Array, year: Array) -> tuple[Array, Array]:
    """The classes, in the sheet's unit. `marks` says if a length is a middle or a lower bound."""
    column = table.columns["length"]
    chosen = table.kept
    low = column.low.to_numpy()[chosen]
    high = column.high.to_numpy()[chosen]
    if np.unique(high[low == -np.inf]).size > 1:
        raise InputError(
            f"{table.name}: several classes have no lower end. Write each as a range, such as "
            "15-20."
        )
    if not (plain := low == high).any():
        return np.maximum(low, 0.0), high
    marks = marks or column.heading.marks
    given = low[plain]
    step = _step(given)
    widths = _widths_by_year(given, year[plain])
    if widths is None:
        widths = _widths(table, given, fish[plain], step, marks)
    else:
        step = widths.max()
        table.said.notes.append(
            f"{table.name}: the classes differ in width by year, so all were put in the widest."
        )
    if marks is None and step > _FINE_STEP * np.quantile(given, 0.99):
        table.said.notes.append(
            f"{table.name}: took each length as the middle of a class {step:g} wide. If they were "
            "rounded down, use --classes lower."
        )
    low[plain] = given if marks == "lower" else given - widths / 2
    high[plain] = low[plain] + widths
    return np.maximum(low, 0.0), high


def _step(lengths: Array) -> float:
    """The commonest gap between the lengths recorded."""
    gaps, times = np.unique(np.diff(np.unique(lengths)).round(6), return_counts=True)
    return float(gaps[times.argmax()]) or _HAIR if gaps.size else 1.0


def _widths_by_year(given: Array, year: Array) -> Array | None:
    """None unless some years are clearly recorded in wider classes than others."""
    widths = np.zeros(given.size)
    for one in np.unique(year):
        lengths = np.unique(given[year == one])
        gaps = np.diff(lengths) / _step(lengths)
        is_clear = (
            gaps.size >= 4
            and np.allclose(gaps, gaps.round())
            and (gaps < _NEXT_CLASS).mean() > _MOSTLY
        )
        widths[year == one] = _step(lengths) if is_clear else _step(given)
    return widths if widths.max() > _UNEVEN * widths.min() else None


def _widths(table: Table, given: Array, fish: Array, step: float, marks: str | None) -> Array:
    """All alike, unless many fish are in classes with a wide gap after them."""
    lengths, place = np.unique(given, return_inverse=True)
    gaps = np.diff(lengths)
    gaps = np.append(gaps, gaps[-1] if gaps.size else step)
    gaps[gaps > _WIDEST * step] = step
    is_tabled = "number" in table.columns and fish.sum() > _TABLED_FISH * lengths.size
    if is_tabled and fish[gaps[place] > _WIDER * step].sum() > _FEW_FISH * fish.sum():
        if marks == "lower":
            return gaps[place]
        table.said.warnings.append(
            f"{table.name}: the classes are not evenly spaced, but each was taken as {step:g} "
            "wide. If some are wider, write them as ranges, such as 40-50."
        )
    return np.full(given.size, step)


def counts_by_class(rows: Classes, width: float, laws: Laws) -> tuple[Array, Array]:
    """The edges of the classes that are fitted, and the fish by year and class."""
    if not rows.low.size:
        raise InputError("No fish in the sample is of a length that the case has. Check the units.")
    is_closed = np.isfinite(rows.high)
    widths = pd.Series((rows.high - rows.low)[is_closed]).groupby(rows.year[is_closed]).median()
    if widths.max() > _UNEVEN * widths.min() and widths.max() > width / _WIDER:
        return _in_the_widest(rows, widths.idxmax(), widths.max(), laws)
    edges = with_plus_group(edges_of(rows.low, rows.high, width), laws)
    middle = np.where(is_closed, (rows.low + rows.high) / 2, rows.low * (1 + ROUND_OFF))
    counts = np.zeros((rows.year.max() + 1, edges.size - 1))
    np.add.at(counts, (rows.year, np.searchsorted(edges, middle, "right") - 1), rows.fish)
    return edges, counts


def _in_the_widest(rows: Classes, year: int, width: float, laws: Laws) -> tuple[Array, Array]:
    """The classes of that year serve all. A narrower one that they part is shared between them."""
    anchor = rows.low[rows.year == year].max()
    high = np.where(np.isfinite(rows.high), rows.high, rows.low + _HAIR * width)
    first = (rows.low.min() - anchor) / width + _HAIR
    last = (high.max() - anchor) / width - ROUND_OFF
    edges = np.maximum(anchor + width * np.arange(math.floor(first), math.ceil(last) + 1), 0.0)
    if np.isinf(rows.high).any():
        edges = np.append(edges[edges <= rows.low[np.isinf(rows.high)].min() + ROUND_OFF], np.inf)
    edges = with_plus_group(edges, laws)
    table = pd.DataFrame({"year": rows.year, "low": rows.low, "high": high, "fish": rows.fish})
    counts = np.zeros((rows.year.max() + 1, edges.size - 1))
    for (place, start, end), fish in table.groupby(["year", "low", "high"])["fish"].sum().items():
        counts[place] += fish * np.diff(np.clip((edges - start) / (end - start), 0, 1).round(6))
    return edges, counts


def edges_of(low: Array, high: Array, width: float) -> Array:
    """The sheet's own, joined where they are much narrower than `width`. None parts a class."""
    closed = np.isfinite(high)
    step = float(np.median((high - low)[closed])) if closed.any() else width
    is_wide = high - low > _WIDER * step
    if step < width / _WIDER or np.unique(low).size > _MOST_OWN_CLASSES:
        edges = np.union1d(
            _even_edges(low[~is_wide], high[~is_wide], step, width), [low[is_wide], high[is_wide]]
        )
    else:
        edges = np.union1d(low, high)
    edges = edges[np.append(True, np.diff(edges) > step / 3)]
    for start, end in np.unique([low[is_wide], high[is_wide]], axis=1).T:
        edges = edges[(edges < start + step / 3) | (edges >= end - step / 3)]
    return edges


def _even_edges(low: Array, high: Array, step: float, width: float) -> Array:
    """Edges between the usual readings, wherever an odd fish lies, and at round lengths."""
    joined = step * round(max(width / step, 1))
    start = low.min()
    offsets, times = np.unique((low % step).round(6), return_counts=True)
    start -= (start - offsets[times.argmax()]) % joined
    return start + joined * np.arange(math.ceil((high.max() - start) / joined + ROUND_OFF) + 1)


def with_plus_group(edges: Array, laws: Laws) -> Array:
    """The very longest fish show that some grow old, but the model is too crude to size them."""
    growth = laws.case.growth
    start = min(
        growth.l_inf * (1 + growth.cv * growth.cv_limit / 2), _PLUS_FROM * laws.biology.maximum
    )
    first = int(np.searchsorted(edges, start - ROUND_OFF))
    if first < edges.size and edges[first] > _PLUS_BY * laws.biology.maximum:
        first = max(first - 1, 0)
    return edges if first >= edges.size - 1 else np.append(edges[: first + 1], np.inf)
