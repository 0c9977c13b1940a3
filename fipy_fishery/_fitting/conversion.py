"""A fit as keys of a case, in the case's units. An evident mismatch is refused."""

import math
from typing import Any

import numpy as np
import xarray as xr

from .._case.doubts import impossible_fish
from .._errors import InputError
from .._tables.units import factor, short_name
from .._types import Array
from .samples import UNDECLARED

Content = dict[str, Any]
# Units differ by 2.2 at least (kg and lb), so a larger change suggests the wrong one.
_OTHER_UNIT = 2.0
_OTHER_FISH = 6.0  # with declared units, l_inf may change more, but not by a slip of ten


def _get(content: Content, name: str, default: Any = None) -> Any:
    section, key = name.split(".")
    return content.get(section, {}).get(key, default)


def _removed(content: Content, *names: str) -> Content:
    """Other ways of saying what a fit says."""
    return {name: None for name in names if _get(content, name) is not None}


def case_unit(content: Content, role: str) -> str:
    return _get(content, f"units.{role}", {"length": "cm", "weight": "kg"}[role])


def _scale(fit: xr.Dataset, content: Content, role: str) -> tuple[float, bool]:
    """The factor to the case's unit, and whether the data's unit is declared."""
    unit = fit[role].attrs["units"]
    if unit == UNDECLARED:
        return 1.0, False
    return factor(role, unit, case_unit(content, role)), True


def assumed_units(fit: xr.Dataset, content: Content) -> list[str]:
    return [
        f"The data's {role} has no declared unit, and was taken as {case_unit(content, role)}. "
        f"If it is not, fit again with --{role}-unit."
        for role in ("length", "weight")
        if role in fit and fit[role].attrs["units"] == UNDECLARED
    ]


def _differs(new: float, old: Any, most: float) -> bool:
    return isinstance(old, int | float) and old > 0 and not 1 / most < new / old < most


def _with_covariance(fit: xr.Dataset, values: Content, covariance: Array) -> Content:
    record = {"keys": list(values), "covariance": ((covariance + covariance.T) / 2).tolist()}
    if "length_kind" in fit.attrs:
        record["length_kind"] = fit.attrs["length_kind"]
    return values | {f"uncertainty.fits.{fit.attrs['kind'].removeprefix('fit_')}": record}


def growth_keys(fit: xr.Dataset, content: Content) -> Content:
    scale, declared = _scale(fit, content, "length")
    l_inf, old = float(fit["l_inf"]) * scale, _get(content, "growth.l_inf")
    if _differs(l_inf, old, _OTHER_FISH if declared else _OTHER_UNIT):
        cure = "Check the length unit" if declared else "Declare the data's unit with --length-unit"
        raise InputError(
            f"the fitted l_inf would be {l_inf:.4g} {case_unit(content, 'length')}, but the "
            "case has "
            f"{old:g}. {cure}; if the case's value is only a placeholder, remove it first."
        )
    if not declared and old is None:
        raise InputError("nothing shows the data's unit. Declare it with --length-unit.")
    covariance = fit["covariance"].values[:2, :2] * np.outer([scale, 1], [scale, 1])
    values = _with_covariance(fit, {"growth.l_inf": l_inf, "growth.k": float(fit["k"])}, covariance)
    same_law = fit.attrs["law"] == _get(content, "growth.law", "von-bertalanffy")
    values |= {f"growth.{name}": float(fit[name]) for name in ("t0", "cv") if name in fit}
    return values | ({} if same_law else {"growth.law": fit.attrs["law"]})


def weight_keys(fit: xr.Dataset, content: Content) -> Content:
    (per_length, has_length), (per_weight, has_weight) = (
        _scale(fit, content, r) for r in ("length", "weight")
    )
    exponent, fitted = float(fit["exponent"]), float(fit["coefficient"])
    coefficient = fitted * per_weight / per_length**exponent
    typical = float(fit["length"].median()) * per_length
    _check_weight(content, typical, coefficient * typical**exponent, has_length and has_weight)
    slopes = np.array([[coefficient / fitted, -coefficient * math.log(per_length)], [0, 1]])
    values = {"weight.coefficient": coefficient, "weight.exponent": exponent}
    return _with_covariance(fit, values, slopes @ fit["covariance"].values @ slopes.T)


def _check_weight(content: Content, length: float, weight: float, declared: bool) -> None:
    units = {role: case_unit(content, role) for role in ("length", "weight")}
    fish = f"a fish of {length:.4g} {units['length']} would weigh {weight:.4g} {units['weight']}"
    cure = "Declare the data's units with --length-unit and --weight-unit."
    if impossible_fish(length, weight, *units.values()):
        raise InputError(f"{fish}, which no fish does. {cure}")
    old = _get(content, "weight.coefficient", 0) * length ** _get(content, "weight.exponent", 3)
    too_long = length > _OTHER_UNIT * _get(content, "growth.l_inf", math.inf)
    if too_long or (not declared and (not old or _differs(weight, old, _OTHER_UNIT))):
        raise InputError(f"{fish}, which does not match the case. {cure}")


def recruitment_keys(fit: xr.Dataset, content: Content) -> Content:
    unit, own = fit["stock"].attrs["units"], case_unit(content, "weight")
    if unit not in (UNDECLARED, short_name(own)):
        raise InputError(
            f"the data's stock is in {unit}, but the case weighs in {own}. Convert it."
        )
    values = {f"recruitment.{name}": float(fit[name]) for name in ("slope", "capacity")}
    joint = _with_covariance(fit, values, fit["covariance"].values)
    others = ("steepness", "compensation", "unfished", "maximum")
    replaced = _removed(content, *(f"recruitment.{name}" for name in others))
    return {"recruitment.wild": fit.attrs["law"]} | joint | replaced


def mortality_keys(fit: xr.Dataset, content: Content) -> Content:
    if _get(content, "mortality.law", "constant") != "constant":
        raise InputError(
            "the estimate is a constant rate, but the case's mortality varies with length."
        )
    return {"mortality.rate": float(fit["rate"])} | _removed(content, "mortality.annual")


CONVERSIONS = {
    "fit_growth": growth_keys,
    "fit_weight": weight_keys,
    "fit_recruitment": recruitment_keys,
    "fit_mortality": mortality_keys,
}
