"""Recruits paired with the stock that spawned them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .._arguments import count
from .._errors import InputError
from .._tables.reader import Source, Table, read_table
from .._tables.request import Request
from .._tables.vocabulary import WORDS


def read_series(data: Source, request: Request, year: str | None, lag: int | None) -> Table:
    """Years that cannot be read matter only if there is a lag."""
    try:
        return read_table(data, replace(request, optional={"year": year, "lag": None}))
    except InputError:
        table = read_table(data, replace(request, optional={"lag": None}))
        if year or (_stated_age(table) if lag is None else lag):
            raise
        return table


def paired(table: Table, lag: int | None) -> tuple[Table, int]:
    """Stock and recruits, with each row's stock that of `lag` years before; and that lag."""
    lag = _lag_in_header(table) if lag is None else count("lag", lag, 0, 100)
    table = _once_a_year(table, lag) if "year" in table.columns else table
    values = table.values[["stock", "recruits"]]
    if lag == 0:
        table.said.notes.append(
            "Recruits were paired with the stock in their own row. If they were spawned in an "
            "earlier year, give their age with --lag."
        )
        return replace(table, values=values), lag
    if "year" in table.columns:
        years = table.values["year"].to_numpy()
        how = f"by {table.columns['year'].header!r}"
    else:
        years = np.arange(len(values), dtype=float)
        how = "taking the rows as years, oldest first"
    stock = pd.Series(values["stock"].to_numpy(), years)[~np.isnan(years)].reindex(years - lag)
    table.said.notes.append(f"Recruits were paired with the stock {lag} years earlier, {how}.")
    table = replace(table, values=values.assign(stock=stock.to_numpy()))
    return table.without(table.values["stock"].isna(), "with no stock to pair with"), lag


def _stated_age(table: Table) -> int:
    if "lag" in table.columns and table.values["lag"].nunique() == 1:
        return int(table.values["lag"].max())
    return table.columns["recruits"].heading.age or 0


def _lag_in_header(table: Table) -> int:
    age = _stated_age(table)
    year = table.columns.get("year")
    if not age or (year and year.heading.name in WORDS["doubtful"]["year"]):
        return 0
    table.said.warnings.append(
        f"{table.name} gives the recruits' age, so the lag was taken as {age} years. If each row "
        "already holds their parents, give --lag 0."
    )
    return age


def _once_a_year(table: Table, lag: int) -> Table:
    repeats = table.values.duplicated() & table.values["year"].notna()
    table = table.without(repeats, "repeating another")
    years = table.values["year"].dropna()
    if years.is_unique:
        return table
    found = f"{table.name}: the year {years[years.duplicated()].iloc[0]:g} has several rows"
    if lag:
        raise InputError(f"{found}, so they cannot be lagged. Choose one stock with --where.")
    table.said.warnings.append(
        f"{found}. If they are of different stocks, choose one with --where."
    )
    return table
