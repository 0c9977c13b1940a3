"""Where in a sheet the wanted table lies: its header, its row of units and its stacked blocks."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._errors import InputError
from .asides import asides, each, is_datum
from .body import BLOCK, Body
from .headings import Match, candidates, heading, serving
from .numbers import Cell, is_missing, is_number, is_year, text_of
from .request import Remarks, Request
from .sheets import Sheet
from .vocabulary import COMMON_ROLES, plain

_SEARCHED_ROWS = 60
_WIDE = 0.6  # share of the usual cells in a row


class Merit(NamedTuple):
    """How well a row would serve as the header."""

    several: bool  # cells, unlike a title
    sure: int  # wanted columns that it names
    doubtful: int
    full: bool  # as wide as the rows around it
    words: int


def find_header(sheet: Sheet, request: Request) -> tuple[Merit, int]:
    """The best header and its line: near the top, or any later row of words."""
    cells = sheet.cells
    widths = (cells != "").sum(axis=1)
    usual = widths[widths > 0].iloc[:_SEARCHED_ROWS].median()
    later = cells.iloc[: 4 * _SEARCHED_ROWS]

    def merit(line: int) -> Merit:
        row = cells.loc[line].tolist()
        if any(map(is_number, row)):  # a word that comes again beside numbers is a value
            row = ["" if (later[i] == cell).sum() > 2 else cell for i, cell in enumerate(row)]
        matches = [serving(row, *wanted)[0] for wanted in request.columns.items()]
        words = sum(cell != "" and not is_datum(cell) for cell in row) if any(matches) else 0
        sure = sum(match > Match.DOUBTFUL for match in matches)
        several = widths[line] > 1 or usual < 2
        return Merit(
            several, sure, matches.count(Match.DOUBTFUL), widths[line] >= _WIDE * usual, words
        )

    lines = [*cells.index[:_SEARCHED_ROWS], *_rows_of_words(cells)[:1000]]
    line = max(lines, key=merit)
    return merit(line), line


def _rows_of_words(cells: pd.DataFrame) -> pd.Index:
    return cells.index[((cells != "").sum(axis=1) > 1) & ~each(cells, is_datum).any(1)]


def table_in(sheet: Sheet, label: str, request: Request) -> Body:
    """The blocks that have the wanted columns, as one table."""
    line = find_header(sheet, request)[1]
    row = sheet.cells.loc[line].tolist()
    if _is_headless(row, sheet.cells.loc[line + 1 :], request):
        headers = [str(place + 1) for place in range(len(row))]
        return _block(sheet, label, headers, sheet.cells.loc[line:])
    starts = _block_starts(sheet.cells, line)
    blocks = []
    others = []
    for start, end in zip(starts, [*starts[1:], len(sheet.cells) + 1], strict=True):
        headers, rows = _headers(sheet.cells.loc[start : end - 1])
        if start == line or _serves(headers, request):
            blocks.append((start, _block(sheet, label, headers, rows)))
        elif each(rows, is_datum).any():
            others.append(f"{start} to {end - 1}")
    body = _stacked(sheet, blocks, request)
    if others:
        body.remarks.warnings.append(
            f"{body.name}: left out lines {', '.join(others[:5])}, a table with other columns."
        )
    return body


def _is_headless(row: list[Cell], below: pd.DataFrame, request: Request) -> bool:
    """A row of numbers is a header only if it holds a wanted name, or follows an empty corner."""
    filled = below[(below != "").any(axis=1)]
    has_corner = row[0] == "" and len(filled) > 0 and (filled.iloc[:5, 0] != "").all()
    if has_corner or any(candidates(row, role)[0] for role in request.columns):
        return False
    return all(is_datum(cell) for cell in row if cell != "") or bool(
        len(below) and (each(below.iloc[:1], is_datum)[0] == list(map(is_datum, row))).all()
    )


def _serves(headers: list[str], request: Request) -> bool:
    return all(serving(headers, *wanted)[0] for wanted in request.columns.items())


def _block_starts(cells: pd.DataFrame, header: int) -> list[int]:
    """A row of words starts a block after a gap, or if it is like the header."""
    names = cells.loc[header]
    starts = [header]
    repeats = cells.index[(cells == names).all(axis=1)]
    for line in _rows_of_words(cells).union(repeats).drop(header, errors="ignore"):
        row = cells.loc[line]
        above = max((start for start in starts if start < line), default=line)
        if (
            0 < line - above < 4
            and _headers(cells.loc[above:line])[1].empty
            and line not in repeats
        ):
            continue
        after_gap = line == 1 or (cells.loc[line - 1] != "").sum() < 2
        named_roles = sum(
            candidates(row.tolist(), role)[0] == Match.PLAIN
            for role in COMMON_ROLES
            if role != "species"
        )
        if after_gap or named_roles > 1 or ((row == names) & (row != "")).any():
            starts.append(line)
    return sorted(starts)


def _headers(block: pd.DataFrame) -> tuple[list[str], pd.DataFrame]:
    """Rows of words just under the names qualify them, as if they stood in brackets."""
    names = list(map(text_of, block.iloc[0]))
    rows = block.iloc[1:]
    while len(rows) and _qualify(below := [text_of(cell).strip("()[]") for cell in rows.iloc[0]]):
        if any(map(is_missing, filter(None, below))) and _recurs(rows):
            break
        # A name over several columns, as in Number: males, females, is written only once.
        spread = pd.Series([name or None for name in names], dtype=object).ffill().fillna("")
        names = [
            name if word in ("", "-", name) else f"{over} ({word})".strip()
            for name, over, word in zip(names, spread, below, strict=True)
        ]
        rows = rows.iloc[1:]
    return names, rows


def _recurs(rows: pd.DataFrame) -> bool:
    """Every word of the first row comes again below it, as data would and a unit would not."""
    first = rows.iloc[0]
    later = rows.iloc[1:200]
    return all((later[i] == cell).any() for i, cell in first.items() if not is_missing(cell))


def _qualify(row: list[str]) -> bool:
    filled = [cell for cell in row if cell and not (is_missing(cell) and cell != "-")]
    if not filled or (filled == row[:1] and " " in row[0]) or row[0].startswith("# "):
        return False
    if not row[0] and len(filled) > 1 and all(map(is_year, filled)):
        return True
    figures = (heading(f"({text})", "number") for text in filled if any(map(str.isdigit, text)))
    return "1000" not in filled and all(f.multiple > 1 or f.age is not None for f in figures)


def _block(sheet: Sheet, label: str, headers: list[str], rows: pd.DataFrame) -> Body:
    kinds = asides(rows) if len(rows) else pd.Series(dtype=object)
    counts = kinds[kinds != ""].value_counts()
    body = Body(
        label,
        headers,
        rows[kinds == ""],
        sheet.delimiter,
        dropped={str(kind): int(number) for kind, number in counts.items()},
        remarks=sheet.remarks | Remarks(),
        summaries=rows[kinds.isin(["of totals", "of statistics"])],
    )
    return _lined_up(body, sheet) if sheet.delimiter and len(body.cells) else body


def _lined_up(body: Body, sheet: Sheet) -> Body:
    """Text has no grid: a row with too many or too few cells puts values under the wrong names."""
    named = max(place for place, header in enumerate(body.headers, 1) if header)
    filled = (body.cells != "").to_numpy()
    widths = pd.Series(filled.shape[1] - filled[:, ::-1].argmax(1), body.cells.index)
    if widths.max() == named + 1 and (widths > named).mean() > 0.5 and _has_row_names(body, sheet):
        body.remarks.notes.append(f"{body.name}: took the first cell of each row as its name.")
        return replace(body, headers=["", *body.headers[:-1]])
    if (beyond := widths > named).any():
        raise InputError(
            f"{body.label}, line {beyond.idxmax()}: more cells than the header has names. "
            "Quote any value that holds the delimiter, or name every column."
        )
    if sheet.delimiter == " " and (short := widths < named).any():
        raise InputError(
            f"{body.label}, line {short.idxmax()}: fewer cells than the header has names, and "
            "spaces cannot show which is missing. Write NA there, or quote names with spaces."
        )
    return body


def _has_row_names(body: Body, sheet: Sheet) -> bool:
    """Whether rows are named as R and pandas do it: quoted, or else counting the rows."""
    first = body.cells[0].tolist()
    # Or a delimiter has split a number: a decimal comma, or a space between thousands.
    split = sheet.delimiter == "," or body.cells.iloc[:, -1].str.fullmatch(r"\d{3}").all()
    counting = not split and all(map(str.isdigit, first)) and first == sorted(first, key=int)
    return len(set(first)) == len(first) and (
        counting or set(body.cells.index) <= sheet.quoted_lines
    )


def _stacked(sheet: Sheet, blocks: list[tuple[int, Body]], request: Request) -> Body:
    """Blocks under the first one's headers, with a column for their titles if they have any."""
    (line, first) = blocks[0]
    frames = []
    dropped = pd.Series(dtype=int)
    for start, block in blocks:
        frames.append(_in_order_of(first, block, start, request))
        dropped = dropped.add(pd.Series(block.dropped, dtype=int), fill_value=0)
    cells = pd.concat(frames)
    if cells.empty:
        raise InputError(f"{first.label}: no rows of data under the header on line {line}.")
    lone = sheet.cells[(sheet.cells != "").sum(axis=1) == 1].drop(cells.index, errors="ignore")
    titles = pd.Series(["".join(map(text_of, row)) for row in lone.to_numpy()], lone.index, object)
    notes = sheet.cells.loc[_rows_of_words(sheet.cells)[:200]].to_numpy().ravel()
    remarks = [text for text in map(text_of, notes) if text.count(" ") > 1 and "(" not in text]
    above = [text_of(cell) for cell in sheet.cells.loc[: line - 1].to_numpy().ravel() if cell != ""]
    body = replace(
        first,
        cells=cells,
        titles=[*above[:200], *titles.loc[line:], *remarks],
        dropped={str(kind): int(rows) for kind, rows in dropped.items()},
    )
    return _with_blocks(body, titles, [start for start, _ in blocks])


