"""A sheet of measured fish, as counts by year and class of length."""

import math
from dataclasses import dataclass, replace

import numpy as np

from .._errors import InputError
from .._laws.laws import Laws
from .._tables.reader import Table
from .._tables.request import Remarks
from .._tables.units import factor
from .._types import Array

_CLASSES_TO_L_INF = 50  # into which single fish are put
_FARTHEST = 1.02  # times the greatest length: a longer fish is taken for a mistake
_MANY = 1e6  # fish in a year; nobody measures so many


@dataclass(frozen=True)
class Sample:
    name: str
    edges: Array
    years: Array  # 0 where the sheet gives none
    counts: Array  # by year and class
    are_counts: bool  # of fish that were measured, and not raised numbers or percentages
    said: Remarks


def sample_of(
    table: Table, laws: Laws, marks: str | None, width: float | None, size: float | None
) -> Sample:
    """`marks` says whether a length is the middle or the lower bound of its class."""
    table, unit = _usable(table), laws.case.units.length
    scale = factor("length", table.unit("length") or unit, unit)
    if table.unit("length") is None:
        table.said.notes.append(f"{table.name}: took the lengths to be in {unit}, like the case.")
    low, high = (ends * scale for ends in _class_ends(table, marks))
    fish = table.values["number"].to_numpy() if "number" in table.columns else np.ones(low.size)
    middle = np.where(np.isfinite(high), (low + high) / 2, low * (1 + 1e-9))
    _doubt_the_range(table, laws, middle, fish)
    inside = (fish > 0) & (middle < _FARTHEST * laws.maximum) & (high > laws.entry)
    edges = _edges(low[inside], high[inside], width or laws.case.growth.l_inf / _CLASSES_TO_L_INF)
    edges = _with_plus_group(edges, laws)
    year = table.values["year"].to_numpy() if "year" in table.columns else np.zeros(low.size)
    years, row = np.unique(year[inside], return_inverse=True)
    column = np.searchsorted(edges, middle[inside], "right") - 1
    counts = np.zeros((years.size, edges.size - 1))
    np.add.at(counts, (row, column), fish[inside])
    if empty := sorted(set(year) - set(years)):
        table.said.notes.append(f"{table.name}: no fish in {', '.join(f'{y:g}' for y in empty)}.")
    are_counts = _are_counts(table, counts, size)
    counts = counts * (size / counts.sum(1, keepdims=True)) if size else counts
    return Sample(table.name, edges, years, counts, are_counts, table.remarks())


def _usable(table: Table) -> Table:
    if "number" in table.columns and (negative := table.values["number"] < 0).any():
        raise InputError(f"{table.name}, line {negative.idxmax()}: a negative count of fish.")
    # One line may hold several classes, so a row is known by its position.
    placed = replace(table, values=table.values.assign(position=np.arange(len(table.values))))
    table = placed.complete_rows()
    is_count = "number" in table.columns  # whose first class may well start at 0
    lengths = table.values["length"]
    return table.without(
        np.isfinite(lengths) & (lengths < 0 if is_count else lengths <= 0),
        "with a length of 0 or less",
    )


def _class_ends(table: Table, marks: str | None) -> tuple[Array, Array]:
    column, chosen = table.columns["length"], table.values["position"].to_numpy()
    low, high = np.maximum(column.low.to_numpy()[chosen], 0.0), column.high.to_numpy()[chosen]
    if not (plain := low == high).any():
        return low, high
    step, marks = _step(low[plain]), marks or column.heading.marks
    if marks is None and "number" in table.columns:
        table.said.notes.append(
            f"{table.name}: took each length as the middle of a class {step:g} wide. For lower "
            "bounds, use --classes lower."
        )
    start = low if marks == "lower" else low - step / 2
    return np.where(plain, start, low), np.where(plain, start + step, high)


def _step(lengths: Array) -> float:
    """The commonest gap between the lengths recorded."""
    gaps, times = np.unique(np.diff(np.unique(lengths)).round(6), return_counts=True)
    return float(gaps[times.argmax()]) or 1e-6 if gaps.size else 1.0


