"""A case with nothing left unsaid: ages as lengths, yearly shares as rates, and defaults.

Solvers read this form. Results carry the case as it was written, so that a change to one key
converts the others afresh.
"""

import math
from contextlib import suppress
from typing import Any

from .._errors import InputError
from .._numbers import MOST_EXPONENT
from .._tables.units import factor
from .curve_keys import follows_own_growth
from .overlay import as_fleet, as_males
from .paths import with_values
from .schema import Case
from .seasons import season_shares

HORIZON = 50.0
_CONDITION = 0.01  # g / cm^3: that of most round fish
Keys = dict[str, Any]


def filled(case: Case) -> Case:
    if case._written is not None:
        return case
    converted = _converted(case)
    defaults = {name: value for name, value in _defaults(case).items() if name not in converted}
    full = with_values(case, converted | defaults)
    full._written = case
    full._defaults = defaults
    full._males = filled(as_males(case)) if case.males else None
    full._fleets = {name: filled(as_fleet(case, name)) for name in case.fleets}
    return full


def as_written(case: Case) -> Case:
    return case._written or case


def has_price(case: Case) -> bool:
    """Whether the case's own section gives one."""
    price = case.price
    return any(given is not None for given in (price.per_weight, price.table, price.formula))


def has_money(case: Case) -> bool:
    """Whether the case has prices. Without them, revenue is only weight."""
    case = as_written(case)
    parts: list[Any] = [case, *case.fleets.values()]
    has_costs = any(any(vars(part.costs).values()) for part in parts)
    return any(map(has_price, parts)) or has_costs or case.units.currency != "$"


def is_per_recruit(case: Case) -> bool:
    return bool({"recruitment.stocking", "recruitment.unfished"} & set(filled(case)._defaults))


def length_at_age(case: Case, age: float) -> float:
    growth = case.growth
    rest = math.exp(min(-growth.k * (age - (growth.t0 or 0.0)), MOST_EXPONENT))
    return growth.l_inf * (math.exp(-rest) if growth.law == "gompertz" else 1 - rest)


def age_at_entry(case: Case) -> float:
    """The age of a recruit of a filled case."""
    growth = case.growth
    if case.sizes.entry_age is not None:
        return case.sizes.entry_age
    share = case.sizes.entry / growth.l_inf
    rest = -math.log(share) if growth.law == "gompertz" else 1 - share
    return (growth.t0 or 0.0) - math.log(rest) / growth.k


def stated_landings(case: Case) -> dict[str | None, float]:
    """Today's landings by the fleet that they are of, or under None those of all together."""
    parts: list[tuple[str | None, Any]] = [(None, case.harvest), *case.fleets.items()]
    return {name: part.landings for name, part in parts if part.landings}


def scaled_key(case: Case) -> str:
    """The key that today's landings set. In a filled case it holds 1 until they have."""
    return "recruitment.unfished" if case.recruitment.has_steepness else "recruitment.stocking"


def _converted(case: Case) -> Keys:
    keys: Keys = {"growth.cv": case.growth.cv or 0.0}
    for name, share in (
        ("mortality.rate", case.mortality.annual),
        ("harvest.max_rate", case.harvest.annual),
    ):
        if share is not None:
            keys[name] = -math.log1p(-share)
    for name, season in (
        ("recruitment.season", case.recruitment.season),
        ("harvest.season", case.harvest.season),
    ):
        if season:
            keys[name] = season_shares(season)
    if case.sizes.entry_age is not None:
        keys["sizes.entry"] = length_at_age(case, case.sizes.entry_age)
        if case.sizes.entry_spread is None and case.growth.cv and follows_own_growth(case):
            keys["sizes.entry_spread"] = True
    if case.recruitment.wild is None and case.recruitment.has_steepness:
        keys["recruitment.wild"] = "beverton-holt"
    if stated_landings(case):
        keys[scaled_key(case)] = 1.0
    if case.gear.law == "all" and (case.gear.table or case.gear.formula):
        keys["gear.law"] = "table" if case.gear.table else "formula"
    return keys


def _defaults(case: Case) -> Keys:
    """Values for the keys that are left out, and that no result could do without."""
    recruitment = case.recruitment
    economics = case.economics
    other_weight = case.weight.table or case.weight.formula
    keys = {
        "sizes.entry": (case.sizes.entry, 0.0),
        "weight.coefficient": (case.weight.coefficient or other_weight, _usual_weight(case)),
        "weight.exponent": (case.weight.exponent or other_weight, 3.0),
        "economics.discount_rate": (economics.discount_rate, 0.0),
        "economics.horizon": (economics.horizon, HORIZON),
    }
    found: Keys = {name: default for name, (given, default) in keys.items() if given is None}
    if economics.horizon is None:
        found["economics.infinite"] = True
    if not has_money(case) and economics.objective == "revenue":
        found["economics.objective"] = "yield"
    if recruitment.has_steepness:
        found |= (
            {"recruitment.unfished": 1.0}
            if (recruitment.unfished or recruitment.maximum) is None
            else {}
        )
    elif recruitment.stocking is recruitment.series is recruitment.wild is None:
        found["recruitment.stocking"] = 1.0
    return found


def _usual_weight(case: Case) -> float | None:
    """None in units that are not known."""
    with suppress(InputError):
        per_length = factor("length", case.units.length, "cm")
        return _CONDITION * per_length**3 * factor("weight", "g", case.units.weight)
    return None
