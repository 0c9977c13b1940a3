"""Fitted values, kept true when the case's units change after the fit."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from pydantic import ValidationError

from .._errors import InputError
from .._tables.units import factor, short_name
from .parts import own_key
from .paths import value_at
from .schema import KEYS, NUMERIC_KEYS, unit_of
from .sections import Units
from .uncertain import Fit, Uncertainty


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
        keys |= _record_keys(name, fit, units, per_length, per_weight)
        converted = _own_keys(fit, content, per_length, per_weight)
        if (
            fit.sheet
            and fit.sheet.rate_change
            and isinstance(value_at(content, "initial.table"), list | tuple)
        ):
            converted["initial.table"] = _scaled_rows(
                value_at(content, "initial.table"), per_length
            )
        keys |= converted
        warnings += [_told(units, fit, key, value) for key, value in converted.items()]
    return keys, warnings


def _scaled_rows(rows: Any, per_length: float) -> Any:
    with suppress(TypeError, ValueError):
        return [[length * per_length, amount] for length, amount in rows]
    return rows


def _record_keys(
    name: str, fit: Fit, units: Units, per_length: float, per_weight: float
) -> dict[str, Any]:
    values, slopes = _converted(fit.keys, fit.values or (), per_length, per_weight)
    covariance = slopes @ np.array(fit.covariance) @ slopes.T
    record = {
        "values": list(values.values()),
        "covariance": ((covariance + covariance.T) / 2).tolist(),
        "length_unit": units.length,
    }
    if fit.weight_unit:
        record["weight_unit"] = units.weight
    if fit.rested_on:
        record["rested_on"] = {
            key: np.multiply(value, per_length).tolist() if _is_length(key) else value
            for key, value in fit.rested_on.items()
        }
    return {f"uncertainty.fits.{name}.{field}": value for field, value in record.items()}


def _is_length(key: str) -> bool:
    field = KEYS.get(own_key(key))
    return field is not None and unit_of(field) == "{length}"


def _own_keys(
    fit: Fit, content: dict[str, Any], per_length: float, per_weight: float
) -> dict[str, Any]:
    """A value that is nearer to the fit in the present units has been converted by hand."""
    given = [value_at(content, key) for key in fit.keys]
    if fit.values is None or not all(isinstance(one, int | float) and one >= 0 for one in given):
        return {}
    fitted_now, _ = _converted(fit.keys, fit.values, per_length, per_weight)
    given_now, _ = _converted(fit.keys, given, per_length, per_weight)
    return {
        key: given_now[key]
        for key, value, fitted in zip(fit.keys, given, fit.values, strict=True)
        if value * fitted > 0
        and abs(math.log(value / fitted)) < abs(math.log(value / fitted_now[key]))
    }


def _is_whole(fit: Fit) -> bool:
    sizes = {len(fit.keys), len(fit.values or ()), len(fit.covariance), *map(len, fit.covariance)}
    are_numbers = all(own_key(key) in NUMERIC_KEYS for key in fit.keys)
    return len(sizes) == 1 and are_numbers and len(set(fit.keys)) == len(fit.keys)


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
    keys: tuple[str, ...], fitted: Sequence[float], per_length: float, per_weight: float
) -> tuple[dict[str, float], np.ndarray]:
    """The values, and the slope of each against each as it was."""
    values = dict(zip(keys, fitted, strict=True))
    scales = {key: per_length if _is_length(key) else 1.0 for key in values}
    has_weight = {"weight.coefficient", "weight.exponent"} <= values.keys()
    if has_weight:
        scales["weight.coefficient"] = per_weight / per_length ** values["weight.exponent"]
    values = {key: value * scales[key] for key, value in values.items()}
    slopes = np.diag(list(scales.values()))
    if has_weight:
        place = keys.index("weight.coefficient"), keys.index("weight.exponent")
        slopes[place] = -values["weight.coefficient"] * math.log(per_length)
    return values, slopes


def _told(units: Units, fit: Fit, key: str, value: Any) -> str:
    then = ", ".join(filter(None, (fit.length_unit, fit.weight_unit)))
    now = f"{units.length}, {units.weight}" if fit.weight_unit else units.length
    outcome = f"is taken as {value:.4g}" if isinstance(value, float) else "was converted"
    return (
        f"The units have changed from ({then}) to ({now}), so the fitted {key} {outcome}. Values "
        "that were not fitted are never converted: check them."
    )
