"""A grid of cells, not yet interpreted, and the limits on its size."""

from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from .._errors import InputError
from .numbers import Cell, Fault, Merged, Shown
from .request import Remarks

MAX_BYTES = 50 * 10**6
MAX_ROWS = 1_048_576  # those of a spreadsheet
MAX_CELLS = 30_000_000


@dataclass(frozen=True)
class Sheet:
    """Cells indexed by line number: trimmed text, or floats where a workbook holds numbers."""

    name: str
    cells: pd.DataFrame
    delimiter: str = ""
    remarks: Remarks = field(default_factory=Remarks)
    quoted_lines: frozenset[int] = frozenset()  # those that begin with a quotation mark
    hidden: bool = False
    hidden_lines: frozenset[int] = frozenset()


def check_size(path: Path, rows: int, columns: int = 1) -> None:
    if rows > MAX_ROWS or rows * columns > MAX_CELLS:
        raise InputError(
            f"{path}: past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells. Use a part of it."
        )


def frame_sheet(frame: pd.DataFrame) -> Sheet:
    if any(name and name not in frame for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    rows = [list(frame.columns), *frame.astype(object).where(frame.notna(), "").to_numpy().tolist()]
    return Sheet("", tidy(pd.DataFrame(rows, dtype=object)))


def tidy(cells: pd.DataFrame) -> pd.DataFrame:
    columns = {i: list(map(_cell, cells[label].tolist())) for i, label in enumerate(cells)}
    return pd.DataFrame(columns, index=range(1, len(cells) + 1), dtype=object)


def _cell(value: object) -> Cell:
    if isinstance(value, Shown | Fault | Merged):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value) if value == value else ""
    return trimmed(str(value))


def trimmed(text: str) -> str:
    return text.replace("\u200b", "").strip()
