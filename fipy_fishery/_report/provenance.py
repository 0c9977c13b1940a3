"""What a result assumed, and how to make it again."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import tomlkit
import xarray as xr

from .._case.filled import filled, scaled_key, stated_landings
from .._case.mixed import MixedFishery
from .._case.parts import own_key
from .._case.paths import leaves, section_of
from .._case.rule import keys_of
from .._case.schema import KEYS, Case, all_keys, meaning_of, unit_of, units_of, value_of
from .._laws.completion import as_rule
from .._results.amounts import amount
from .._results.dataset import scalars
from .._results.files import rule_of
from .._results.wording import case_in

# For each kind of result, its function and the settings that it takes.
_CALLS = {
    "steady": ("steady_state", ""),
    "simulate": ("simulate", "engine cells scheme courant"),
    "optimize": ("optimize_threshold", "engine cells scheme min_spr min_replacement"),
    "control": ("optimal_control", "engine cells coupling terminal tolerance"),
    "uncertainty": ("uncertainty", "draws seed"),
}
_LAWS = {
    "von-bertalanffy": "von Bertalanffy",
    "gompertz": "Gompertz",
    "beverton-holt": "Beverton-Holt",
    "ricker": "Ricker",
    "all": "every length alike",
}
_ALWAYS_SHOWN = ("growth.law", "mortality.law", "gear.law", "fertility.exponent", "initial.state")


def assumptions(case: Case | MixedFishery, with_uncertainty: bool) -> list[tuple[str, str]]:
    """Each key's meaning, and its value with its unit. Those that play no part are left out."""
    if isinstance(case, MixedFishery):
        return [
            (f"{name}: {meaning}", text)
            for name, own in case.species.items()
            for meaning, text in assumptions(own, with_uncertainty)
        ]
    case = filled(case)
    rows = []
    units = units_of(case)
    for name, field in all_keys():
        value = value_of(case, name)
        section = section_of(name)
        hidden = section == "units" or (section == "uncertainty" and not with_uncertainty)
        is_idle = value == field.default and name not in _ALWAYS_SHOWN
        is_idle |= (name, value) == ("growth.cv", 0)
        is_idle |= section == "recruitment" and name in case._defaults  # answers are per recruit
        is_idle |= name == scaled_key(case) and bool(stated_landings(case))
        if value not in (None, {}) and not hidden and not is_idle:
            rows.append((meaning_of(name), _text(value, unit_of(field).format(**units))))
    for name, value in leaves(case.model_dump(include={"males", "fleets"}, exclude_none=True)):
        unit = unit_of(KEYS[own_key(name)]).format(**units)
        rows.append((meaning_of(name), _text(value, unit)))
    return rows


def _text(value: Any, unit: str) -> str:
    if isinstance(value, dict):
        return "; ".join(_entries(value))
    if isinstance(value, tuple) and not value:
        return "none"
    if isinstance(value, tuple) and isinstance(value[0], tuple):
        return "a table; see the case below"
    if isinstance(value, tuple):
        if isinstance(value[0], str):  # the dates of a season
            return " to ".join(map(str, value))
        return f"{value[0]:.4g} and {amount(value[1], unit, 4)}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return amount(value, unit, 5) if isinstance(value, float) else _LAWS.get(value, str(value))


def _entries(table: dict[str, Any]) -> Iterator[str]:
    """The entries of a table of weights on objectives, of fits, or of distributions."""
    for name, item in table.items():
        if isinstance(item, dict):
            for key, spread in leaves(item):
                given = spread.model_dump(exclude_none=True, exclude={"distribution"})
                sizes = ", ".join(f"{size} {value:g}" for size, value in given.items())
                yield f"{meaning_of(f'{name}.{key}')}: {spread.distribution}, {sizes}"
        else:
            yield f"{name} {item:g}" if isinstance(item, float) else name.replace("_", " ")


def case_text(case: Case | MixedFishery) -> str:
    if isinstance(case, MixedFishery):
        each = case.species.items()
        species = {name: own.model_dump(mode="json", exclude_defaults=True) for name, own in each}
        return tomlkit.dumps({"name": case.name, "species": species})
    return tomlkit.dumps(case.model_dump(mode="json", exclude_none=True))


def redo(result: xr.Dataset) -> str:
    """The command that made the result, or the same in Python if none did."""
    if "command" in result.attrs:
        return str(result.attrs["command"])
    kind = result.attrs["kind"]
    replayed = kind == "simulate" and "harvest_rate" in result
    if kind not in _CALLS or "python_laws" in result.attrs or replayed or "species" in result.dims:
        return ""
    function = "optimize_rule" if "chosen" in result.attrs else _CALLS[kind][0]
    arguments = [f"{name}={value!r}" for name, value in _options(result).items()]
    if kind in ("steady", "simulate", "optimize"):
        arguments.append(_rule_argument(result))
    return f"import fipy_fishery as ff\n\nff.{function}('case.toml', {', '.join(arguments)})"


def _options(result: xr.Dataset) -> dict[str, Any]:
    settings: dict[Any, Any] = result.attrs | scalars(result)
    settings["coupling"] = result.attrs.get("adjoint")
    names = _CALLS[result.attrs["kind"]][1].split()
    options = {name: np.asarray(settings[name]).item() for name in names if name in settings}
    if settings["kind"] == "optimize" and settings["scheme"] == "implicit":
        del options["cells"]  # those of the run alone; the search chose its own
    if "chosen" in settings:
        parts = (part.partition("=") for part in settings["chosen"].split(", "))
        options["choose"] = {
            name: tuple(map(float, bounds.split(":"))) if bounds else None
            for name, _, bounds in parts
        }
    if "fleet" in result.attrs and settings["kind"] != "steady":
        options["fleet"] = result.attrs["fleet"]
    return options


def _rule_argument(result: xr.Dataset) -> str:
    keys = keys_of(as_rule(case_in(result), rule_of(result)))
    texts = {n: re.sub(r"^inf$", "float('inf')", repr(v)) for n, v in keys.items()}
    plain = [f"{name}={text}" for name, text in texts.items() if name.isidentifier()]
    dotted = ", ".join(
        f"{name!r}: {text}" for name, text in texts.items() if not name.isidentifier()
    )
    return f"rule=ff.Rule({', '.join([*plain, f'**{{{dotted}}}'] if dotted else plain)})"
