"""What the values of a table's columns show, whatever the columns are called."""

import re

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from .._numbers import ALMOST_ZERO, ROUND_OFF
from .._tables.headings import Match, heading
from .._tables.numbers import Cell, is_missing, to_number
from .._tables.reader import Table
from .._tables.units import short_name
from .._tables.unused import group_of
from .._tables.vocabulary import plain
from .._types import Array

_SAMPLED_ROWS = 5000
_FEWEST_FISH = 25
_LEAST_EXPECTED_REPEATS = 2.5  # with fewer, single fish could well all differ by chance
_MOST_GROUPS = 6
_LEAST_GROUP_SHARE = 0.05
# In standard deviations; and how rarely chance may give it.
_LEAST_SHIFT = 0.6
_BY_CHANCE = 1e-3
_OF_THE_FISH = ("age", "length", "weight", "maturity", "sex", "tagged", "recaptured")
_RUNS = 0.7  # share of the rows that repeat the one before
_SELDOM = 0.1  # repeats, over those that chance would give
_FLATTER = 0.85  # likewise
_FEW_ROWS_A_CLASS = 1.5
_LEAST_HEAP = 0.03  # share of the fish
_SMALL_GROUP = 5  # rows, which show no step between classes


def numbers_in(cells: pd.Series) -> Array | None:
    """NaN where a cell is missing. None for a column that holds words, or nothing."""
    codes, different = pd.factorize(cells.to_numpy())
    numbers = []
    for cell in different:
        readings = (to_number(cell, mark) for mark in ".,")
        number = next((reading for reading in readings if reading is not None), None)
        if number is None and not is_missing(cell):
            return None
        numbers.append(np.nan if number is None else number)
    values = np.array(numbers, float)[codes]
    return values if np.isfinite(values).any() else None


def describes_the_fish(header: str) -> bool:
    is_named = any(heading(header, role).match > Match.LAST_RESORT for role in _OF_THE_FISH)
    return is_named or plain(header) == "stage"


def is_time_spent(header: str) -> bool:
    """Trips of any duration are trips."""
    return bool(re.search(r"(?<![a-z])(hours?|hrs?|duration)(?![a-z])", header.lower()))


def is_calendar(table: Table, place: int) -> bool:
    is_period = short_name(table.body.headers[place]) in ("month", "week", "day")
    return is_period or group_of(table.body, place) == "year"


def spare_numbers(table: Table) -> dict[int, Array]:
    """The unused columns of numbers that vary and have no other known meaning, by place."""
    found = {}
    for place, header in table.spare().items():
        values = numbers_in(table.cells(place))
        if values is None or describes_the_fish(header) or is_calendar(table, place):
            continue
        if 0 <= np.nanmin(values) < np.nanmax(values):
            found[place] = values
    return found


def numbers_the_rows(values: Array) -> bool:
    """Whether the values run as 1, 2, 3 in any order, or only rise, or start afresh at 1."""
    values = values[np.isfinite(values)]
    if values.size < 4 or (values % 1).any():
        return False
    steps = np.diff(values)
    is_afresh = ((steps == 1) | (values[1:] == 1)).all() and (steps == 1).mean() >= 0.5
    return bool(is_afresh or (np.diff(np.sort(values)) == 1).all() or (steps >= 0).all())


def comes_in_runs(values: Array) -> bool:
    """Whether values repeat down the rows, as a haul's depth does, and no count but one of 1."""
    return bool(np.nanmin(values) > 1 and (np.diff(values) == 0).mean() > _RUNS)


def seldom_repeat(table: Table, roles: list[str], but: int | None = None) -> bool:
    """Whether the rows repeat far less than single fish would, within the groups of other columns.

    The column at the place `but` is left out, as it may be the count.
    """
    rows = table.values[roles].iloc[:_SAMPLED_ROWS].reset_index(drop=True)
    places = [p for p in table.spare() if p != but]
    places += [table.columns["year"].place] if "year" in table.columns else []
    groups = {p: pd.factorize(table.cells(p).to_numpy()[:_SAMPLED_ROWS])[0] for p in places}
    rows = rows.assign(**{f"column {p}": codes for p, codes in groups.items()}).dropna()
    possible = np.prod([_possible_values(rows[role].to_numpy()) for role in roles])

    def repeats(within: list[str]) -> float:
        """The repeats, over those that chance would give."""
        expected = max(_pairs(rows, within) / possible, _pairs_on_own_grids(rows, within, roles))
        if expected < _LEAST_EXPECTED_REPEATS:
            return np.inf
        return _pairs(rows, within + roles) / expected

    within: list[str] = []
    others = [name for name in rows if name not in roles]
    while repeats(within) > _SELDOM:
        if not others or repeats(within) == np.inf:
            return False
        within.append(min(others, key=lambda name: repeats([*within, name])))
        others.remove(within[-1])
    return True


def _pairs(rows: pd.DataFrame, alike_in: list[str]) -> float:
    sizes = rows.groupby(alike_in).size().to_numpy() if alike_in else np.array([len(rows)])
    return float((sizes * (sizes - 1) / 2).sum())


