"""One column's cells as numbers, with the unit that the user, its header or its cells declare."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .._errors import InputError
from .body import Body
from .classes import Range, bounds_in, joined, to_range
from .headings import COUNTED, MONEY, SHARES, UNIT_KINDS, Heading, heading
from .numbers import (
    Cell,
    Merged,
    Shown,
    is_missing,
    money_in,
    shown_marks,
    split_unit,
    to_number,
    to_year,
)
from .request import Request
from .units import SIZES
from .vocabulary import WORDS, currencies, plain

_EXAMPLES = {"price": "EUR/kg", "cost": "EUR", "stock": "t, kg or thousands", "eggs": "thousands"}
_EXAMPLES |= dict.fromkeys(SHARES, "% or proportion") | {"mortality": "per year"}
_EXAMPLES |= dict.fromkeys(("number", "recruits"), "fish or thousands")
_CLASSED = ("age", "length", "weight", "kept")
Parts = dict[Cell, tuple[Cell, str | None]]  # each cell as its number and its unit


@dataclass(frozen=True)
class Column:
    place: int
    header: str
    heading: Heading
    low: pd.Series  # each cell's number, or the ends of its class
    high: pd.Series


def read_column(body: Body, role: str, place: int, header: str, request: Request) -> Column:
    cells = body.cells[place]
    parts = {cell: split_unit(cell) for cell in body.values(place) if not is_missing(cell)}
    signs = {cell.sign for cell in parts if isinstance(cell, Shown)} - {""}
    header += "".join(f" ({sign})" for sign in sorted(signs))
    if role == "year":
        said = Heading(heading(header, role).name)
        years = {c: to_year(c) for c in parts}
        spans = {cell: None if year is None else Range(year, year) for cell, year in years.items()}
    elif role in request.meanings:
        said = Heading()
        spans = {cell: _meant(body, header, cell, request.meanings[role]) for cell in parts}
    else:
        said = _with_cells(body, header, role, _declared(body, header, role, request), parts)
        mark = request.decimal or _decimal_mark(body, role, header, parts, request)
        spans = {cell: _span(cell, text, mark, role, said) for cell, (text, _) in parts.items()}
    _check_cells(body, role, place, [cell for cell, span in spans.items() if span is None])
    if said.multiple != 1:
        body.remarks.notes.append(f"{body.name}: multiplied {header!r} by {said.multiple:,.10g}.")
    if role == "number" and set(re.split(r"\W+", header.lower())) & WORDS["words"]["one_sex"]:
        body.remarks.warnings.append(f"{body.name}: {header!r} counts one sex only.")
    classes = joined(span for span in spans.values() if span and span.low < span.high)
    known = {cell: classes.get(span, span) for cell, span in spans.items() if span}
    codes, different = pd.factorize(cells.to_numpy())
    ends = np.array([known.get(cell, (np.nan, np.nan)) for cell in different], float)[codes]
    return Column(place, header, said, *(pd.Series(end, cells.index) for end in ends.T))


def _meant(body: Body, header: str, cell: Cell, meaning: Callable[[Cell], float]) -> Range:
    try:
        return Range(*[meaning(cell)] * 2)
    except InputError as error:
        raise InputError(f"{body.label}: in column {header!r}, {error}") from None


def _span(cell: Cell, text: Cell, mark: str, role: str, said: Heading) -> Range | None:
    number = to_number(text, mark)
    is_percent = str(cell).endswith("%")
    if number is None:
        return to_range(text, mark) if role in _CLASSED else None
    if math.isinf(number) or (is_percent and role not in SHARES):
        return None
    whole = is_percent or (isinstance(cell, Shown) and cell.in_thousands)
    return Range(*[number * (1 if whole else said.multiple)] * 2)


def _check_cells(body: Body, role: str, place: int, unread: list[Cell]) -> None:
    cells = body.cells[place]
    header = body.headers[place]
    if unread:
        wanted = "a year, or a date with a four-digit year" if role == "year" else "a number"
        line = cells.index[cells.isin(unread[:1])][0]
        cure = (
            "Give the values, not shares." if "%" in str(unread[0]) else "Give one value, or none."
        )
        raise InputError(
            f"{body.label}, line {line}: column {header!r} has {str(unread[0])!r}, which is not "
            f"{wanted}. {cure}"
        )
    if role in (*COUNTED, "weight"):
        for merged in (cell for cell in cells.tolist() if isinstance(cell, Merged)):
            raise InputError(
                f"{body.label}: the merged cells {merged.cells} of {header!r} may be for each of "
                "their rows or for all together. Unmerge them and give each row its own value."
            )


def _declared(body: Body, header: str, role: str, request: Request) -> Heading:
    """A column's unit: by the option if it is given, else by the header."""
    said = heading(header, role)
    given = request.units.get(role)
    option = request.option("length_unit" if UNIT_KINDS.get(role) == "length" else f"{role}_unit")
    examples = _EXAMPLES.get(role) or ", ".join(SIZES[UNIT_KINDS.get(role, "time")])
    has_option = request.key is not None or role in UNIT_KINDS or role in request.units
    is_named = request.named.get(role) is not None
    # A column that the user has named is taken as it is, unless its header may state a unit.
    unknown = said.scales if is_named or not said.match else said.unknown
    if given is None and unknown and (has_option or not is_named):
        cure = f"To take it as it is, name it with {request.option(role)}."
        if has_option:
            cure = f"Give the column's unit ({examples}) with {option}, or convert it."
        raise InputError(
            f"{body.label}: {unknown[0]!r} in the header {header!r} is not understood. {cure}"
        )
    if given is None:
        if said.unknown and role in UNIT_KINDS and said.unit is None:
            body.remarks.warnings.append(
                f"{body.name}: took {header!r} as it is. If {said.unknown[0]!r} is a unit, give "
                f"it with {option}."
            )
        _doubt_titles(body, header, role, said, option if has_option else "its header")
        return said
    own = heading(f"({given})", role)
    if own.unknown or (role in (*_CLASSED, "tagged", "recaptured", "time") and own.unit is None):
        raise InputError(f"The {role} unit {given!r} is not known. Choose from: {examples}.")
    if (said.unit or own.unit) != own.unit or said.multiple not in (1, own.multiple):
        body.remarks.warnings.append(
            f"{body.name}: took {header!r} to be in {given}, as you said, against its header."
        )
    return replace(
        said, unit=own.unit, multiple=own.multiple, currency=own.currency or said.currency
    )


