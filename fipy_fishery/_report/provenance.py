"""What a result assumed, and how to make it again."""

from typing import Any

import numpy as np
import tomlkit
import xarray as xr

from .._case.schema import Case, all_keys, unit_of, value_of
from .._results.dataset import scalars
from .._results.files import rule_of

# For each kind of result, its function and the settings that it takes.
_CALLS = {
    "steady": ("steady_state", ""),
    "simulate": ("simulate", "engine cells scheme courant"),
    "optimize": ("optimize_threshold", "engine cells scheme min_spr min_replacement"),
    "control": ("optimal_control", "engine cells coupling terminal tolerance"),
    "uncertainty": ("uncertainty", "draws seed"),
}


def assumptions(case: Case, with_uncertainty: bool) -> list[tuple[str, str, str]]:
    """Key, meaning, and value with its unit."""
    rows = []
    for name, field in all_keys():
        value, section = value_of(case, name), name.split(".")[0]
        hidden = section == "units" or (section == "uncertainty" and not with_uncertainty)
        unused = name in ("price.by", "price.marks") and case.price.table is None
        if value not in (None, {}) and not hidden and not unused:
            unit = unit_of(field).format(**case.units.model_dump())
            meaning = str(field.description).split(";")[0]
            rows.append((name, meaning, f"{_text(value)} {unit}".strip()))
    return rows


def _text(value: Any) -> str:
    if hasattr(value, "model_dump"):
        value = value.model_dump(exclude_none=True, exclude={"covariance"})
    if isinstance(value, dict):
        return "; ".join(f"{name}: {_text(item)}" for name, item in value.items())
    if isinstance(value, tuple):
        return (
            f"{len(value)} rows; see the case below"
            if len(value) > 8
            else f"[{', '.join(map(_text, value))}]"
        )
    return f"{value:,.6g}" if isinstance(value, float) else str(value).lower()


def case_text(case: Case) -> str:
    return tomlkit.dumps(case.model_dump(mode="json", exclude_none=True))


def redo(result: xr.Dataset) -> str:
    """The command that made the result, or the same in Python if none did."""
    if "command" in result.attrs:
        return str(result.attrs["command"])
    kind = result.attrs["kind"]
    replayed = kind == "simulate" and "harvest_rate" in result
    if kind not in _CALLS or "python_laws" in result.attrs or replayed:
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
        pairs = (part.split("=") for part in settings["chosen"].split(", "))
        options["choose"] = {name: tuple(map(float, bounds.split(":"))) for name, bounds in pairs}
    return options


def _rule_argument(result: xr.Dataset) -> str:
    fields = vars(rule_of(result).as_rule())
    texts = {n: repr(v).replace("inf", "float('inf')") for n, v in fields.items() if v is not None}
    return f"rule=ff.Rule({', '.join(f'{name}={text}' for name, text in texts.items())})"
