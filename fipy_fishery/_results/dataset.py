"""Assembling a Dataset that is labelled throughout and carries what is needed to run it again."""

import json
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

from .._case.doubts import case_remarks, default_notes
from .._case.filled import as_written, filled
from .._case.fitted import fit_remarks, stale_warnings
from .._case.mixed import MixedFishery
from .._case.schema import Case
from .._errors import FisheryWarning
from .._laws.management import Management
from .._tables.request import Remarks
from .._version import VERSION
from .variables import describe, unit_labels

FORMAT_VERSION = 1
# Each axis, and its object in the JSON.
PARTS = {"fleet": "fleets", "sex": "sexes", "species": "species"}


@dataclass
class Findings:
    """A result in the making. Values are scalars or (dimensions, array), as xarray takes them."""

    values: dict[str, Any] = field(default_factory=dict)
    coords: dict[str, Any] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what was used, where there was a choice
    labels: dict[str, dict[str, str]] = field(default_factory=dict)  # for names of its own

    def array(self, name: str) -> Any:
        _, array = self.values[name]
        return array

    def __or__(self, other: "Findings") -> "Findings":
        return Findings(
            self.values | other.values,
            self.coords | other.coords,
            self.settings | other.settings,
            self.warnings + other.warnings,
            self.notes + other.notes,
            self.labels | other.labels,
        )


def along(dimension: str, columns: Mapping[str, Any]) -> dict[str, Any]:
    return {name: (dimension, column) for name, column in columns.items()}


def by_part(axis: str, each: Mapping[str, Mapping[str, Any]]) -> Findings:
    """The same figures of each fleet or sex, along that axis and with its name before theirs."""
    if not each:
        return Findings()
    values: dict[str, Any] = {}
    for name, first in next(iter(each.values())).items():
        own = [figures[name] for figures in each.values()]
        if isinstance(first, tuple):
            values[f"{axis}_{name}"] = (axis, first[0]), np.array([array for _, array in own])
        else:
            values[f"{axis}_{name}"] = axis, own
    return Findings(values, {axis: list(each)})


def rule_setting(rule: Management) -> dict[str, str]:
    return {"harvest_rule": json.dumps(rule.as_record())}


def finish(kind: str, case: Case | MixedFishery | None, findings: Findings) -> xr.Dataset:
    """The Dataset. Its warnings are raised here, once."""
    units = {}
    attributes = {}
    if isinstance(case, MixedFishery):
        units = unit_labels(filled(case.lead))
        attributes = {"case": json.dumps(dict(case))}
    elif case:
        case = filled(case)
        units = unit_labels(case)
        attributes = _case_attributes(case)
        said = _said_of(case, kind)
        findings = Findings(warnings=said.warnings, notes=said.notes) | findings
        findings |= _defaults(case, kind)

    def labelled(items: dict[str, Any], are_axes: bool) -> dict[str, tuple[Any, ...]]:
        return {
            name: _variable(
                name, item, are_axes, findings.labels.get(name) or describe(name, units)
            )
            for name, item in items.items()
        }

    result = xr.Dataset(labelled(findings.values, False), labelled(findings.coords, True))
    messages = list(dict.fromkeys(findings.warnings))
    result.attrs = {
        "kind": kind,
        "format_version": FORMAT_VERSION,
        "package_version": VERSION,
        **attributes,
        **{name: value for name, value in findings.settings.items() if value is not None},
        "warnings": json.dumps(messages),
        "notes": json.dumps(list(dict.fromkeys(findings.notes))),
    }
    for message in messages:
        warnings.warn(message, FisheryWarning, stacklevel=3)
    return result


def _said_of(case: Case, kind: str) -> Remarks:
    """A new fit to lengths takes the place of the case's earlier one."""
    if kind == "fit_lengths":
        return case_remarks(case) | fit_remarks(case, but="lengths")
    return Remarks(warnings=stale_warnings(case)) | case_remarks(case) | fit_remarks(case)


def _defaults(case: Case, kind: str) -> Findings:
    """Notes of the defaults that this kind of result relied on."""
    is_timeless = kind in ("steady", "reference", "isopleths")
    is_search = kind in ("optimize", "control", "sensitivity", "uncertainty")
    if kind == "fit_lengths":  # it needs no weights, numbers or money
        return Findings()
    used = [
        name
        for name in case._defaults
        if not (is_timeless and name.startswith("economics"))
        and (is_search or name != "economics.infinite")
    ]
    return Findings(settings={"defaults": ", ".join(used) or None}, notes=default_notes(case, used))


def _variable(name: str, item: Any, is_axis: bool, labels: dict[str, str]) -> tuple[Any, ...]:
    """Its dimensions, values and labels, as xarray takes them."""
    dimensions, values = item if isinstance(item, tuple) else (((name,) if is_axis else ()), item)
    return dimensions, np.asarray(values), labels


def _case_attributes(case: Case) -> dict[str, str]:
    attributes = {"case": json.dumps(as_written(case).model_dump(exclude_none=True))}
    return attributes | ({"python_laws": ", ".join(case._laws)} if case._laws else {})


def scalars(result: xr.Dataset) -> dict[str, Any]:
    return {str(name): v.item() for name, v in result.data_vars.items() if v.ndim == 0}


def remarks(result: xr.Dataset, which: str) -> list[str]:
    """The result's "warnings" or "notes"."""
    return json.loads(result.attrs.get(which, "[]"))


def said_of_each(each: Mapping[str, xr.Dataset], which: str) -> list[str]:
    """Those of several results, after their names. What all of them say is said once."""
    said = {name: remarks(one, which) for name, one in each.items()}
    texts = (
        text if all(text in others for others in said.values()) else f"{name}: {text}"
        for name, own in said.items()
        for text in own
    )
    return list(dict.fromkeys(texts))