def _in_order_of(first: Body, block: Body, line: int, request: Request) -> pd.DataFrame:
    if block.headers == first.headers:
        return block.cells
    places = {plain(header): place for place, header in enumerate(block.headers)}
    for role, chosen in request.columns.items():
        for place in serving(first.headers, role, chosen)[1]:
            if plain(first.headers[place]) not in places:
                raise InputError(
                    f"{block.label}, line {line}: this block has no {first.headers[place]!r}, "
                    "as the first has. Give all blocks the same names and units."
                )
    columns = [places.get(plain(header)) for header in first.headers]
    ordered = {i: "" if old is None else block.cells[old] for i, old in enumerate(columns)}
    return pd.DataFrame(ordered, block.cells.index, dtype=object)


def _with_blocks(body: Body, titles: pd.Series, starts: list[int]) -> Body:
    """A title may name a year or a species, so it is kept as a column that can be filtered."""
    lines = body.cells.index.to_numpy()
    if titles.size:
        above = np.searchsorted(titles.index, lines) - 1
        labels = np.where(above < 0, "", titles.to_numpy()[above])
    if not titles.size or len(set(labels)) < 2:
        labels = np.searchsorted(starts, lines).astype(str)
    if len(set(labels)) < 2:
        return body
    cells = body.cells.copy()
    cells[len(body.headers)] = pd.Series(labels.tolist(), cells.index, dtype=object)
    return replace(body, headers=[*body.headers, BLOCK], cells=cells)
