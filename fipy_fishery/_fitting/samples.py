"""The rows of a table that a fit can use, and how many fish each stands for."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from .._errors import InputError
from .._tables.reader import MISSING, Table
from .._types import Array
from .understood import check_the_reading

Where = Mapping[str, object]
UNDECLARED = "as in the data"
OPEN_CLASS = "of a plus group or other open class"


@dataclass(frozen=True)
class Weights:
    of_rows: Array
    observations: float  # independent ones, which the standard errors rest on


def measured_fish(table: Table, closed_from: float = np.inf) -> Table:
    """The rows that a fit can use, each one fish or with a count.

    Plus groups are left out, but one that starts at `closed_from` or above stands for its start.
    """
    roles = [role for role in table.columns if role != "number"]
    table = _whole_years(table) if "age" in roles else table
    if "number" in table.columns:
        if (negative := table.values["number"] < 0).any():
            raise InputError(f"{table.name}, line {negative.idxmax()}: a negative count of fish.")
        uncounted = table.values["number"].isna() & table.values[roles].notna().all(axis=1)
        if uncounted.any():
            table.said.warnings.append(
                f"{table.name}: left out {uncounted.sum()} rows {MISSING} in "
                f"{table.columns['number'].header!r}. If each is one fish, write 1."
            )
        table = table.without(table.values["number"] == 0, "with no fish")
    for role in roles:
        column = table.columns[role]
        is_closed = (column.high == np.inf) & (column.low >= closed_from)
        if is_closed.any():
            table.values[role] = table.values[role].mask(is_closed, column.low)
        if (np.isfinite(column.high - column.low) & (column.high > column.low)).any():
            table.said.notes.append(f"{table.name}: took each class of {role} at its middle.")
    table = table.complete_rows()
    return table.without(np.isinf(table.values).any(axis=1), OPEN_CLASS)


def _whole_years(table: Table) -> Table:
    """Only the oldest age can be a plus group. In 0+, 1+, 2+ the sign is part of a year."""
    ages = table.columns["age"]
    plus = ages.low[ages.high == np.inf]
    if plus.empty or plus.min() == ages.low.max():
        return table
    table.said.warnings.append(
        f"{table.name}: took ages such as {plus.min():g}+ as whole years, not as plus groups. If "
        "the oldest is a plus group, delete its rows."
    )
    middles = table.values["age"].where(ages.high != np.inf, ages.low)
    return replace(table, values=table.values.assign(age=middles))


def weights_of(table: Table, along: str) -> Weights:
    """Rows that are means, or raised numbers, weigh in by their counts but are not so many fish."""
    rows = len(table.values)
    counts = table.values["number"].to_numpy() if "number" in table.columns else np.ones(rows)
    are_means = table.values[along].is_unique
    are_raised = (counts % 1 > 0).any()
    if not (are_means or are_raised) or (counts == 1).all():
        return Weights(counts, float(counts.sum()))
    what = "rows seem to be means" if are_means else "counts are not whole"
    table.said.notes.append(f"The {what}, so standard errors rest on the {rows} rows alone.")
    return Weights(counts / counts.mean(), rows)


def unfixed(table: Table, what: str, why: str) -> InputError:
    cause = f"these data cannot fix the {what} parameters: {why}"
    return InputError(f"{table.name}: {cause} {check_the_reading(table)}")


def check_rows(table: Table, role: str, parameters: int, what: str) -> None:
    distinct = table.values[role].nunique()
    if distinct < parameters or len(table.values) <= parameters:
        raise unfixed(
            table,
            what,
            f"there are {len(table.values)} usable rows with {distinct} different values of "
            f"{role}. At least {parameters + 1} rows with {parameters} different values are "
            "needed.",
        )


def positive_rows(table: Table, *roles: str) -> Table:
    unusable = (table.values[list(roles)] <= 0).any(axis=1)
    return table.without(unusable, "with a zero or negative value")
