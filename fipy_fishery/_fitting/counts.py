"""Whether each row is one fish, or a column says how many it stands for."""

import math
import re
from typing import NamedTuple

import numpy as np

from .._tables.asides import each
from .._tables.body import Body
from .._tables.headings import Match, candidates, heading
from .._tables.numbers import is_number
from .._tables.reader import Table
from .._tables.vocabulary import WORDS
from .._types import Array
from . import evidence

_EVEN_AS_A_CODE = 0.7  # the least over the greatest; counts of fish differ more
# Shares of the variance of ranks.
_LEAST_DEPENDENCE = 0.08
_CLEAR_DEPENDENCE = 0.25
_MOSTLY_DIFFERENT = 0.8  # share of the rows
_SELDOM_REPEATED = 0.7  # classes for each row


class Count(NamedTuple):
    """Columns by place. None stands for one fish a row."""

    taken: int | None
    rivals: tuple[int | None, ...] = ()
    doubt: str = ""


def count_in(table: Table, whole: Body, roles: list[str], names: tuple[str, ...]) -> Count:
    """`whole` is the table before any filter, which would break up a running number.

    `names` are the roles whose usual names propose a count, the surest first.
    """
    proposed = _proposed(table, whole, roles, names)
    sure = [place for place, is_sure in proposed.items() if is_sure]
    unnamed = [
        place
        for place, values in evidence.spare_numbers(table).items()
        if place not in sure and _could_count(table, whole, roles, place, values)
    ]
    if len(sure) != 1:
        return _in_doubt(table, roles, sure or list(dict.fromkeys([*proposed, *unnamed])))
    (place,) = sure
    header = table.body.headers[place]
    own = _dependence(table, roles, place)
    better = [p for p in unnamed if _dependence(table, roles, p) > max(own, _CLEAR_DEPENDENCE)]
    if (np.nan_to_num(_values(table, place)) % 1).any() and len(roles) > 1:
        better = unnamed  # a curve is seldom fitted to raised numbers
    if own < _CLEAR_DEPENDENCE and _may_be_single_fish(table, roles, place):
        doubt = f"The rows repeat as single fish do, so {header!r} may count something else."
        return Count(place, (None, *better), doubt)
    return Count(place, tuple(better), f"Another column looks more like a count than {header!r}.")


def _dependence(table: Table, roles: list[str], place: int) -> float:
    return evidence.dependence(table.values[roles], _values(table, place))


def _may_be_single_fish(table: Table, roles: list[str], count: int) -> bool:
    """A tally that is mostly ones is that of single fish, with a few alike."""
    if (_values(table, count) <= 1).mean() > 0.5:
        return False
    repeat_often = table.values[roles].duplicated().mean() > 0.5
    return bool(repeat_often) and not are_classes(table, roles, count)


def _values(table: Table, place: int) -> Array:
    values = evidence.numbers_in(table.cells(place))
    return np.full(len(table.values), np.nan) if values is None else values


def are_classes(table: Table, roles: list[str], but: int | None = None) -> bool:
    if evidence.seldom_repeat(table, roles[:1], but):
        return True
    if len(roles) == 1:
        return evidence.comes_evenly(table.values[roles[0]])
    return evidence.seldom_repeat(table, roles, but)


def _proposed(
    table: Table, whole: Body, roles: list[str], names: tuple[str, ...]
) -> dict[int, bool]:
    """The columns that are named like a count and may be one, and whether each name is sure."""
    for name in names:
        found = {}
        for place, header in table.spare().items():
            match = candidates([header], name)[0]
            is_label_too = heading(header, name).name in WORDS["doubtful"]["number"]
            if not match or (is_label_too and match == Match.DOUBTFUL):  # as in Fish ID
                continue
            is_sure = match > Match.DOUBTFUL and not is_label_too
            if _bears_out_its_name(table, whole, roles, place, is_sure):
                found[place] = is_sure or (is_label_too and _is_no_label(table, roles, place))
        if found:
            return found
    return {}


def _is_no_label(table: Table, roles: list[str], place: int) -> bool:
    """Whether a column named like "No." counts the fish, and does not number them."""
    if are_classes(table, roles, place):
        return True
    values = _values(table, place)
    header = table.body.headers[place]
    if len(roles) == 1 or np.unique(values).size > _MOSTLY_DIFFERENT * values.size:
        return False
    table.said.warnings.append(
        f"{table.name}: took {header!r} as the count of fish in each row. If it only labels them, "
        "use --number none."
    )
    return True


def _bears_out_its_name(
    table: Table, whole: Body, roles: list[str], place: int, is_sure: bool
) -> bool:
    header = whole.headers[place]
    values = evidence.numbers_in(whole.cells[place])
    if values is None:  # a slip among numbers is for the reader to point out
        return is_sure and bool(each(whole.cells[[place]], is_number).mean() > 0.5)
    is_constant = np.nanmin(values) == np.nanmax(values)
    is_running = not is_constant and evidence.numbers_the_rows(values)
    if is_sure and is_running:  # a sheet may be sorted by its counts
        is_running = bool((np.diff(np.sort(values)) == 1).all())
    if is_running or (is_constant and values[0] != 1 and not are_classes(table, roles, place)):
        what = "seems to number the fish" if is_running else "is the same in every row"
        table.said.notes.append(
            f'{table.name}: {header!r} {what}. If it counts them, use --number "{header}".'
        )
        return False
    return True


def _could_count(table: Table, whole: Body, roles: list[str], place: int, values: Array) -> bool:
    """Whether a column whose name says nothing could count the fish."""
    if "id" in re.split(r"[\W_]", whole.headers[place].lower()):
        return False
    if np.nanmin(values) > _EVEN_AS_A_CODE * np.nanmax(values) or evidence.comes_in_runs(values):
        return False
    sizes = table.values[roles[0]].to_numpy()
    unfiltered = evidence.numbers_in(whole.cells[place])
    if evidence.rises_with(sizes, values) or (len(roles) > 1 and (np.nan_to_num(values) % 1).any()):
        return False
    if unfiltered is None or evidence.numbers_the_rows(unfiltered):
        return False
    if "maturity" in roles and evidence.rises_with(
        table.values["maturity"].to_numpy(), values, 0.5
    ):
        return False  # it holds the stages
    if len(roles) == 1 and evidence.are_flatter_than_fish(sizes):
        return True
    return _peaks_among_the_rows(table, roles, place) or are_classes(table, roles, place)


def _peaks_among_the_rows(table: Table, roles: list[str], place: int) -> bool:
    """Whether a column peaks at some size, as a tally does. A depth or a girth would only rise."""
    sizes = table.values[roles]
    classes = len(sizes.drop_duplicates())
    if classes > _SELDOM_REPEATED * len(sizes):
        return False
    by_chance = 3 * math.sqrt(2 * classes) / len(sizes)
    rise = max(evidence.rank_correlation(sizes[roles[0]].to_numpy(), _values(table, place)), 0.0)
    beyond_a_rise = _dependence(table, roles, place) - rise**2
    return beyond_a_rise > min(max(by_chance, _LEAST_DEPENDENCE), _CLEAR_DEPENDENCE)


def _in_doubt(table: Table, roles: list[str], rivals: list[int]) -> Count:
    names = " or ".join(repr(table.body.headers[place]) for place in rivals)
    doubt = f"{names} may count the fish in each row."
    if rivals and are_classes(table, roles, rivals[0]):
        doubt = f"The rows do not repeat, as if they were classes, and {doubt}"
    return Count(None, tuple(rivals), doubt)
