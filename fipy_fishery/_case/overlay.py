"""A section with some keys laid over it. Whatever they replace goes, however it was said."""

from collections.abc import Mapping
from typing import Any, TypeVar

from .fields import Section
from .parts import stated
from .rivals import NEEDS, ONE_OF
from .schema import Case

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
    return case.model_copy(update=own | {"males": None})
