"""Text as a grid of cells, parted by commas, semicolons, tabs, bars or spaces."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from .._errors import InputError
from .request import Request
from .sheets import Sheet, check_size, trimmed
from .text import decode
from .units import short_name

_DELIMITERS = "\t;|,"  # ties go to the first: commas also occur inside numbers
_SPACED_CELL = re.compile(r'"([^"]*)"|(\S+(?: +[(\[][^)\]]*[)\]])?)')  # as in: Length (cm)
_AS_MANY = 0.6  # share of the rows that agree best


def delimited_sheet(content: bytes, path: Path, request: Request) -> Sheet:
    text, remarks = decode(content, path, request.encoding, request.option("encoding"))
    if not text.strip():
        raise InputError(f"{path}: the file is empty.")
    check_size(path, text.count("\n"))
    try:
        declared = re.match(r'"?sep=(.)"?\n', text)
        delimiter = declared[1] if declared else _delimiter(text)
        trim = cache(trimmed)  # so that cells which repeat share their memory
        rows = [tuple(map(trim, _unswallowed(r, delimiter, path))) for r in _rows(text, delimiter)]
    except csv.Error as error:
        raise InputError(f"{path}: not a table; is a quotation mark unclosed? ({error})") from None
    width = max(map(len, rows))
    check_size(path, len(rows), width)
    grid = np.array([row + ("",) * (width - len(row)) for row in rows], dtype=object)
    cells = pd.DataFrame(grid, range(1, len(rows) + 1), dtype=object)
    lines = enumerate(io.StringIO(text) if '"' in text else (), 1)
    quoted = frozenset(number for number, line in lines if line.lstrip().startswith('"'))
    return Sheet("", cells, delimiter, remarks, quoted)


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    if delimiter == " ":
        return (list(map("".join, _SPACED_CELL.findall(line))) for line in text.split("\n"))
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)


def _unswallowed(row: list[str], delimiter: str, path: Path) -> list[str]:
    for cell in row:
        if "\n" in cell and any(
            line.count(delimiter) >= max(len(row) - 1, 1) and re.search(r"\d", line)
            for line in cell.split("\n")[1:]
        ):
            raise InputError(
                f"{path}: a stray quotation mark before {cell[:30]!r} swallows the rows after it. "
                "Remove it."
            )
    return row


def _delimiter(text: str) -> str:
    """The mark that splits the most rows into the same number of cells."""
    head = "\n".join(text[:100_000].split("\n")[:300])

    def alike(mark: str) -> list[list[str]]:
        rows = [row for row in _rows(head, mark) if len(row) > 1]
        widths = Counter(map(len, rows))
        return [row for row in rows if len(row) == max(widths, key=widths.__getitem__)]

    agreeing = {mark: alike(mark) for mark in _DELIMITERS}
    # A title or comment with a comma in it must not outvote the semicolons below it.
    most = max(map(len, agreeing.values()))
    mark = next(mark for mark, rows in agreeing.items() if len(rows) >= _AS_MANY * most)
    spaced = alike(" ")
    if len(next(_rows(head, " "))) == 1 and all(short_name(row[-1]) for row in spaced):
        return mark  # one column, of cells such as 45 cm
    # Decimal commas between spaces split every row but the header.
    headless = mark == "," and all(re.search(r"\d \s*\d", ",".join(r)) for r in agreeing[mark][1:])
    numbers = sum(bool(re.search(r"\d", "".join(row))) for row in spaced)
    return (
        " "
        if numbers and (most < _AS_MANY * len(spaced) or (headless and len(spaced) >= most > 1))
        else mark
    )
