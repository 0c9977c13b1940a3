"""The one table reader: columns of numbers by role, and an account of all that was left out."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from .._errors import InputError, listed
from .._types import Indices
from .body import BLOCK, Body
from .columns import Column, read_column
from .delimited import delimited_sheet
from .layout import find_header, table_in
from .places import places_of
from .request import Remarks, Request
from .reshape import lengthened, stacked_years, upright
from .sheets import MAX_BYTES, Sheet, frame_sheet
from .text import read_bytes
from .unit_columns import qualified_headers, roles_served
from .unused import account_for
from .vocabulary import plain
from .workbooks import XLS_MARK, ZIP_MARK, workbook_sheets

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame
MISSING = "with a missing value"


@dataclass(frozen=True)
class Table:
    """`values` holds numbers by role and line. A class is its middle, or infinite if it is open."""

    body: Body
    values: pd.DataFrame
    columns: dict[str, Column]
    dropped: dict[str, int]
    kept: Indices  # the place in the body of each row of `values`
    is_summary: bool = False  # its rows are totals, and the account of the lines is in `said`

    @property
    def name(self) -> str:
        return self.body.name

    @property
    def said(self) -> Remarks:
        return self.body.remarks

    def unit(self, role: str) -> str | None:
        return self.columns[role].heading.unit

    def cells(self, place: int) -> pd.Series:
        return self.body.cells[place].iloc[self.kept]

    def spare(self) -> dict[int, str]:
        """The headers of the columns that serve no role, by place."""
        used = {column.place for column in self.columns.values()}
        return {p: header for p, header in enumerate(self.body.headers) if header and p not in used}

    def with_column(self, role: str, place: int, request: Request) -> "Table":
        places = {role: column.place for role, column in self.columns.items()} | {role: place}
        header = qualified_headers(self.body, places, request)[role]
        column = read_column(self.body, role, place, header, request)
        middles = (column.low + column.high).to_numpy()[self.kept] / 2
        values = self.values.assign(**{role: middles})
        return replace(self, values=values, columns=self.columns | {role: column})

    def without(self, unwanted: pd.Series, why: str) -> "Table":
        dropped = self.dropped | {why: self.dropped.get(why, 0) + int(unwanted.sum())}
        wanted = ~unwanted.to_numpy()
        return replace(self, values=self.values[wanted], dropped=dropped, kept=self.kept[wanted])

    def own_copy(self) -> "Table":
        """One whose values and remarks can be changed without changing this one's."""
        body = replace(self.body, remarks=Remarks() | self.said)
        return replace(self, body=body, values=self.values.copy())

    def complete_rows(self) -> "Table":
        table = self.without(self.values.isna().any(axis=1), MISSING)
        if table.values.empty:
            raise InputError(
                f"{self.name}: no row has a number in each of {', '.join(self.columns)}. If they "
                "are formulas, open the file in a spreadsheet and save it again."
            )
        return table

    def account(self) -> str:
        took = ", ".join(f"{role} from {column.header!r}" for role, column in self.columns.items())
        reasons = ", ".join(f"{rows} {why}" for why, rows in self.dropped.items() if rows)
        return (
            f"{self.name}: took {took}; used {len(self.values)} rows, dropped {reasons or 'none'}."
        )

    def remarks(self) -> Remarks:
        if self.is_summary:
            return self.said
        remarks = Remarks([self.account()]) | self.said
        if names := [repr(h) for h in self.spare().values() if h != BLOCK and not roles_served(h)]:
            remarks.notes.append(f"{self.name}: did not use {listed(names, 12)}.")
        if hidden := sorted(line for line in self.body.hidden_lines if line in self.values.index):
            remarks.warnings.append(
                f"{self.name}: used {len(hidden)} hidden or filtered rows (rows {listed(hidden)}) "
                "like the others. Delete them if they are not meant to count."
            )
        return remarks

    def summarised(self, totals: pd.DataFrame) -> "Table":
        body = replace(self.body, remarks=self.remarks())
        return replace(self, body=body, values=totals, is_summary=True)


def read_table(source: Source, request: Request) -> Table:
    """Every row of the wanted columns, gaps included."""
    return table_of(whole_body(source, request), request)


def whole_body(source: Source, request: Request) -> Body:
    """The table with one row for each value, before any rows are chosen."""
    sheet, label = _sheet(source, request)
    body = table_in(upright(sheet, request), label, request)
    body = replace(body, hidden_lines=sheet.hidden_lines)
    if request.key is not None:
        return _as_case_table(body, request)
    if request.may_be_wide and list(request.columns) == ["length"]:
        return stacked_years(body) or lengthened(_named_if_alone(body, request), request)
    return lengthened(body, request) if request.may_be_wide else body


def table_of(whole: Body, request: Request) -> Table:
    body = replace(whole, remarks=whole.remarks | Remarks())  # each reading has its own
    for name, value in (request.where or {}).items():
        body = body.where(name, value)
    places = places_of(body, whole, request)
    account_for(body, places, request)
    headers = qualified_headers(body, places, request)
    columns = {r: read_column(body, r, place, headers[r], request) for r, place in places.items()}
    middles = {role: (column.low + column.high).to_numpy() / 2 for role, column in columns.items()}
    values = pd.DataFrame(middles, body.cells.index)
    return Table(body, values, columns, body.dropped, np.arange(len(values)))


def _sheet(source: Source, request: Request) -> tuple[Sheet, str]:
    if isinstance(source, pd.DataFrame):
        return _chosen("DataFrame", [frame_sheet(source)], request), "DataFrame"
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A table is a path or a DataFrame; found a {type(source).__name__}.")
    path = Path(source)
    label = os.fspath(source)
    content = read_bytes(path, MAX_BYTES)
    if content.startswith((ZIP_MARK, XLS_MARK)):
        return _chosen(label, workbook_sheets(content, path), request), label
    return _chosen(label, [delimited_sheet(content, path, request)], request), label


def _chosen(label: str, sheets: list[Sheet], request: Request) -> Sheet:
    """The named sheet, or the visible one that has the wanted columns."""
    name = request.sheet
    option = request.option("sheet")
    names = ", ".join(repr(s.name) + (" (hidden)" if s.hidden else "") for s in sheets if s.name)
    offered = [s for s in sheets if (plain(s.name) == plain(name) if name else not s.hidden)]
    offered = [sheet for sheet in offered if (sheet.cells != "").any(axis=None)]
    if not offered:
        missing = f"no sheet {name!r} with data" if name else "no data in sight"
        raise InputError(
            f"{label}: {missing}." + (f" Name one of {names} with {option}." if names else "")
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
    if not body.is_headless:
        return lengthened(body, request)
    if len(body.headers) > 2 or any(request.columns.values()):
        return body
    body.remarks.warnings.append(
        f"{body.name}: the header is missing, so the columns were taken as "
        f"{' and '.join(request.columns)}, in that order and in the case's units."
    )
    return replace(body, headers=list(request.columns))


def _named_if_alone(body: Body, request: Request) -> Body:
    if not body.is_headless or len(body.headers) > 1 or any(request.columns.values()):
        return body
    body.remarks.notes.append(f"{body.name}: the header is missing, so took each row as a length.")
    return replace(body, headers=["length"])
