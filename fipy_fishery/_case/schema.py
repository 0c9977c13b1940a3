"""The Case: one stock and its fishery."""

from collections.abc import Callable, Iterator
from types import UnionType
from typing import Any, Union, get_args, get_origin

from pydantic import PrivateAttr
from pydantic.fields import FieldInfo

from .._errors import InputError, suggestion
from .._tables.request import Remarks
from . import sections
from .fields import Section, key
from .parts import FLEET_TABLES, FleetKeys, Males, fleet_in, fleet_key, own_key
from .paths import section_of, value_at
from .uncertain import Uncertainty

FORMAT_VERSION = 1
PythonLaw = Callable[[float, Any], Any]


class Case(Section):
    """A frozen, validated case. Make one with `load_case`; read it as `case.growth.k`."""

    format_version: int = key("Version of the case format", FORMAT_VERSION, strict=True, ge=1)
    name: str = key("Name of the stock", "Unnamed stock")
    units: sections.Units = sections.Units()
    sizes: sections.Sizes = sections.Sizes()
    growth: sections.Growth
    mortality: sections.Mortality
    crowding: sections.Crowding = sections.Crowding()
    weight: sections.Weight = sections.Weight()
    price: sections.Price = sections.Price()
    costs: sections.Costs = sections.Costs()
    fertility: sections.Fertility
    recruitment: sections.Recruitment = sections.Recruitment()
    gear: sections.Gear = sections.Gear()
    harvest: sections.Harvest = sections.Harvest()
    anglers: sections.Anglers = sections.Anglers()
    space: sections.Space = sections.Space()
    economics: sections.Economics = sections.Economics()
    initial: sections.Initial = sections.Initial()
    monitoring: sections.Monitoring = sections.Monitoring()
    uncertainty: Uncertainty = Uncertainty()
    males: Males | None = key(
        "What differs for males, in tables growth, mortality and weight", None
    )
    fleets: dict[str, FleetKeys] = key(
        "Each fleet's own keys of [harvest], and tables gear, price, costs and anglers", {}
    )

    _laws: dict[str, PythonLaw] = PrivateAttr(default_factory=dict)
    _remarks: dict[str, Remarks] = PrivateAttr(default_factory=dict)  # on each key's file
    # Of a filled case: the one that it came from, and the defaults that it took.
    _written: "Case | None" = PrivateAttr(None)
    _defaults: dict[str, Any] = PrivateAttr(default_factory=dict)
    _males: "Case | None" = PrivateAttr(None)  # the same, with their keys as its own
    _fleets: dict[str, "Case"] = PrivateAttr(default_factory=dict)  # likewise

    def with_laws(
        self, *, growth: PythonLaw | None = None, mortality: PythonLaw | None = None
    ) -> "Case":
        """A copy that uses any function g(E, l) or mu(E, l), on the FiPy engine.

        Each takes the crowding index and an array of lengths. It replaces the whole section,
        crowding term included.
        """
        laws = {n: law for n, law in (("growth", growth), ("mortality", mortality)) if law}
        for name, law in laws.items():
            if not callable(law):
                raise InputError(f"{name} must be a function of (crowding, lengths).")
        if growth and self.sizes.maximum is None:
            raise InputError("A growth function needs sizes.maximum in the case.")
        if growth and (self.growth.cv or self.growth.stunting):
            raise InputError("A growth function cannot be used with growth.cv or growth.stunting.")
        if laws and self.males:
            raise InputError(
                "A Python function for growth or mortality cannot be used with [males]."
            )
        if laws and has_space(self):
            raise InputError(
                "A Python function for growth or mortality cannot be used with [space]."
            )
        copy = self.model_copy()
        copy._laws = self._laws | laws
        return copy

    def __eq__(self, other: object) -> bool:
        """Equal content, however it was read."""
        return isinstance(other, Case) and (vars(self), self._laws) == (vars(other), other._laws)

    def __hash__(self) -> int:
        return hash(self.model_dump_json())


def section_classes() -> dict[str, type[Section]]:
    kinds = {name: field.annotation for name, field in Case.model_fields.items()}
    return {n: k for n, k in kinds.items() if isinstance(k, type) and issubclass(k, Section)}


def all_keys() -> Iterator[tuple[str, FieldInfo]]:
    for section, kind in section_classes().items():
        yield from _keys_in(section, kind)


