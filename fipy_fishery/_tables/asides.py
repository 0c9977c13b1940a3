"""The rows of a sheet that are not data: totals, statistics, remarks and rows of words."""

import re
from collections import Counter
from collections.abc import Callable

import numpy as np
import pandas as pd

from .._types import Flags
from .classes import bounds_in
from .numbers import Cell, Fault, is_missing, is_number, to_year
from .vocabulary import meaning, plain

_TOTAL = re.compile(
    r"(?i)^((grand |sub-?)?total[st]?|sum|summe|suma|soma|gesamt|insgesamt)\b"
    r"(:|$| for| of| g[eé]n[eé]ral| geral|[ :]+\d)|\b(sub-?)?totals?:?$"
    r"|^(mean|average) \d|^i alt$"
)
_STATISTICS = {"mean", "average", "avg", "median", "count", "stdev", "stddev", "variance"}
_STATISTICS |= {"geomean", "promedio", "moyenne", "mittelwert", "gjennomsnitt"}
# These could also be codes for places, so they count only beside the ones above.
_ABBREVIATIONS = {"sd", "se", "std", "n", "min", "max", "minimum", "maximum", "cv", "range"}
_MOST_TOTALS = 0.7  # share of the rows


def each(cells: pd.DataFrame, test: Callable[[Cell], bool]) -> Flags:
    """The test of every cell, made once for each different one."""
    codes, different = pd.factorize(cells.to_numpy().ravel())
    return np.array([test(cell) for cell in different], bool)[codes].reshape(cells.shape)


def is_datum(cell: Cell) -> bool:
    """A number, a class or a date, or what stands in place of one."""
    if isinstance(cell, float | Fault) or (cell != "" and is_missing(cell)):
        return True
    if not any(map(str.isdigit, cell)):
        return False
    is_date = cell[0].isdigit() and " " not in cell[:8] and to_year(cell) is not None
    return is_date or is_number(cell) or bool(bounds_in(cell))


def asides(cells: pd.DataFrame) -> pd.Series:
    """Why each row under a header is no data, or '' if it is."""
    filled = (cells != "").to_numpy()
    firsts = cells.to_numpy()[np.arange(len(cells)), filled.argmax(1)]
    comments = each(pd.DataFrame(firsts), lambda cell: str(cell).startswith("# "))[:, 0]
    lone = (filled.sum(1) == 1) & ~each(pd.DataFrame(firsts), is_datum)[:, 0]
    kinds = pd.Series(np.where(comments | lone, "of remarks", ""), cells.index, dtype=object)
    kinds[~filled.any(1)] = "empty"
    for place in cells:
        # A word that fills most of a column, as in a column of length types, marks nothing.
        seen = Counter(cell for cell in cells[place].tolist() if isinstance(cell, str))
        totals = [
            c
            for c, n in seen.items()
            if _TOTAL.search(c) and n <= max(_MOST_TOTALS * len(cells), 1)
        ]
        if totals and not any(
            meaning("length_kinds", plain(c)) in ("fork", "standard") for c in seen
        ):
            kinds[cells[place].isin(totals)] = "of totals"
    kinds.iloc[_statistics(firsts.tolist())] = "of statistics"
    return kinds


def _statistics(firsts: list[Cell]) -> list[int]:
    names: dict[Cell, str] = {cell: plain(cell) for cell in set(firsts) if isinstance(cell, str)}
    labels = [names.get(first, "") for first in firsts]
    found = set()
    for start in (i for i, label in enumerate(labels) if label in _STATISTICS):
        found.add(start)
        for step in (-1, 1):
            place = start + step
            seen: set[str] = set()
            while 0 <= place < len(labels) and labels[place] in _ABBREVIATIONS - seen:
                found.add(place)
                seen.add(labels[place])
                place += step
    return sorted(found)
