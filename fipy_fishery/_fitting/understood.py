"""What a fit took a sheet to hold, in numbers that its owner can check."""

import numpy as np

from .._errors import listed
from .._results.amounts import number_text, percent
from .._tables.numbers import to_year
from .._tables.reader import Table
from .._tables.unused import group_of
from .._types import Array

_COUNTS = ("number", "catch", "trips")
_PHRASES = {
    "length": "of {}",
    "tagged": "tagged at {}",
    "recaptured": "recaptured at {}",
    "age": "aged {}",
    "weight": "weighing {}",
    "time": "at liberty for {}",
    "kept": "that kept {}",
    "stock": "with a stock of {}",
    "recruits": "and recruits of {}",
}


def understood(table: Table, length_unit: str | None = None) -> str:
    """`length_unit` is that which lengths are taken to have if the sheet gives none."""
    rows = table.values[np.isfinite(table.values).all(axis=1)]
    count = next((role for role in _COUNTS if role in rows), None)
    weights = rows[count].to_numpy() if count else np.ones(len(rows))
    rows = rows[weights > 0]
    weights = weights[weights > 0]
    if rows.empty:
        return "No fish."
    units = {role: table.unit(role) for role in table.columns} | {"age": "years", "kept": "fish"}
    units["length"] = units.get("length") or length_unit
    units["time"] = "years"
    spans = [
        phrase.format(_span(rows[role].to_numpy(), weights, units.get(role)))
        for role, phrase in _PHRASES.items()
        if role in rows and role in table.columns
    ]
    share = next((rows[role] for role in ("maturity", "mature") if role in rows), None)
    if share is not None:
        spans.append(f"{percent(np.average(share, weights=weights))} of them mature")
    opening = f"{_subject(table, weights)} {'; '.join(spans)}{_years(table)}."
    is_open = np.isinf(table.values).any(axis=1) & table.values.notna().all(axis=1)
    more = table.values.loc[is_open, count].sum() if count else is_open.sum()
    return f"{opening} Open classes hold {number_text(more, 3)} more." if more else opening


def _subject(table: Table, weights: Array) -> str:
    what = "trips" if "kept" in table.columns else "years" if "stock" in table.columns else "fish"
    if (weights % 1).any():
        return f"Shares or rates that add up to {number_text(weights.sum(), 3)}, for {what}"
    return f"{weights.sum():,.0f} {what}"


def _span(values: Array, weights: Array, unit: str | None) -> str:
    least = values.min()
    most = values.max()
    mean = np.average(values, weights=weights)
    named = f" {unit}" if unit else ""
    return f"{number_text(least, 3)} to {number_text(most, 3)}{named}, mean {number_text(mean, 3)}"


def _years(table: Table) -> str:
    places = [place for place in table.spare() if group_of(table.body, place) == "year"]
    if "year" in table.columns:
        places = [table.columns["year"].place]
    found = {to_year(cell) for place in places[:1] for cell in table.cells(place).unique()}
    years = [f"{year:g}" for year in sorted(filter(None, found))]
    if len(years) > 3:
        return f", in {len(years)} years from {years[0]} to {years[-1]}"
    if len(years) > 1:
        return f", in {listed(years[:-1])} and {years[-1]}"
    return f", in {years[0]}" if years else ""


def check_the_reading(table: Table, length_unit: str | None = None) -> str:
    """A sentence to follow the news of a fit that failed, or that ended on a bound."""
    columns = listed(f"{role} from {column.header!r}" for role, column in table.columns.items())
    return f"First check how the sheet was read ({columns}): {understood(table, length_unit)}"
