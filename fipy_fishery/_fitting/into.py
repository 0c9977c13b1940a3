"""`update_case`: a fit written into a case file."""

import copy
import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from .._case.doubts import mixed_kinds
from .._case.edit import edited
from .._case.faults import CaseError, Fault
from .._case.fitted import rested_on, stale_warnings
from .._case.fitted_units import in_present_units
from .._case.load import build_case, parse_toml, read_case_text
from .._case.overrides import apply
from .._case.schema import Case
from .._errors import FisheryWarning, InputError
from .._files import write_whole
from .._problem.problem import Problem
from .._results.files import ResultSource, as_result
from .conversion import CONVERSIONS, assumed_units

# Multiples of the data's greatest stock, between which the unfished one is believed.
_LEAST_UNFISHED = 1 / 30
_MOST_UNFISHED = 300


def update_case(
    path: str | os.PathLike[str],
    fit: ResultSource,
    *,
    overrides: Mapping[str, Any] | None = None,
    same_units: bool = False,
) -> dict[str, Any]:
    """Write a fit into a case file, with its source and doubts, and return the keys that were set.

    Comments and layout are kept, and declared units are converted. `overrides` are written too,
    for keys that must change with the fit. A recruitment fit needs `same_units`: the promise that
    its stock is the case's spawning output, and its recruits are fish at the entry length. If
    anything is refused the file is unchanged.
    """
    file = Path(path)
    fit = as_result(fit)
    overrides = dict(overrides or {})
    if fit.attrs["kind"] not in CONVERSIONS:
        raise InputError(f"Only a fit can go into a case; this is a {fit.attrs['kind']} result.")
    if not file.is_file():
        raise InputError(f"{path}: no such case file. Make one with `fipy-fishery init`.")
    content = parse_toml(read_case_text(file)[0], os.fspath(path))
    try:
        keys, remarks = _checked_keys(content, fit, overrides, file.parent, same_units)
    except InputError as error:
        raise InputError(f"{path} is unchanged: {error}") from None
    write_whole(file, edited(file, keys))
    for remark in remarks:
        warnings.warn(remark, FisheryWarning, stacklevel=2)
    return keys


def _checked_keys(
    content: dict[str, Any],
    fit: xr.Dataset,
    overrides: dict[str, Any],
    folder: Path,
    same_units: bool,
) -> tuple[dict[str, Any], list[str]]:
    """A case that is still being put together may lack keys, but may hold no wrong ones."""
    recruitment = fit.attrs["kind"] == "fit_recruitment"
    if recruitment and not same_units:
        raise InputError(
            "a recruitment fit holds only if its stock is the case's spawning output (see "
            "[fertility]) and its recruits are fish at the entry length. If so, say --same-units."
        )
    if mistyped := [f.text for f in _faults(content, overrides, folder) if f.code == "mistyped"]:
        raise InputError(mistyped[0])
    apply(content, overrides)
    converted, _ = in_present_units(content)  # the file is brought up to date with the fit
    apply(content, converted)
    fitted = CONVERSIONS[fit.attrs["kind"]](fit, content)
    if both := [name for name in fitted if name in overrides]:
        raise InputError(f"{both[0]} comes from the fit, so it cannot also be set.")
    fitted = _without_rivals(content, fitted)
    _note_what_it_rests_on(content, fitted)
    faults = _faults(content, fitted, folder)
    if wrong := [fault.text for fault in faults if fault.code != "missing"]:
        raise InputError(f"with the fit, {' '.join(wrong)} Use --set to change other keys with it.")
    if recruitment and not faults:
        _check_stock(build_case(copy.deepcopy(content), fitted, folder, "case"), fit)
    lacking = (
        [f"The case still lacks {', '.join(f.text.split()[0] for f in faults)}."] if faults else []
    )
    remarks = assumed_units(fit, content)
    if fit.attrs["kind"] == "fit_catch_curve" and "threshold" not in content.get("harvest", {}):
        remarks.append(
            "The case has no harvest.threshold, so nothing is harvested at this rate yet. Set it "
            "to the minimum size, or to the length of the youngest age that was fitted."
        )
    if not faults:
        remarks += stale_warnings(build_case(copy.deepcopy(content), fitted, folder, "case"))
    apply(content, fitted)
    fits = content.get("uncertainty", {}).get("fits", {})
    remarks += mixed_kinds(
        {f"the {name} fit": one.get("length_kind") for name, one in fits.items()}
    )
    untouched = {
        key: value for key, value in converted.items() if not key.startswith(tuple(fitted))
    }
    return overrides | untouched | fitted, remarks + lacking


def _note_what_it_rests_on(content: dict[str, Any], fitted: dict[str, Any]) -> None:
    after = copy.deepcopy(content)
    apply(after, copy.deepcopy(fitted))
    for key, record in fitted.items():
        if key.startswith("uncertainty.fits.") and record:
            name = key.removeprefix("uncertainty.fits.")
            record["rested_on"] = rested_on(name, tuple(record["keys"]), after)


def _without_rivals(content: dict[str, Any], keys: dict[str, Any]) -> dict[str, Any]:
    """An earlier fit's covariance of the same keys goes. A record that is not there stays out."""
    fits = content.get("uncertainty", {}).get("fits", {})
    stale = {
        f"uncertainty.fits.{name}": None
        for name, fit in fits.items()
        if set(fit.get("keys", ())) & set(keys)
    }
    return stale | {
        name: value
        for name, value in keys.items()
        if value is not None or not name.startswith("uncertainty.")
    }


def _faults(content: dict[str, Any], keys: dict[str, Any], folder: Path) -> list[Fault]:
    try:
        build_case(copy.deepcopy(content), keys, folder, "case")
    except CaseError as error:
        return error.faults
    except InputError as error:
        return [Fault("wrong", str(error).removeprefix("case: "))]
    return []


def _check_stock(case: Case, fit: xr.Dataset) -> None:
    unfished = Problem(case).steady.unfished().state.spawning
    largest = float(fit["stock"].max())
    if not _LEAST_UNFISHED * largest < unfished < _MOST_UNFISHED * largest:
        raise InputError(
            f"with this fit the unfished spawning output would be {unfished:.3g}, but the data's "
            f"stock reaches {largest:.3g}. The units evidently differ."
        )
