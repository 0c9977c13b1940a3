"""A sheet of measured fish, as counts by year and class of length."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._errors import InputError, listed
from .._laws.bins import middles
from .._laws.laws import Laws
from .._numbers import ROUND_OFF
from .._tables.reader import Table
from .._tables.request import Remarks
from .._tables.units import factor
from .._types import Array
from .evidence import ends_in_a_heap
from .length_classes import Classes, class_ends, counts_by_class
from .understood import check_the_reading, understood

_CLASSES_TO_L_INF = 50  # into which single fish are put
_FARTHEST = 1.02  # times the greatest length: a longer fish is taken for a mistake
_MANY = 1e6  # fish in a year; nobody measures so many
_SHORT = 0.9  # share of l_inf
_FEW_FISH = 0.02  # share
_FULL_CLASS = 0.75  # share of the next
_MANY_FISH = 0.2  # share
_TINY_FISH = 0.2  # share of the greatest length
_NEXT_TO_NONE = 0.005  # share of the fish
_ROUNDED = 0.03  # by which shares may miss 1
_TELLING_FISH = 15  # in the class at the minimum size
_TELLING_CLASSES = 8  # for a factor that all counts share to be no chance
_MANY_CLASSES = 15
_TAIL_FISH = 10  # in a class; a measured sample has some with fewer


@dataclass(frozen=True)
class Sample:
    name: str
    edges: Array
    years: Array  # 0 where the sheet gives none
    counts: Array  # by year and class
    are_counts: bool  # of fish that were measured, and not raised numbers or percentages
    said: Remarks
    understood: str
    check_the_reading: str


def class_lengths(sample: Sample) -> Array:
    """A plus group is shown as wide as the class before it."""
    lengths = middles(sample.edges)
    if np.isinf(lengths[-1]):
        lengths[-1] = 2 * sample.edges[-2] - lengths[-2] if lengths.size > 1 else sample.edges[-2]
    return lengths


def sample_of(
    table: Table, laws: Laws, marks: str | None, width: float | None, size: float | None
) -> Sample:
    """`marks` says whether a length is the middle or the lower bound of its class."""
    table = _usable(table)
    unit = laws.case.units.length
    scale = factor("length", table.unit("length") or unit, unit)
    if table.unit("length") is None:
        table.said.notes.append(f"{table.name}: took the lengths to be in {unit}, like the case.")
    fish = np.ones(len(table.values)) * np.asarray(table.values.get("number", 1.0))
    year = table.values["year"].to_numpy() if "year" in table.columns else np.zeros(fish.size)
    low, high = (ends * scale for ends in class_ends(table, marks, fish, year))
    _refuse_a_hidden_plus_group(table, laws, high, fish)
    _doubt_the_rounding(table, laws, low, high, fish)
    middle = np.where(np.isfinite(high), (low + high) / 2, low * (1 + ROUND_OFF))
    _doubt_the_range(table, laws, middle, fish)
    inside = (fish > 0) & (middle < _FARTHEST * laws.biology.maximum) & (high > laws.biology.entry)
    years, row = np.unique(year[inside], return_inverse=True)
    classes = Classes(low[inside], high[inside], fish[inside], row)
    edges, counts = counts_by_class(
        classes, width or laws.case.growth.l_inf / _CLASSES_TO_L_INF, laws
    )
    if empty := sorted(set(year) - set(years)):
        table.said.notes.append(f"{table.name}: no fish in {', '.join(f'{y:g}' for y in empty)}.")
    are_counts = _are_counts(table, counts, size)
    counts = counts * (size / counts.sum(1, keepdims=True)) if size else counts
    texts = understood(table, unit), check_the_reading(table, unit)
    return Sample(table.name, edges, years, counts, are_counts, table.remarks(), *texts)


def _refuse_a_hidden_plus_group(table: Table, laws: Laws, high: Array, fish: Array) -> None:
    """Fish do gather near l_inf, but not far below it."""
    totals = pd.Series(fish).groupby(table.values["length"].to_numpy()).sum()
    totals = totals[totals > 0]
    is_short = totals.size > 0 and high[fish > 0].max() < _SHORT * laws.case.growth.l_inf
    if is_short and ends_in_a_heap(totals.to_numpy(), not (fish % 1).any()):
        raise InputError(
            f"{table.name}: the last class, {totals.index[-1]:g}, holds far more fish than the one "
            "before, so it looks like a plus group. Write it as its least length and a plus "
            "sign, such as 40+."
        )


def _usable(table: Table) -> Table:
    if "number" in table.columns and (negative := table.values["number"] < 0).any():
        raise InputError(f"{table.name}, line {negative.idxmax()}: a negative count of fish.")
    table = table.complete_rows()
    is_count = "number" in table.columns  # whose first class may well start at 0
    lengths = table.values["length"]
    return table.without(
        np.isfinite(lengths) & (lengths < 0 if is_count else lengths <= 0),
        "with a length of 0 or less",
    )


def _doubt_the_rounding(table: Table, laws: Laws, low: Array, high: Array, fish: Array) -> None:
    """A class that the minimum size cuts in half should hold half the fish of the next."""
    limit = laws.case.harvest.threshold or 0.0
    at_limit = np.isclose((low + high) / 2, limit) & (limit > laws.biology.entry)
    if (
        at_limit.any()
        and not fish[high <= low[at_limit].min() + ROUND_OFF].sum() > _FEW_FISH * fish.sum()
    ):
        here = fish[at_limit].sum()
        after = fish[np.isclose(low, high[at_limit].max())].sum()
        if here >= _TELLING_FISH and here > _FULL_CLASS * after:
            table.said.warnings.append(
                f"{table.name}: the class at the minimum size is full, so the lengths seem to have "
                "been rounded down. If so the fishing rate is too high: use --classes lower."
            )


def _doubt_the_range(table: Table, laws: Laws, lengths: Array, fish: Array) -> None:
    unit = laws.case.units.length
    top = laws.biology.maximum
    total = fish.sum()
    if not total:
        raise InputError(f"{table.name}: there are no fish.")
    beyond = (lengths > top) & (fish > 0)
    cure = f"{check_the_reading(table, unit)} Then check growth.l_inf, and --length-unit."
    if fish[beyond].sum() > _MANY_FISH * total:
        raise InputError(
            f"{table.name}: {fish[beyond].sum() / total:.0%} of the fish are longer than the "
            f"case's greatest length, {top:.4g} {unit}. {cure}"
        )
    if fish[lengths > _TINY_FISH * top].sum() < _NEXT_TO_NONE * total:
        raise InputError(
            f"{table.name}: hardly a fish is a fifth of the case's greatest length, {top:.4g} "
            f"{unit}. {cure}"
        )
    if beyond.any():
        lines = list(dict.fromkeys(table.values.index[beyond]))
        table.said.warnings.append(
            f"{table.name}: {fish[beyond].sum():,.6g} fish ({fish[beyond].sum() / total:.1%}) "
            f"are longer than any that the case allows, {top:.4g} {unit}: lines {listed(lines)}. "
            f"They were put with the longest, or left out if over {_FARTHEST * top:.4g} {unit}. A "
            "few are usual; many mean that the asymptotic length is too low."
        )


def _are_counts(table: Table, counts: Array, size: float | None) -> bool:
    if size or "number" not in table.columns:
        return True
    totals = counts.sum(1)
    given = table.values["number"].to_numpy()
    are_shares = bool((np.abs(totals - 100) < 3).all() or (np.abs(totals - 1) < _ROUNDED).all())
    is_whole = not (given % 1).any()
    classes = (given > 0).sum()
    common = (
        np.gcd.reduce(given.astype(np.int64)) if is_whole and classes >= _TELLING_CLASSES else 1
    )
    # So many fish, if they had been measured, would leave some classes with only a few.
    has_no_tail = classes >= _MANY_CLASSES and given[given > 0].min() >= _TAIL_FISH
    is_raised = common >= 10 or totals.max() >= (_MANY / 100 if has_no_tail else _MANY)
    if is_whole and not (are_shares and totals.size > 1) and not is_raised:
        doubts = {
            "add up to about 100": are_shares,
            f"are all multiples of {common}": common > 1,
            "are large in every class": has_no_tail,
        }
        table.said.warnings += [
            f"{table.name}: the counts {doubt}. If they are not the fish that were measured, the "
            "standard errors are wrong: give --sample-size."
            for doubt, holds in doubts.items()
            if holds
        ][:1]
        return True
    table.said.warnings.append(
        f"{table.name}: the numbers seem to be "
        f"{'percentages or shares' if are_shares else 'raised'}, and not fish that were "
        "measured. So there are no standard errors: give the fish measured in each year with "
        "--sample-size."
    )
    return False