def _edges(low: Array, high: Array, width: float) -> Array:
    """The sheet's own, joined where they are much narrower than `width`."""
    if not low.size:
        raise InputError("No fish in the sample is of a length that the case has. Check the units.")
    closed = np.isfinite(high)
    step = float(np.median((high - low)[closed])) if closed.any() else width
    start, end = low.min(), np.where(closed, high, low + step).max()
    if step < width / 1.5 or np.unique(low).size > 400:
        joined = step * round(max(width / step, 1))
        # Edges lie between the usual readings, wherever an odd fish lies, and at round lengths.
        offsets, times = np.unique((low % step).round(6), return_counts=True)
        start -= (start - offsets[times.argmax()]) % joined
        return start + joined * np.arange(math.ceil((end - start) / joined + 1e-9) + 1)
    edges = np.unique(np.concatenate((low, high[closed])).round(7))
    edges = edges[np.append(True, np.diff(edges) > step / 3)]
    return edges if closed.all() else np.append(edges[edges <= low[~closed].min()], np.inf)


def _with_plus_group(edges: Array, laws: Laws) -> Array:
    """The very longest fish show that some grow old, but the model is too crude to size them."""
    growth = laws.case.growth
    start = min(growth.l_inf * (1 + growth.cv * growth.cv_limit / 2), 0.95 * laws.maximum)
    first = np.searchsorted(edges, start - 1e-9)
    if first < edges.size and edges[first] > 0.96 * laws.maximum:
        first = max(first - 1, 0)
    return edges if first >= edges.size - 1 else np.append(edges[: first + 1], np.inf)


def _doubt_the_range(table: Table, laws: Laws, lengths: Array, fish: Array) -> None:
    unit, top, total = laws.case.units.length, laws.maximum, fish.sum()
    if not total:
        raise InputError(f"{table.name}: there are no fish.")
    beyond = (lengths > top) & (fish > 0)
    cure = "Check growth.l_inf, and give the sheet's unit with --length-unit."
    if fish[beyond].sum() > 0.2 * total:
        raise InputError(
            f"{table.name}: {fish[beyond].sum() / total:.0%} of the fish are longer than the "
            f"case's greatest length, {top:.4g} {unit}. {cure}"
        )
    if fish[lengths > 0.2 * top].sum() < 0.005 * total:
        raise InputError(
            f"{table.name}: hardly a fish is a fifth of the case's greatest length, {top:.4g} "
            f"{unit}. {cure}"
        )
    if beyond.any():
        lines = list(dict.fromkeys(table.values.index[beyond]))
        listing = ", ".join(map(str, lines[:8])) + ", ..." * (len(lines) > 8)
        table.said.warnings.append(
            f"{table.name}: {fish[beyond].sum():,.6g} fish ({fish[beyond].sum() / total:.1%}) "
            f"are longer than any that the case allows, {top:.4g} {unit}: lines {listing}. They "
            f"were put with the longest, or left out if over {_FARTHEST * top:.4g} {unit}. A few "
            "are usual; many mean that the asymptotic length is too low."
        )


def _are_counts(table: Table, counts: Array, size: float | None) -> bool:
    if size or "number" not in table.columns:
        return True
    totals, given = counts.sum(1), table.values["number"].to_numpy()
    are_shares = bool((np.abs(totals - 100) < 3).all() or (np.abs(totals - 1) < 0.03).all())
    is_whole = not (given % 1).any()
    common = np.gcd.reduce(given.astype(np.int64)) if is_whole and (given > 0).sum() > 7 else 1
    if is_whole and not (are_shares and totals.size > 1) and common < 10 and totals.max() < _MANY:
        doubt = "add up to about 100" if are_shares else f"are all multiples of {common}"
        table.said.warnings += [
            f"{table.name}: the counts {doubt}. If they are not the fish that were measured, the "
            "standard errors are wrong: give --sample-size."
        ] * bool(are_shares or common > 1)
        return True
    table.said.warnings.append(
        f"{table.name}: the numbers seem to be "
        f"{'percentages or shares' if are_shares else 'raised'}, and not fish that were "
        "measured. So there are no standard errors: give the fish measured in each year with "
        "--sample-size."
    )
    return False
