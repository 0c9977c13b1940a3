"""Plain data to a Case, with faults put in the user's terms."""

import difflib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from pydantic import ValidationError

from .._errors import InputError, suggestion
from .checks import problems
from .faults import CaseError, Fault
from .parts import FLEET_TABLES, FleetKeys, fleet_in, own_key
from .paths import parent_of
from .schema import FORMAT_VERSION, KEYS, Case, all_keys, section_classes
from .uncertain import Distribution, Fit

_SYMBOLS = {"m": "mortality.rate", "f": "harvest.max_rate", "linf": "growth.l_inf"}


def validate(content: Mapping[str, Any], label: str) -> Case:
    version = content.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{label}: written in case format {version}, but this release reads up to "
            f"{FORMAT_VERSION}. Upgrade fipy_fishery."
        )
    try:
        case = Case.model_validate(content)
    except ValidationError as error:
        # A misspelt key also shows as a missing one; the misspelling is the cause.
        faults = [f for f in error.errors() if f["type"] == "extra_forbidden"] or error.errors()
        found = [_coded(fault) for fault in faults]
    else:
        found = problems(case)
    if found:
        raise CaseError(label, found)
    return case


def _coded(fault: Mapping[str, Any]) -> Fault:
    if fault["type"] == "missing":
        return Fault("missing", _explain(fault))
    is_mistyped = fault["type"].endswith(("_type", "_parsing"))
    return Fault("mistyped" if is_mistyped else "wrong", _explain(fault))


def _explain(fault: Mapping[str, Any]) -> str:
    name = ".".join(part for part in fault["loc"] if isinstance(part, str) and part[:1] != "(")
    if rows := [part for part in fault["loc"] if isinstance(part, int)]:
        name += f", entry {rows[0] + 1},"
    found = repr(fault["input"])[:60]
    kind = fault["type"]
    if kind == "extra_forbidden":
        return f"unknown key {_first_leaf(name, fault['input'])}. {_nearest(name, fault['input'])}"
    if kind == "missing":
        return f"{name} is missing. Add it."
    if kind == "model_type":
        return f"{name} is {found} but should be a section of keys."
    if kind == "float_type" and isinstance(fault["input"], str):
        return f"{name} is {found} but should be a valid number, with no quotes or units."
    if kind == "greater_than" and name == "recruitment.steepness":
        return f"{name} is {found} but must be above 0.2, below which no stock replaces itself."
    if kind == "less_than_equal":
        return f"{name} is {found}, above the limit of {fault['ctx']['le']:g}. Lower it."
    wanted = fault["msg"].removeprefix("Input ").removeprefix("Value error, ")
    return f"{name} is {found} but {wanted.replace('tuple', 'list')}."


def _first_leaf(name: str, value: Any) -> str:
    """A misspelt section is shown with one of its keys, as it would be typed after --set."""
    return f"{name}.{next(iter(value))}" if isinstance(value, dict) and value else name


def _nearest(name: str, value: Any) -> str:
    parent, _, field = name.rpartition(".")
    if own_key(name) != name:
        return _nearest_in_part(name)
    if name.count(".") > 1:
        inner = Fit if name.startswith("uncertainty.fits") else Distribution
        return suggestion(field, inner.model_fields)
    keys = [key for key, _ in all_keys()]
    if field.lower() in _SYMBOLS:
        return f"Did you mean {_SYMBOLS[field.lower()]}?"
    if not parent and isinstance(value, dict):
        near = difflib.get_close_matches(_first_leaf(name, value).lower(), keys, n=1)
        if value and near:
            return f"Did you mean {near[0]}?"
        return suggestion(name, section_classes())
    if misplaced := [key for key in keys if key.endswith(f".{field}")]:
        return f"Did you mean {' or '.join(misplaced)}?"
    siblings = [key for key in keys if key.startswith(f"{parent}.")]
    return suggestion(name, siblings or Case.model_fields)


def _nearest_in_part(name: str) -> str:
    parent, _, field = name.rpartition(".")
    if parent == "males":
        return "Males have the tables growth, mortality and weight, as in males.growth.l_inf."
    if fleet_in(parent) is None and fleet_in(name):
        tables = (f"{table}.{field}" for table in FLEET_TABLES if f"{table}.{field}" in KEYS)
        meant = next(tables, None) or {"rate": "max_rate"}.get(field)
        return (
            f"Did you mean {parent}.{meant}?"
            if meant
            else suggestion(field, FleetKeys.model_fields)
        )
    section = section_classes()[parent_of(own_key(name))]
    return suggestion(field, section.model_fields)


@contextmanager
def explained(prefix: str) -> Iterator[None]:
    """Faults of a section that is made in this block, as an InputError with its keys named so."""
    try:
        yield
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(prefix + _explain(fault)) from None
