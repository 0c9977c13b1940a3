"""Whether a column says how many fish each row stands for, or only numbers the fish."""

from collections.abc import Collection

import numpy as np

from .._errors import InputError
from .._types import Array
from .body import Body
from .headings import Match, candidates, heading
from .numbers import is_missing, to_number
from .request import Request
from .vocabulary import WORDS

NO_COUNT = "none"


def count_column(whole: Body, used: Collection[int], request: Request) -> int | None:
    """`whole` is the table before any filter, which would break up a running number."""
    headers = ["" if place in used else header for place, header in enumerate(whole.headers)]
    matches = {place: candidates([header], "number")[0] for place, header in enumerate(headers)}
    counts = [p for p, match in matches.items() if match and _is_count(whole, p, match, request)]
    if len(counts) > 1:
        names = " and ".join(repr(headers[place]) for place in counts)
        raise InputError(
            f"{whole.label}: columns {names} could each count the fish in a row. Choose one, or "
            f"{NO_COUNT}, with {request.option('number')}."
        )
    return next(iter(counts), None)


def _is_count(body: Body, place: int, match: Match, request: Request) -> bool:
    header, cells = body.headers[place], body.cells[place].tolist()
    readings = {c: to_number(c, ".") or to_number(c, ",") for c in set(cells) if not is_missing(c)}
    numbers = np.array([readings[c] for c in cells if readings.get(c) is not None], float)
    doubtful = heading(header, "number").name in WORDS["doubtful"]["number"]
    if (doubtful and (match == Match.DOUBTFUL or None in readings.values())) or not numbers.size:
        return False  # as in 'Fish ID', or tag codes
    option = request.option("number")
    if _is_running(numbers, doubtful):
        body.remarks.notes.append(
            f"{body.name}: {header!r} seems to number the fish. If it counts them, use {option}."
        )
        return False
    if match == Match.DOUBTFUL or (doubtful and np.unique(numbers).size > 0.8 * numbers.size):
        raise InputError(
            f"{body.label}: column {header!r} may count the fish in each row, or be something "
            f'else. Say which with {option} "{header}" or {option} {NO_COUNT}.'
        )
    if doubtful and numbers.max() > 1:
        body.remarks.warnings.append(
            f"{body.name}: took {header!r} as the count of fish in each row. If it only labels "
            f"them, use {option} {NO_COUNT}."
        )
    return True


def _is_running(numbers: Array, doubtful: bool) -> bool:
    """1, 2, 3 in any order; under a doubtful name also with gaps, or starting afresh."""
    steps = np.diff(numbers)
    if numbers.size > 3 and (np.diff(np.sort(numbers)) == 1).all():
        return True
    afresh = ((steps == 1) | (numbers[1:] == 1)).all() and (steps == 1).mean() >= 0.5
    return doubtful and numbers.size > 3 and bool(afresh or (steps > 0).all())
