"""A sheet of lengths in the short form that a case keeps, and that form as a table again."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._case.uncertain import Fit, Sheet
from .._tables.places import NO_COLUMN
from .._tables.reader import Table, table_of, whole_body
from .._tables.request import Request

_MOST_LENGTHS = 400  # beyond which they are kept to three digits


class Options(NamedTuple):
    """The options of `fit_lengths` that act once the table is read."""

    classes: str | None
    class_width: float | None
    sample_size: float | None
    released_too: bool
    rate_change: float | None  # None for a steady fit
    fleet: str  # empty in a case without fleets


def kept_sheet(table: Table, length_unit: str, options: Options) -> dict[str, object]:
    """A steady fit reports its last year, so only that is kept."""
    table = table.complete_rows()
    column = table.columns["length"]
    rows = pd.DataFrame(
        {
            "year": np.asarray(table.values.get("year", 0.0)),
            "low": column.low.to_numpy()[table.kept],
            "high": column.high.to_numpy()[table.kept],
            "fish": np.asarray(table.values.get("number", 1.0)),
        }
    )
    if options.rate_change is None:
        rows = rows[rows["year"] == rows["year"][rows["fish"] > 0].max()]
    if rows["low"].nunique() > _MOST_LENGTHS and (rows["low"] == rows["high"]).all():
        rows = rows.assign(low=rows["low"].round(2 - int(np.log10(rows["low"].median()))))
        rows = rows.assign(high=rows["low"])
    totals = rows.groupby(["year", "low", "high"], as_index=False)["fish"].sum()
    sheet = {
        "lengths": list(map(_as_cell, totals["low"], totals["high"])),
        "counts": [int(fish) if fish % 1 == 0 else fish for fish in totals["fish"]],
        "years": totals["year"].astype(int).tolist() if "year" in table.columns else None,
        "is_of_single_fish": "number" not in table.columns,
        "length_unit": table.unit("length") or length_unit,
        "warnings": table.remarks().warnings,
    }
    sheet |= options._replace(classes=options.classes or column.heading.marks)._asdict()
    return {name: value for name, value in sheet.items() if value}


def _as_cell(low: float, high: float) -> float | str:
    if low == high:
        return low
    if np.isinf(high):
        return f"{low:.12g}+"
    return f"{max(low, 0):.12g}-{high:.12g}"


def options_of(sheet: Sheet) -> Options:
    return Options(*(getattr(sheet, name) for name in Options._fields))


def table_from(fit: Fit, sheet: Sheet) -> Table:
    frame = pd.DataFrame({"length": sheet.lengths, "count": sheet.counts}, dtype=object)
    if sheet.years:
        frame["year"] = sheet.years
    if sheet.is_of_single_fish:
        frame = frame.loc[frame.index.repeat(frame.pop("count").astype(int))]
    optional = {"number": NO_COLUMN if sheet.is_of_single_fish else "count", "year": None}
    request = Request({"length": "length"}, {"length": sheet.length_unit}, optional=optional)
    whole = replace(whole_body(frame, request), label=fit.source or "the kept sheet")
    whole.remarks.warnings.extend(sheet.warnings)
    return table_of(whole, request)
