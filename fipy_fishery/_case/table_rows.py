"""A table that was read, as the rows of [size, amount] that a case holds, in the case's units."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from .._tables.headings import MONEY, UNIT_KINDS
from .._tables.reader import MISSING, Table
from .._tables.request import Remarks, Request
from .._tables.units import factor
from .._tables.vocabulary import currencies, plain
from .._types import Array
from .sections import Units


def case_rows(
    table: Table, request: Request, content: dict[str, Any], section: dict[str, Any]
) -> tuple[list[Any], Remarks]:
    """`section` is the part of the content that names the table."""
    size, amount = table.columns
    given = content.get("units")
    units = Units().model_dump() | (given if isinstance(given, dict) else {})
    sizes = _grades(table, size, section) if amount == "price" else _middles(table, size)
    if amount in MONEY:
        table.said.warnings += _currency_warning(table, amount, str(units["currency"]))
    table = replace(table, values=table.values.assign(**{size: sizes})).complete_rows()
    values = table.values.copy()
    if (negative := (values < 0).any(axis=1)).any():
        raise InputError(f"{table.name}, line {negative.idxmax()}: a negative value. Correct it.")
    if unit := table.unit(size):
        values[size] *= factor(UNIT_KINDS[size], unit, str(units.get(size, "year")))
    if unit := table.unit(amount):
        per_unit = factor("weight", unit, str(units["weight"]))
        values[amount] *= 1 / per_unit if amount == "price" else per_unit
    rows = _added(table, values) if amount == "number" else _agreed(table, values, request)
    remarks = table.remarks()
    if table.dropped[MISSING]:  # unlike in a fit, each row changes the answer
        remarks.warnings.append(f"{request.key}: {table.account()}")
    remarks.length_kind = table.columns[size].heading.length_kind if size == "length" else None
    return rows.to_numpy().tolist(), remarks


def _middles(table: Table, size: str) -> Array:
    """An open class is taken to be as wide as its neighbours."""
    column = table.columns[size]
    low = column.low.to_numpy()
    high = column.high.to_numpy()
    plain_sizes = np.unique(low[low == high])
    widths = (high - low)[np.isfinite(high - low)]
    widths = widths[widths > 0] if widths.any() else np.diff(plain_sizes)
    width = float(np.median(widths)) if widths.size else 0.0
    if size != "length":
        return low
    if column.heading.marks == "lower":
        table.said.notes.append(
            f"{table.name}: took {column.header!r} as lower bounds, "
            f"and the last class as {width:g} wide."
        )
        starts = np.unique(low[np.isfinite(low)])
        following = np.append(starts[1:], starts[-1:] + width)
        high = np.where(low == high, np.interp(low, starts, following), high)
    elif plain_sizes.size:  # in 50, 55, 60+ the last is one more of the same
        high = np.where(high == np.inf, low, high)
    if np.isinf(column.high - column.low).any():
        table.said.notes.append(f"{table.name}: took each open class to be as wide as the others.")
    low = np.where(low == -np.inf, np.maximum(high - width, 0.0), low)
    return (low + np.where(high == np.inf, low + width, high)) / 2


def _grades(table: Table, size: str, section: dict[str, Any]) -> Array:
    """Ranges are their lower bounds. They must leave no size without a price."""
    column = table.columns[size]
    low = column.low.replace(-np.inf, 0.0)
    high = column.high
    closed = np.isfinite(high) & (high > low) & (size != "age")
    if column.heading.marks == "middle" and "marks" not in section and not closed.any():
        section["marks"] = "middle"
        table.said.notes.append(f"price.table: {column.header!r} is the middle of each grade.")
    if closed.any() and section.get("marks", "lower") != "lower":
        raise InputError(f"{table.name} gives grades as ranges, so remove price.marks.")
    starts = np.unique(low.dropna())
    for line, start, end in zip(low.index[closed], low[closed], high[closed], strict=True):
        if start < starts[-1] and not np.isclose(end, following := starts[starts > start][0]):
            raise InputError(
                f"{table.name}, line {line}: this grade ends at {end:g} but the next starts at "
                f"{following:g}. Make the grades meet."
            )
    if closed[low == starts[-1]].any() if starts.size else False:
        table.said.notes.append(f"{table.name}: larger fish fetch the top grade's price too.")
    return low.to_numpy()


def _currency_warning(table: Table, role: str, own: str) -> list[str]:
    found = table.columns[role].heading.currency
    if found is None or currencies(found) & currencies(own) or plain(found) == plain(own) != "":
        return []
    if found != own:
        return [
            f"{table.name} has {role}s in {found.upper()}, but the case's money is in {own}. "
            f"Nothing was converted: set units.currency, or convert the {role}s."
        ]
    return []


def _added(table: Table, values: pd.DataFrame) -> pd.DataFrame:
    size, _ = values
    totals = values.groupby(size, as_index=False).sum()
    if len(totals) < len(values):
        # Releases of one year are expected; lengths that come again may be another sample.
        explained = size == "year" or "sex" in table.said.pooled
        (table.said.notes if explained else table.said.warnings).append(
            f"{table.name}: added up {len(values)} rows to one for each {size}."
        )
    amounts = values.groupby(size)["number"]
    doubled = (2 * values["number"] == amounts.transform("sum")) & (amounts.transform("size") > 2)
    if (doubled := doubled & (values["number"] > 0)).any():
        table.said.warnings.append(
            f"{table.name}, line {doubled.idxmax()}: this row equals the sum of the others of its "
            f"{size}, and was added to them. If it is their total, delete it."
        )
    return totals


def _agreed(table: Table, values: pd.DataFrame, request: Request) -> pd.DataFrame:
    size, amount = values
    rows = values.drop_duplicates()
    if (again := rows.duplicated(size, keep=False)).any():
        first = rows[size][again].iloc[0]
        lines = " and ".join(map(str, rows.index[rows[size] == first][:2]))
        raise InputError(
            f"{table.name}: lines {lines} give different values of {amount} for one {size}. Keep "
            f"one, or choose rows with {request.filter('column', 'value')}."
        )
    return rows
