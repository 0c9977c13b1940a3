"""What is wrong with the tables and formulas of a filled case, and what to doubt in them."""

import math
from collections.abc import Iterator

from .._tables.request import Remarks
from .curve_keys import CURVES, MORTALITY, PRICE, WEIGHT, keys_by_age
from .fields import MAX_RATE
from .filled import age_at_entry
from .formula import Formula
from .schema import Case, length_limits

_FEW_FISH = 0.1  # share of a table, that may be overlong
_OVERLONG = 1.5  # times the model's greatest length
_LIKE_AGES = 0.45  # share of l_inf, under which a table of whole lengths ends too soon
_OLDEST = 250.0  # years
_LIFETIMES = 12.0  # times 1 / k; a table of ages that starts later may be one of lengths
_MOST_GRADES = 4  # so few rows of prices say nothing of the range of sizes


def table_faults(case: Case) -> Iterator[str]:
    yield from curve_faults(case)
    yield from _start(case) if case.initial.by == "length" else _start_by_age(case)
    yield from _first_grade(case)
    if case.price.by == "age" and case.price.marks != "lower":
        yield 'With price.by = "age" a price holds for that year of age. Remove price.marks.'


def curve_faults(case: Case) -> Iterator[str]:
    if case.weight.formula and "weight" in Formula(case.weight.formula).variables:
        yield "weight.formula cannot use weight, which it gives. Write it in length or age."
    for curve in CURVES:
        for place, value in curve.rows(case) or ():
            found = f"{curve.table} has {value:g} at {curve.by(case)} {place:g}"
            if curve.are_shares and value > 1:
                yield f"{found}; give shares from 0 to 1."
            elif curve is MORTALITY and value > MAX_RATE:
                yield f"{found}, above the limit of {MAX_RATE:g} a year."


def _start(case: Case) -> Iterator[str]:
    entry, top = length_limits(case)
    start = case.initial.table or ()
    # Real samples hold a few fish beyond l_inf. Many would be a slip of units.
    few = sum(n for length, n in start if length > top) <= _FEW_FISH * sum(n for _, n in start)
    for length, fish in start:
        if fish > 0 and not entry <= length <= top * (_OVERLONG if few else 1):
            yield f"initial.table has fish at length {length:g}, outside {entry:g} to {top:g}."
    if len(start) == 1:
        yield "initial.table needs two rows or more, to show the width of its classes."


def _start_by_age(case: Case) -> Iterator[str]:
    if case.sizes.entry >= case.growth.l_inf or (case.growth.law, case.sizes.entry) == (
        "gompertz",
        0,
    ):
        return  # that is refused by itself
    youngest = age_at_entry(case)
    oldest = case.sizes.maximum_age or math.inf
    for age, fish in case.initial.table or ():
        if fish > 0 and age + 1 <= youngest:
            yield f"initial.table has fish of age {age:g}, but they enter at age {youngest:.3g}."
        elif fish > 0 and age >= oldest:
            yield f"initial.table has fish of age {age:g}, but sizes.maximum_age is {oldest:g}."


def _first_grade(case: Case) -> Iterator[str]:
    price = case.price
    if not price.table or price.marks != "lower" or price.per_weight is not None:
        return
    least = {"length": case.sizes.entry, "weight": _weight_at_entry(case)}.get(price.by, math.inf)
    if price.table[0][0] > least:
        yield (
            f"price.table starts at {price.by} {price.table[0][0]:g}, but fish enter at {least:g}. "
            "Add a row for them, or give their price as price.per_weight."
        )


def _weight_at_entry(case: Case) -> float:
    """At least that, where a table or a formula gives it."""
    weight = case.weight
    if weight.coefficient is None:
        return min((value for _, value in WEIGHT.rows(case) or ()), default=0.0)
    return weight.coefficient * case.sizes.entry**weight.exponent


def table_remarks(case: Case) -> Remarks:
    remarks = Remarks()
    for curve in CURVES:
        if (rows := curve.rows(case)) and (doubt := _other_axis(case, curve.by(case), rows)):
            section = curve.formula.partition(".")[0]
            is_only_grades = curve is PRICE and len(rows) <= _MOST_GRADES
            if not is_only_grades:
                remarks.warnings.append(f"{curve.table} {doubt.format(f'{section}.by')}")
    growth = case.growth
    by_age = list(keys_by_age(case))
    if case.sizes.maximum_age:
        by_age.append("sizes.maximum_age")
    if by_age and (growth.crowding or growth.stunting):
        remarks.warnings.append(
            f"Ages in {', '.join(by_age)} are read from lengths, as if growth were not "
            "crowded. Crowded fish are truly older than that."
        )
    return remarks


def _other_axis(case: Case, by: str, rows: tuple[tuple[float, float], ...]) -> str | None:
    """Why the rows may go by the other of age and length. The key that says so is left open."""
    first = rows[0][0]
    last = rows[-1][0]
    is_yearly = len(rows) > 2 and last - first == len(rows) - 1
    if by == "length" and is_yearly and last < _LIKE_AGES * case.growth.l_inf:
        return (
            f"was read by length, but runs only from {first:g} to {last:g}. "
            'If those are ages, set {} = "age".'
        )
    if by == "age" and (last > _OLDEST or first * case.growth.k > _LIFETIMES):
        return (
            f"was read by age, from {first:g} to {last:g} years. If those are lengths, remove {{}}."
        )
    return None
