"""Results as a spreadsheet, with a sheet for each table."""

import io
from collections.abc import Mapping
from typing import Any

import pandas as pd
import xarray as xr
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font

from .dataset import remarks
from .summary import is_priced
from .tables import to_frame
from .wording import case_in

_WIDTH = 22  # letters
_SHEETS = {
    ("rule",): "Rules",
    ("rule", "year"): "By year",
    ("rule", "fleet"): "By fleet",
    ("rule", "sex"): "By sex",
    ("species", "rule"): "By species",
    ("rule", "position"): "Along the coast",
    ("scan_threshold",): "By minimum size",
}


def to_workbook(results: list[xr.Dataset]) -> bytes:
    sheets: dict[str, list[list[Any]]] = {}
    for result in results:
        for dims, title in _SHEETS.items():
            if names := [name for name in _worth_showing(result) if result[name].dims == dims]:
                sheets[title] = _rows(result, names)
    said = (
        text for one in results for kind in ("warnings", "notes") for text in remarks(one, kind)
    )
    return _saved(
        sheets | {"Remarks": [["Warnings and notes"], *([t] for t in dict.fromkeys(said))]}
    )


def _worth_showing(result: xr.Dataset) -> list[str]:
    """Without errors of arithmetic, and without money where nothing was priced."""
    names = [str(name) for name in result.data_vars if not str(name).endswith("_error")]
    if is_priced(case_in(result)):
        return names
    return [name for name in names if "revenue" not in name and "profit" not in name]


def _rows(result: xr.Dataset, names: list[str]) -> list[list[Any]]:
    frame = to_frame(result, names).dropna(axis=1, how="all")
    headings = [_heading(result[name].attrs) for name in frame]
    return [headings, *frame.astype(object).where(pd.notna(frame), None).values.tolist()]


def _heading(about: Mapping[str, str]) -> str:
    return about["long_name"] + ("" if about["units"] == "1" else f" ({about['units']})")


def _saved(sheets: Mapping[str, list[list[Any]]]) -> bytes:
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(
                [ILLEGAL_CHARACTERS_RE.sub(" ", v) if isinstance(v, str) else v for v in row]
            )
        for cell in (cell for row in sheet for cell in row if isinstance(cell.value, str)):
            cell.data_type = "s"  # users' text is never a formula
        for cell in sheet[1]:
            cell.font = Font(bold=True)
            cell.alignment = Alignment(wrap_text=True, vertical="top")
            sheet.column_dimensions[cell.column_letter].width = _WIDTH
        sheet.freeze_panes = "A2"
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
