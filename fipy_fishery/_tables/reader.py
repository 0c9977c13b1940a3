"""The one table reader: columns of numbers by role, and an account of all that was left out."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from .._errors import InputError
from .body import Body
from .columns import Column, read_column
from .delimited import delimited_sheet
from .layout import find_header, table_in
from .places import is_headless, places_of
from .request import Remarks, Request
from .reshape import lengthened, stacked_years, upright
from .sheets import MAX_BYTES, Sheet, frame_sheet
from .text import read_bytes
from .unit_columns import qualified_headers
from .unused import account_for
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
    places = places_of(body, whole, request, optional or {}, may_be_wide)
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
    if not is_headless(body):
        return lengthened(body, request)
    if len(body.headers) > 2 or any(request.columns.values()):
        return body
    body.remarks.warnings.append(
        f"{body.name}: the header is missing, so the columns were taken as "
        f"{' and '.join(request.columns)}, in that order and in the case's units."
    )
    return replace(body, headers=list(request.columns))


def _named_if_alone(body: Body, request: Request) -> Body:
    if not is_headless(body) or len(body.headers) > 1 or any(request.columns.values()):
        return body
    (role,) = request.columns
    body.remarks.notes.append(f"{body.name}: the header is missing, so took each row as a {role}.")
    return replace(body, headers=[role])


def _warn_of_hidden_rows(body: Body, sheet: Sheet) -> None:
    if lines := sorted(line for line in sheet.hidden_lines if line in body.cells.index):
        listing = ", ".join(map(str, lines[:8])) + ", ..." * (len(lines) > 8)
        body.remarks.warnings.append(
            f"{body.name}: used {len(lines)} hidden or filtered rows (rows {listing}) like the "
            "others. Delete them if they are not meant to count."
        )
