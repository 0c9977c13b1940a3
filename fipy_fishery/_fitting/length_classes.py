"""The lengths that each row of a sheet stands for, and the classes in which they are fitted."""

import math

import numpy as np

from .._errors import InputError
from .._laws.laws import Laws
from .._tables.reader import Table
from .._types import Array

_WIDER = 1.5  # times the usual class
_WIDEST = 12  # times the usual class; a longer gap is only empty classes


def class_ends(table: Table, marks: str | None, fish: Array) -> tuple[Array, Array]:
    """In the sheet's unit. `marks` says whether a length is the middle or the lower bound."""
    column, chosen = table.columns["length"], table.values["position"].to_numpy()
    low, high = column.low.to_numpy()[chosen], column.high.to_numpy()[chosen]
    if np.unique(high[low == -np.inf]).size > 1:
        raise InputError(
            f"{table.name}: several classes have no lower end. Write each as a range, such as "
            "15-20."
        )
    if not (plain := low == high).any():
        return np.maximum(low, 0.0), high
    marks, given = marks or column.heading.marks, low[plain]
    step = _step(given)
    widths = _widths(table, given, fish[plain], step, marks)
    if marks is None and step > 0.004 * np.quantile(given, 0.99):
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
    return float(gaps[times.argmax()]) or 1e-6 if gaps.size else 1.0


def _widths(table: Table, given: Array, fish: Array, step: float, marks: str | None) -> Array:
    """All alike, unless many fish are in classes with a wide gap after them."""
    lengths, place = np.unique(given, return_inverse=True)
    gaps = np.diff(lengths)
    gaps = np.append(gaps, gaps[-1] if gaps.size else step)
    gaps[gaps > _WIDEST * step] = step
    is_tabled = "number" in table.columns and fish.sum() > 5 * lengths.size
    if is_tabled and fish[gaps[place] > _WIDER * step].sum() > 0.05 * fish.sum():
        if marks == "lower":
            return gaps[place]
        table.said.warnings.append(
            f"{table.name}: the classes are not evenly spaced, but each was taken as {step:g} "
            "wide. If some are wider, write them as ranges, such as 40-50."
        )
    return np.full(given.size, step)


def edges_of(low: Array, high: Array, width: float) -> Array:
    """The sheet's own, joined where they are much narrower than `width`. None parts a class."""
    if not low.size:
        raise InputError("No fish in the sample is of a length that the case has. Check the units.")
    closed = np.isfinite(high)
    step = float(np.median((high - low)[closed])) if closed.any() else width
    is_wide = high - low > _WIDER * step
    if step < width / _WIDER or np.unique(low).size > 400:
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
    """They lie between the usual readings, wherever an odd fish lies, and at round lengths."""
    joined, start = step * round(max(width / step, 1)), low.min()
    offsets, times = np.unique((low % step).round(6), return_counts=True)
    start -= (start - offsets[times.argmax()]) % joined
    return start + joined * np.arange(math.ceil((high.max() - start) / joined + 1e-9) + 1)


def with_plus_group(edges: Array, laws: Laws) -> Array:
    """The very longest fish show that some grow old, but the model is too crude to size them."""
    growth = laws.case.growth
    start = min(growth.l_inf * (1 + growth.cv * growth.cv_limit / 2), 0.95 * laws.maximum)
    first = np.searchsorted(edges, start - 1e-9)
    if first < edges.size and edges[first] > 0.96 * laws.maximum:
        first = max(first - 1, 0)
    return edges if first >= edges.size - 1 else np.append(edges[: first + 1], np.inf)
