"""Fitted values, kept true when the case's units change after the fit."""

import math
from typing import Any

import numpy as np
from pydantic import ValidationError

from .._errors import InputError
from .._tables.units import factor, short_name
from .schema import NUMERIC_KEYS, meaning_of, unit_of
from .sections import Fit, Uncertainty, Units


def in_present_units(content: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """The keys of a case's content that must change for that, and what to say of them."""
    try:
        units = Units.model_validate(content.get("units", {}))
        fits = Uncertainty.model_validate(content.get("uncertainty", {})).fits
    except ValidationError:  # it is explained when the whole case is checked
        return {}, []
    keys: dict[str, Any] = {}
    warnings = []
    for name, fit in fits.items():
        per_length = _factor("length", name, fit.length_unit, units.length)
        per_weight = _factor("weight", name, fit.weight_unit, units.weight)
        if per_length == per_weight == 1 or fit.values is None or not _is_whole(fit):
            continue
        values, slopes = _converted(fit, fit.values, per_length, per_weight)
        covariance = slopes @ np.array(fit.covariance) @ slopes.T
        keys[f"uncertainty.fits.{name}.values"] = list(values.values())
        keys[f"uncertainty.fits.{name}.covariance"] = ((covariance + covariance.T) / 2).tolist()
        keys[f"uncertainty.fits.{name}.length_unit"] = units.length
        if fit.weight_unit:
            keys[f"uncertainty.fits.{name}.weight_unit"] = units.weight
        # A value that has been typed over is in the present units already.
        for key, fitted in zip(fit.keys, fit.values, strict=True):
            section, field = key.split(".")
            given = content.get(section)
            if isinstance(given, dict) and given.get(field) == fitted != values[key]:
                keys[key] = values[key]
                warnings.append(_told(units, fit, key, values[key]))
    return keys, warnings


def _is_whole(fit: Fit) -> bool:
    sizes = {len(fit.keys), len(fit.values or ()), len(fit.covariance), *map(len, fit.covariance)}
    return len(sizes) == 1 and len(set(fit.keys) & NUMERIC_KEYS.keys()) == len(fit.keys)


def _factor(kind: str, name: str, then: str | None, now: str) -> float:
    if then is None or (short_name(then) or then) == (short_name(now) or now):
        return 1.0
    try:
        return factor(kind, then, now)
    except InputError as error:
        raise InputError(
            f"the {name} fit was made in {then}, but units.{kind} is now {now}. {error}"
        ) from None


def _converted(
    fit: Fit, fitted: tuple[float, ...], per_length: float, per_weight: float
) -> tuple[dict[str, float], np.ndarray]:
    """The values, and the slope of each against each as it was."""
    values = dict(zip(fit.keys, fitted, strict=True))
    scales = {
        key: per_length if unit_of(NUMERIC_KEYS[key]) == "{length}" else 1.0 for key in values
    }
    has_weight = {"weight.coefficient", "weight.exponent"} <= values.keys()
    if has_weight:
        scales["weight.coefficient"] = per_weight / per_length ** values["weight.exponent"]
    values = {key: value * scales[key] for key, value in values.items()}
    slopes = np.diag(list(scales.values()))
    if has_weight:
        place = fit.keys.index("weight.coefficient"), fit.keys.index("weight.exponent")
        slopes[place] = -values["weight.coefficient"] * math.log(per_length)
    return values, slopes


def _told(units: Units, fit: Fit, key: str, value: float) -> str:
    then = " and ".join(filter(None, (fit.length_unit, fit.weight_unit)))
    now = f"{units.length} and {units.weight}" if fit.weight_unit else units.length
    return (
        f"{meaning_of(key)} ({key}) was fitted in {then}, and is taken as {value:.4g} in {now}. "
        "Values that were not fitted are never converted: check them."
    )
