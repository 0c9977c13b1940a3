"""The keys by which each curve is given as a table or a formula."""

from collections.abc import Iterator
from typing import NamedTuple

from .formula import Formula
from .paths import parent_of, value_at
from .schema import Case


class CurveKeys(NamedTuple):
    table: str | None
    formula: str
    are_shares: bool = False  # whether its values lie from 0 to 1

    def rows(self, case: Case) -> tuple[tuple[float, float], ...] | None:
        return value_at(case, self.table) if self.table else None

    def text(self, case: Case) -> str | None:
        return value_at(case, self.formula)

    def by(self, case: Case) -> str:
        return value_at(case, f"{parent_of(self.formula)}.by")

    def goes_by_age(self, case: Case) -> bool:
        if text := self.text(case):
            return "age" in Formula(text).variables
        return bool(self.rows(case)) and self.by(case) == "age"


MORTALITY = CurveKeys("mortality.table", "mortality.formula")
WEIGHT = CurveKeys("weight.table", "weight.formula")
MATURITY = CurveKeys("fertility.maturity_table", "fertility.maturity_formula", are_shares=True)
EGGS = CurveKeys("fertility.table", "fertility.eggs_formula")
SPAWNING = CurveKeys(None, "fertility.formula")
GEAR = CurveKeys("gear.table", "gear.formula", are_shares=True)
PRICE = CurveKeys("price.table", "price.formula")
CURVES = (MORTALITY, WEIGHT, MATURITY, EGGS, SPAWNING, GEAR, PRICE)


def follows_own_growth(case: Case) -> bool:
    """Whether a curve of the fish's life depends on its age or on its own l_inf."""
    of_life = [curve for curve in CURVES if curve not in (GEAR, PRICE)]
    texts = filter(None, (curve.text(case) for curve in of_life))
    uses_l_inf = any("l_inf" in Formula(text).variables for text in texts)
    return uses_l_inf or any(curve.goes_by_age(case) for curve in of_life)


def keys_by_age(case: Case) -> Iterator[str]:
    """The tables and formulas that need a fish's age."""
    for curve in CURVES:
        if curve.goes_by_age(case):
            yield curve.formula if curve.text(case) else str(curve.table)
    if case.initial.table and case.initial.by == "age":
        yield "initial.table"
