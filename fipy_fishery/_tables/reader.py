"""The one table reader: columns of numbers by role, and an account of all that was left out."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from .._errors import InputError
from .asides import each, is_datum
from .body import Body
from .columns import Column, read_column
from .counts import NO_COUNT, count_column
from .delimited import delimited_sheet
from .headings import serving
from .layout import find_header, table_in
from .numbers import to_year
from .request import Remarks, Request
from .reshape import lengthened, stacked_years, upright
from .sheets import MAX_BYTES, Sheet, frame_sheet
from .text import read_bytes
from .unit_columns import qualified_headers
from .unused import account_for, group_of
from .vocabulary import plain
from .workbooks import XLS_MARK, ZIP_MARK, workbook_sheets

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame
MISSING = "with a missing value"


@dataclass(frozen=True)
class Table:
    """`values` holds numbers by role and line. A class is its middle, or infinite if it is open."""

    name: str
    values: pd.DataFrame
    columns: dict[str, Column]
    dropped: dict[str, int]
    said: Remarks
    is_summary: bool = False  # its rows are totals, and the account of the lines is in `said`

    def unit(self, role: str) -> str | None:
        return self.columns[role].heading.unit

    def without(self, unwanted: pd.Series, why: str) -> "Table":
        dropped = self.dropped | {why: self.dropped.get(why, 0) + int(unwanted.sum())}
        return replace(self, values=self.values[~unwanted.to_numpy()], dropped=dropped)

    def complete_rows(self) -> "Table":
        table = self.without(self.values.isna().any(axis=1), MISSING)
        if table.values.empty:
            roles = ", ".join(self.columns)
            raise InputError(f"{self.name}: no row has a number in each of {roles}.")
        return table

    def account(self) -> str:
        took = ", ".join(f"{role} from {column.header!r}" for role, column in self.columns.items())
        reasons = ", ".join(f"{rows} {why}" for why, rows in self.dropped.items() if rows)
        return (
            f"{self.name}: took {took}; used {len(self.values)} rows, dropped {reasons or 'none'}."
        )

    def remarks(self) -> Remarks:
        return Remarks([self.account()] * (not self.is_summary)) | self.said

    def renamed(self, role: str, name: str) -> "Table":
        return replace(self, values=self.values.rename(columns={role: name}))


def read_table(
    source: Source,
    request: Request,
    optional: dict[str, str | None] | None = None,
    may_be_wide: bool = False,
) -> Table:
    """Every row of the wanted columns, gaps included.

    `optional` roles are read if the table has them. A "number" among them counts each row's fish.
    A table that `may_be_wide` can have its years or its lengths across the columns.
    """
    sheet, label = _sheet(source, request)
    counted = replace(
        request, columns={**request.columns, "number": (optional or {}).get("number")}
    )
    whole = body = table_in(upright(sheet, counted if may_be_wide else request), label, request)
    if may_be_wide:
        whole = body = stacked_years(body) or lengthened(
            _named_if_alone(body, request), counted, "count"
        )
    if request.key is not None:
        whole = body = _as_case_table(body, request)
    for name, value in (request.where or {}).items():
        body = body.where(name, value)
    places = {role: _place(body, role, name, request) for role, name in request.columns.items()}
    for role, chosen in (optional or {}).items():
        places |= _optional_place(whole, role, chosen, places, request)
    if len(set(places.values())) < len(places):
        raise InputError(f"{body.label}: one column cannot serve as {' and '.join(places)}.")
    if may_be_wide and "number" not in places and (optional or {}).get("number") is None:
        _check_no_count_is_missed(body, places, request)
    account_for(body, places, request)
    headers = qualified_headers(body, places, request)
    columns = {r: read_column(body, r, place, headers[r], request) for r, place in places.items()}
    _warn_of_hidden_rows(body, sheet)
    middles = {role: (column.low + column.high).to_numpy() / 2 for role, column in columns.items()}
    return Table(
        body.name, pd.DataFrame(middles, body.cells.index), columns, body.dropped, body.remarks
    )


def _sheet(source: Source, request: Request) -> tuple[Sheet, str]:
    if isinstance(source, pd.DataFrame):
        return _chosen("DataFrame", [frame_sheet(source)], request), "DataFrame"
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A table is a path or a DataFrame; found a {type(source).__name__}.")
    path, label = Path(source), os.fspath(source)
    content = read_bytes(path, MAX_BYTES)
    if content.startswith((ZIP_MARK, XLS_MARK)):
        return _chosen(label, workbook_sheets(content, path), request), label
    return _chosen(label, [delimited_sheet(content, path, request)], request), label


def _chosen(label: str, sheets: list[Sheet], request: Request) -> Sheet:
    """The named sheet, or the visible one that has the wanted columns."""
    name, option = request.sheet, request.option("sheet")
    names = ", ".join(repr(s.name) + " (hidden)" * s.hidden for s in sheets if s.name)
    offered = [s for s in sheets if (plain(s.name) == plain(name) if name else not s.hidden)]
    offered = [sheet for sheet in offered if (sheet.cells != "").any(axis=None)]
    if not offered:
        missing = f"no sheet {name!r} with data" if name else "no data in sight"
        raise InputError(
            f"{label}: {missing}." + f" Name one of {names} with {option}." * bool(names)
        )
    if len(offered) > 1:
        found = [find_header(upright(sheet, request), request)[0] for sheet in offered]
        named = [merit.sure + merit.doubtful for merit in found]
        if named.count(max(named)) > 1:
            raise InputError(
                f"{label}: more than one of the sheets {names} could serve. "
                f"Choose one with {option}."
            )
        offered = [offered[named.index(max(named))]]
    if len(sheets) > 1:
        offered[0].remarks.notes.append(f"{Path(label).name}: took {offered[0].name!r} of {names}.")
    return offered[0]


def _as_case_table(body: Body, request: Request) -> Body:
    """A case's table has two columns in a known order, so it can do without their names."""
    if not _is_headless(body):
        return lengthened(body, request)
    if len(body.headers) > 2 or any(request.columns.values()):
        return body
    body.remarks.warnings.append(
        f"{body.name}: the header is missing, so the columns were taken as "
        f"{' and '.join(request.columns)}, in that order and in the case's units."
    )
    return replace(body, headers=list(request.columns))