def _keys_in(path: str, kind: type[Section]) -> Iterator[tuple[str, FieldInfo]]:
    for name, field in kind.model_fields.items():
        inner = field.annotation
        if isinstance(inner, type) and issubclass(inner, Section):
            yield from _keys_in(f"{path}.{name}", inner)
        else:
            yield f"{path}.{name}", field


def unit_of(field: FieldInfo) -> str:
    extra = field.json_schema_extra
    return str(extra["unit"]) if isinstance(extra, dict) else ""


def meaning_of(name: str) -> str:
    """A key in words: its description, up to the details. Empty for what is no key."""
    field = KEYS.get(own_key(name))
    if field is None:
        return ""
    whose = " of males" if section_of(name) == "males" else ""
    if fleet := fleet_in(name):
        whose = f" ({fleet})"
    return str(field.description).split(";")[0] + whose


def _holds_number(annotation: Any) -> bool:
    if annotation is float:
        return True
    options = get_args(annotation)
    return get_origin(annotation) in (Union, UnionType) and get_args(options[0])[:1] == (float,)


KEYS = dict(all_keys())
NUMERIC_KEYS = {name: field for name, field in KEYS.items() if _holds_number(field.annotation)}


def numeric_key_fault(case: Case, name: str) -> str | None:
    """Why the key cannot be varied or drawn, in words that follow its name."""
    if own_key(name) not in NUMERIC_KEYS:
        return f"is not a numeric key of a case. {suggestion(own_key(name), NUMERIC_KEYS)}"
    if section_of(name) == "males" and case.males is None:
        return "is of males, but the case has no [males]."
    if section_of(name) == "males" and section_of(own_key(name)) not in Males.model_fields:
        return "is not one of the keys that males can have."
    if (fleet := fleet_in(name)) and fleet not in case.fleets:
        return f"is of a fleet that does not exist. {fleets_hint(case, fleet)}"
    if fleet and section_of(own_key(name)) not in ("harvest", *FLEET_TABLES):
        return "is not one of the keys that a fleet can have."
    if case.fleets and all(value_at(case, fleet_key(one, name)) is not None for one in case.fleets):
        example = fleet_key(next(iter(case.fleets)), name)
        return f"has no effect, as every fleet has its own, such as {example}."
    return None


def fleets_hint(case: Case, asked: str) -> str:
    return suggestion(asked, case.fleets) if case.fleets else "The case has no [fleets]."


def fleets_of(case: Case) -> dict[str, Case]:
    """A filled case for each fleet. Without [fleets] there is one, which has no name."""
    return case._fleets or {"": case}


def has_space(case: Case) -> bool:
    return case.space.mixing is not None or case.space.length is not None


def units_of(case: Case) -> dict[str, str]:
    return case.units.model_dump() | {"distance": case.space.unit}


def has_threshold(case: Case) -> bool:
    """Whether a minimum size is in force. If it is for one fleet, it is for all."""
    parts: list[Any] = [case.harvest, *case.fleets.values()]
    return any(part.threshold is not None for part in parts)


def sexes_of(case: Case) -> tuple[Case, ...]:
    """A filled case for each sex: the females, or else all fish, and then any males."""
    return (case, case._males) if case._males else (case,)


def greatest_l_inf(case: Case) -> float:
    return max(l_inf_range(sex.growth)[1] for sex in sexes_of(case))


def _least_entry(case: Case) -> float:
    slowest, _ = l_inf_range(case.growth)
    return case.sizes.entry * (slowest / case.growth.l_inf if case.sizes.entry_spread else 1.0)


def length_limits(case: Case) -> tuple[float, float]:
    """The least and greatest length that a case or a rule may name."""
    return min(map(_least_entry, sexes_of(case))), case.sizes.maximum or greatest_l_inf(case)


def l_inf_range(growth: sections.Growth) -> tuple[float, float]:
    reach = growth.l_inf * (growth.cv or 0.0) * growth.cv_limit
    return growth.l_inf - reach, growth.l_inf + reach


def is_replaced(case: Case, name: str) -> bool:
    return section_of(name) in case._laws


def value_of(case: Case, name: str) -> Any:
    """In a filled case, a part's key that is left out has the value that the part takes."""
    if section_of(name) == "males" and case._males:
        return value_at(case._males, own_key(name))
    if (fleet := fleet_in(name)) in case._fleets:
        return value_at(case._fleets[str(fleet)], own_key(name))
    return value_at(case, name)
