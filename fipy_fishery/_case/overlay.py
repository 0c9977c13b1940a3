"""A section with some keys laid over it. Whatever they replace goes, however it was said."""

from collections.abc import Mapping
from typing import Any, TypeVar

from .fields import Section
from .parts import FLEET_TABLES, stated
from .rivals import NEEDS, ONE_OF
from .schema import Case
from .sections import Gear

Kind = TypeVar("Kind", bound=Section)
# The keys that together give a section's curve.
_CURVE = {
    "mortality": {
        "law",
        "rate",
        "annual",
        "reference_length",
        "exponent",
        "table",
        "formula",
        "by",
    },
    "weight": {"coefficient", "exponent", "table", "formula", "by"},
    "price": {"per_weight", "table", "formula", "by", "marks"},
}
_WHOLE = {"table", "formula"}


def overlaid(section: Kind, keys: Mapping[str, Any]) -> Kind:
    if not keys:
        return section
    name = type(section).__name__.lower()
    own = {n: v for n, v in vars(section).items() if v != type(section).model_fields[n].default}
    gone = _replaced(name, own, keys)
    return type(section).model_validate(
        {n: v for n, v in own.items() if n not in gone} | dict(keys)
    )


def _replaced(section: str, own: Mapping[str, Any], keys: Mapping[str, Any]) -> set[str]:
    curve = _CURVE.get(section, set())
    if _WHOLE & {*own, *keys} and (curve - {"by", "marks"}) & set(keys):
        return curve
    gone = set()
    for rivals in ONE_OF:
        if any(f"{section}.{name}" in rivals for name in keys):
            gone |= {name for name in own if f"{section}.{name}" in rivals}
    needs = NEEDS.get(f"{section}.law", {})
    if "law" in keys:
        gone |= {name for names in needs.values() for name in names}
        gone -= set(needs.get(keys["law"], ()))
    return gone


def as_males(case: Case) -> Case:
    """A written case with its males' keys in place of the females'."""
    assert case.males is not None
    own = {name: overlaid(getattr(case, name), stated(keys)) for name, keys in case.males}
    # The case's own gear and rule may be only the part that its fleets share.
    whole = as_fleet(case, next(iter(case.fleets))) if case.fleets else case
    return whole.model_copy(update=own | {"males": None})


def changed_gear(gear: Gear, keys: Mapping[str, Any]) -> Gear:
    """Keys that the gear's law has no use for bring the law that has."""
    needs = NEEDS["gear.law"]
    shape = set(keys) - {"law", "by"}
    suited = (law for law in (gear.law, *needs) if shape <= set(needs.get(law, ())))
    law = keys.get("law") or next(suited, gear.law)
    by = {} if gear.by == "length" or (law == "table" and not shape) else {"by": "length"}
    return overlaid(gear, {"law": law} | by | dict(keys)) if keys else gear


def as_fleet(case: Case, name: str) -> Case:
    """A written case with one fleet's keys in place of its own, and no other fleet."""
    fleet = case.fleets[name]
    harvest = stated(fleet)
    # One fleet's landings give the numbers of fish for all.
    for landings in filter(None, (one.landings for one in case.fleets.values())):
        harvest["landings"] = landings
    # Once any fleet has a rule in force, one that names no minimum size keeps every fish.
    if case.harvest.threshold is None and any(
        f.threshold is not None for f in case.fleets.values()
    ):
        harvest = {"threshold": 0.0} | harvest
    own = {
        n: overlaid(getattr(case, n), stated(getattr(fleet, n)))
        for n in FLEET_TABLES
        if n != "gear"
    }
    own["gear"] = changed_gear(case.gear, stated(fleet.gear))
    own["harvest"] = overlaid(case.harvest, harvest)
    return case.model_copy(update=own | {"fleets": {}})