def _named_if_alone(body: Body, request: Request) -> Body:
    if not _is_headless(body) or len(body.headers) > 1 or any(request.columns.values()):
        return body
    (role,) = request.columns
    body.remarks.notes.append(f"{body.name}: the header is missing, so took each row as a {role}.")
    return replace(body, headers=[role])


def _check_no_count_is_missed(body: Body, places: dict[str, int], request: Request) -> None:
    """Classes with a count for each gear would otherwise pass for single fish."""
    rows = body.cells[list(places.values())]
    others = [p for p, header in enumerate(body.headers) if header and p not in places.values()]
    numeric = [
        repr(body.headers[p]) for p in others if each(body.cells[[p]].iloc[:200], is_datum).any()
    ]
    lengths = pd.to_numeric(rows.iloc[:200, 0], errors="coerce").dropna()
    is_even = len(lengths) < 2 or lengths.diff().round(6).value_counts().iloc[0] > 0.7 * len(
        lengths
    )
    if len(rows) < 5000 and not rows.duplicated().any() and is_even:
        raise InputError(
            f"{body.label}: each length comes once, as classes do. Name the column of counts "
            f"with {request.option('number')}"
            + f": one of {', '.join(numeric)}" * bool(numeric)
            + ". Gears differ in what they catch, so fit one at a time."
        )


def _is_headless(body: Body) -> bool:
    return body.headers == [str(place + 1) for place in range(len(body.headers))]


def _serving(body: Body, role: str, chosen: str | None) -> list[int]:
    """A column of names, such as one of stocks, gives way to one of numbers."""
    sample = body.cells.iloc[:200]
    numeric = [h if any(map(is_datum, sample[i])) else "" for i, h in enumerate(body.headers)]
    return serving(numeric, role, chosen)[1] or serving(body.headers, role, chosen)[1]


def _place(body: Body, role: str, chosen: str | None, request: Request) -> int:
    found, option = _serving(body, role, chosen), request.option(role)
    if not found and _is_headless(body):
        raise InputError(
            f"{body.label}: the header is missing. Add a first row that names the columns, or "
            f"give the number of the {role} column with {option}."
        )
    if not found:
        wanted = f"named {chosen!r}" if chosen else f"recognised as {role}"
        raise InputError(
            f"{body.label}: no column {wanted} among {body.listing()}. Name it with {option}."
        )
    # A date beside its year, or a column given twice, leaves nothing to ask.
    key = to_year if role == "year" else str
    if len(found) > 1 and len({tuple(map(key, body.cells[place])) for place in found}) > 1:
        names = " and ".join(repr(body.headers[place]) for place in found)
        raise InputError(
            f"{body.label}: columns {names} could each be the {role}. "
            f"Choose one with {option}, renaming it if they are spelt alike."
        )
    return found[0]


def _optional_place(
    whole: Body, role: str, chosen: str | None, taken: dict[str, int], request: Request
) -> dict[str, int]:
    if chosen is not None and chosen.lower() == NO_COUNT:
        return {}
    if role == "number" and chosen is None:
        place = count_column(whole, taken.values(), request)
        for name in request.count_names if place is None else ():
            place = next((p for p in _serving(whole, name, None) if p not in taken.values()), place)
        return {} if place is None else {role: place}
    if chosen is None and not serving(whole.headers, role, None)[1]:
        others = [p for p in range(len(whole.headers)) if p not in taken.values()]
        return next(({role: p} for p in others if group_of(whole, p) == role), {})
    return {role: _place(whole, role, chosen, request)}


def _warn_of_hidden_rows(body: Body, sheet: Sheet) -> None:
    if lines := sorted(line for line in sheet.hidden_lines if line in body.cells.index):
        listing = ", ".join(map(str, lines[:8])) + ", ..." * (len(lines) > 8)
        body.remarks.warnings.append(
            f"{body.name}: used {len(lines)} hidden or filtered rows (rows {listing}) like the "
            "others. Delete them if they are not meant to count."
        )
