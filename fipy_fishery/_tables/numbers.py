"""Cells to numbers: decimal marks, thousands separators, currency signs, units and dates."""

import re
import unicodedata
from collections.abc import Iterable

from .units import short_name
from .vocabulary import currencies

Cell = str | float
_MISSING = {"", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "nd", "-", "--", ".", "?"}
_MISSING |= {"\u2013", "\u2014", "<na>", "\\n", "missing", "unknown"}
_MONEY = re.compile(r"[A-Za-z]{0,2}\$|[A-Za-z]{2,}\.?|[^\w\s.,+-]")
_UNIT = re.compile(r"(.*[\d+]|.*\d.{0,4}/)\s*([^\W\d_]+\.?)")


class Shown(str):
    """A workbook's number with the sign or unit that its format shows, as in '50%' or '12 cm'."""

    value: float
    sign = ""
    in_thousands = False  # only shown so: the value is whole


class Fault(str):
    """A workbook's cell that holds no value. The text names it and says why."""


class Merged(float):
    """A number that a workbook holds once, for several merged cells."""

    cells: str


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    # The second form is the Indian one: 12,34,567.
    whole = rf"[1-9]\d{{0,2}}([{group} ']\d{{3}})+|[1-9]\d?(,\d\d)+,\d{{3}}|\d+"
    return re.compile(rf"[+-]?(({whole})([{decimal}]\d*)?|[{decimal}]\d+)([eE][+-]?\d+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _MISSING


def split_unit(cell: Cell) -> tuple[Cell, str | None]:
    """'12 cm' as ('12', 'cm')."""
    match = _UNIT.fullmatch(cell) if type(cell) is str else None
    unit = short_name(match[2]) if match else None
    if match and unit:
        return match[1].removesuffix("/").strip(), unit
    return cell, None


def _is_money(sign: str) -> bool:
    return unicodedata.category(sign[-1]) == "Sc" or bool(currencies(sign))


def money_in(cell: Cell) -> str | None:
    """The currency's sign or code."""
    return next(filter(_is_money, _MONEY.findall(cell)), None) if isinstance(cell, str) else None


def _bare(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace("\u2019", "'")
    if (sign := money_in(text)) and sign != "\u00a2":  # cents are not the currency's unit
        text = text.replace(sign, "", 1)
    text = text.strip().removeprefix("'").removeprefix("=").strip('" ').removesuffix(",-")
    return f"-{text[1:-1].strip()}" if text[:1] + text[-1:] == "()" else text


def to_number(cell: Cell, decimal: str) -> float | None:
    """The cell's value under that decimal mark, or None if it is no number under it."""
    if isinstance(cell, float):
        return cell
    if isinstance(cell, Shown):
        return cell.value
    if cell.isascii() and cell.isdigit():
        return float(cell)
    text = _bare(cell)
    scale = 100 if text.endswith("%") else 1
    text = text.removesuffix("%").rstrip()
    if not _PATTERNS[decimal].fullmatch(text):
        return None
    group = "," if decimal == "." else "."
    try:
        return float(re.sub(f"[{group} ']", "", text).replace(",", ".")) / scale
    except ValueError:
        return None


def is_number(cell: Cell) -> bool:
    """Whether a cell is a number under either decimal mark, with or without a unit."""
    return any(to_number(split_unit(cell)[0], mark) is not None for mark in ".,")


def shown_marks(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that some cell can only be read with."""
    marks = set()
    for cell in set(cells):
        if isinstance(cell, str) and ("," in cell or "." in cell):
            readable = [mark for mark in ".," if to_number(cell, mark) is not None]
            marks |= set(readable) if len(readable) == 1 else set()
    return marks


def to_year(cell: Cell) -> float | None:
    """The year of a date in any order of day and month, provided it has four digits."""
    text = f"{cell:.0f}" if isinstance(cell, float) and cell.is_integer() else str(cell)
    if match := re.fullmatch(r"(\d{1,4})(?:[.,]0+)?|([12]\d{3})[01]\d[0-3]\d", text):
        return float(match[1] or match[2])
    if match := re.fullmatch(r"([12])[,.\s](\d{3})", text):  # a year formatted as a number
        return float(match[1] + match[2])
    date = re.split(r"[T ]\d{1,2}:\d\d", text)[0]
    years = re.findall(r"(?<!\d)(?:1[89]|2[01])\d\d(?!\d)", date)
    is_season = len(years) == 2 and int(years[1]) - int(years[0]) == 1  # as in 2000-2001
    return float(years[0]) if len(years) == 1 or is_season else None


def is_year(cell: Cell) -> bool:
    return 1900 <= (to_year(cell) or 0) <= 2100


def text_of(cell: Cell) -> str:
    return f"{cell:.12g}" if isinstance(cell, float) else str(cell)