def _doubt_titles(body: Body, header: str, role: str, said: Heading, option: str) -> None:
    """A title such as 'Numbers in thousands' cannot be tied to a column, but is not ignored."""
    if said.multiple != 1 or (said.unit and role not in COUNTED):
        return
    for title in body.titles:
        words = " ".join(word for word in title.split() if len(plain(word)) > 1 and word != "in")
        hinted = heading(f"({words[:200]})", role)
        if hinted.multiple != 1 or (hinted.unit not in (None, "year") and not said.unit):
            body.remarks.warnings.append(
                f"{body.name}: the line {title[:60]!r} names a unit, which was not applied. If it "
                f"is that of {header!r}, give it with {option}."
            )
            return


def _with_cells(body: Body, header: str, role: str, said: Heading, parts: Parts) -> Heading:
    units = sorted({u for u in (said.unit, *(u for _, u in parts.values())) if u})
    signs = sorted({s for s in (said.currency, *map(money_in, parts)) if s})
    if role in MONEY and len(signs) > 1 and not set.intersection(*map(currencies, signs)):
        raise InputError(f"{body.label}: column {header!r} mixes {signs}. Use one currency.")
    if len(units) > 1:
        raise InputError(f"{body.label}: column {header!r} mixes {units}. Use one unit.")
    if units and units[0] not in SIZES.get(UNIT_KINDS.get(role, ""), ()):
        raise InputError(f"{body.label}: column {header!r} is in {units[0]}, so it is no {role}.")
    return replace(
        said,
        unit=next(iter(units), None),
        currency=min(signs, key=lambda sign: len(currencies(sign)), default=None),
    )


def _decimal_mark(body: Body, role: str, header: str, parts: Parts, request: Request) -> str:
    """The decimal mark of the column, else of the table's other numbers. Never a guess."""
    cells: list[Cell] = []
    for text, _ in parts.values():
        cells += bounds_in(text) or [text]
    marks = shown_marks(cells)
    if len(marks) > 1:
        raise InputError(
            f"{body.label}: column {header!r} has both decimal points and decimal commas. Use one."
        )
    if marks:
        return marks.pop()
    doubtful = sorted(str(c) for c in cells if to_number(c, ".") != to_number(c, ","))
    # Where commas part the cells, a point is a decimal mark, and fish are counted whole.
    plainly = body.delimiter == "," and (role == "number" or not any("," in c for c in doubtful))
    thousands = all(re.fullmatch(r"[1-9]\d{0,2}(\.\d{3})?", str(cell)) for cell in cells)
    in_doubt = role == "number" and thousands and heading(header, role).multiple == 1
    if not doubtful or (plainly and not in_doubt):
        return "."
    measures = [i for i, name in enumerate(body.headers) if not plain(name).endswith("id")]
    marks = shown_marks(body.cells[measures].to_numpy().ravel())
    if len(marks) != 1:
        raise InputError(
            f"{body.label}: {doubtful[0]!r} in column {header!r} may have a decimal mark or a "
            f"thousands separator. Give the decimal mark, '.' or ',', with "
            f"{request.option('decimal')}."
        )
    return marks.pop()