def _pairs_on_own_grids(rows: pd.DataFrame, within: list[str], roles: list[str]) -> float:
    """The repeats that chance would give, where a few large groups each have their own classes."""
    groups = rows.groupby(within)[roles[0]] if within and len(roles) == 1 else ()
    if len(groups) > _MOST_GROUPS:
        return 0.0
    large = [values.to_numpy() for _, values in groups if len(values) > _SMALL_GROUP]
    return sum(own.size * (own.size - 1) / 2 / _possible_values(own) for own in large)


def _possible_values(values: Array) -> float:
    """How many values the range holds, at the step to which they were recorded."""
    different = np.unique(values[np.isfinite(values)])
    if different.size < 2:
        return 1.0
    gaps, times = np.unique(np.diff(different).round(9), return_counts=True)
    step = gaps[times.argmax()] if times.max() >= 0.5 * times.sum() else gaps[0]
    return 1 + np.ptp(different) / max(step, ROUND_OFF)


def comes_evenly(values: pd.Series) -> bool:
    """Whether the values are evenly spaced, and each comes as often as the others."""
    times = values.value_counts().sort_index()
    gaps = np.diff(times.index.to_numpy()[np.isfinite(times.index)]).round(9)
    return times.size >= 4 and times.nunique() == 1 and np.unique(gaps).size == 1


def rank_correlation(one: Array, other: Array) -> float:
    ranks = pd.DataFrame({"one": one, "other": other}).dropna().rank()
    return float(ranks.corr().iloc[0, 1]) if (ranks.nunique() > 1).all() else 0.0


def rises_with(sizes: Array, values: Array, closely: float = 0.7) -> bool:
    """Whether values rise with size, as a weight or a running total does, and a count does not."""
    return rank_correlation(sizes, values) > closely


def dependence(sizes: pd.DataFrame, values: Array) -> float:
    """How closely the values follow the sizes, as the counts of classes do: from 0 to 1."""
    ranks = pd.Series(values).rank()
    by_size = ranks.groupby([sizes[role].to_numpy() for role in sizes])
    rows = int(ranks.count())
    classes = by_size.ngroups
    if ranks.nunique() < 2 or classes < 3:
        return 0.0
    if (
        rows < _FEW_ROWS_A_CLASS * classes
    ):  # too few rows a class to see their scatter: compare neighbours
        means = ranks.groupby(sizes.iloc[:, 0].to_numpy()).mean().to_numpy()
        return max(rank_correlation(means[:-1], means[1:]), 0.0)
    within = ((ranks - by_size.transform("mean")) ** 2).sum() / (rows - classes)
    return max(1 - within / ranks.var(), 0.0)


def are_flatter_than_fish(values: Array) -> bool:
    """Whether the rows are too few, or too evenly spread over their values, to be single fish."""
    rows = pd.DataFrame({"value": values}).dropna()
    by_chance = _pairs(rows, []) / _possible_values(values)
    return len(rows) < _FEWEST_FISH or _pairs(rows, ["value"]) < _FLATTER * by_chance - 2


def shifting_labels(labels: pd.Series, values: Array, fish: Array) -> list[Cell]:
    """The labels in a column of few, if its groups differ in the values beyond chance."""
    rows = pd.DataFrame({"label": labels.to_numpy(), "value": values, "fish": fish})
    rows = rows[np.isfinite(values) & (fish > 0) & (labels != "").to_numpy()]
    totals = rows.groupby("label", sort=False)["fish"].sum()
    if not 1 < totals.size <= min(_MOST_GROUPS, len(rows) / 2):
        return []
    means = (rows["value"] * rows["fish"]).groupby(rows["label"], sort=False).sum() / totals
    within = np.average((rows["value"] - rows["label"].map(means)) ** 2, weights=rows["fish"])
    between = np.average((means - np.average(means, weights=totals)) ** 2, weights=totals)
    # Shares and catch rates say nothing of the fish behind them, which are at least one a row.
    freedom = max(totals.sum(), len(rows)) - totals.size
    ratio = between / (totals.size - 1) / max(within / freedom, ALMOST_ZERO)
    large = means[totals >= _LEAST_GROUP_SHARE * totals.sum()]
    is_shifted = np.ptp(large.to_numpy()) > _LEAST_SHIFT * np.sqrt(within)
    is_beyond_chance = fdtrc(totals.size - 1, freedom, ratio) < _BY_CHANCE
    return list(large.index) if is_shifted and is_beyond_chance else []


def ends_in_a_heap(fish: Array, are_counts: bool) -> bool:
    """Whether the last class, after a fall, holds far more fish than the one before it."""
    if fish.size < 4 or fish[-2] >= fish[:-2].max():
        return False
    chance = 3 * np.sqrt(fish[-1] + fish[-2]) if are_counts else 0.0
    return bool(fish[-1] > max(2 * fish[-2], fish[-2] + chance, _LEAST_HEAP * fish.sum()))
