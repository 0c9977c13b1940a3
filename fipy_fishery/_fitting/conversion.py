"""A fit as keys of a case, in the case's units. An evident mismatch is refused."""

import json
import math
from typing import Any

import numpy as np
import xarray as xr

from .._case.doubts import impossible_fish
from .._case.filled import as_written, filled
from .._case.fitted import LESS_THAN_THE_RATE, SHAPING_THE_CATCH
from .._case.named_tables import is_table_key
from .._case.parts import fleet_key, own_key
from .._case.paths import leaves, value_at
from .._case.schema import KEYS, Case, fleets_of, length_limits
from .._errors import InputError
from .._results.dataset import remarks
from .._results.files import stored_case
from .._tables.units import factor, short_name
from .._types import Array
from .samples import UNDECLARED

Content = dict[str, Any]
# Units differ by 2.2 at least (kg and lb), so a larger change suggests the wrong one.
_OTHER_UNIT = 2.0
_OTHER_FISH = 6.0  # with declared units, l_inf may change more, but not by a slip of ten
_EARLIEST_MATURITY = 0.15  # share of l_inf
_LATEST_MATURITY = 1.1


def _removed(content: Content, *names: str) -> Content:
    """Other ways of saying what a fit says."""
    return {name: None for name in names if value_at(content, name) is not None}


def case_unit(content: Content, role: str) -> str:
    return value_at(content, f"units.{role}", {"length": "cm", "weight": "kg"}[role])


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
        if role in fit.variables and fit[role].attrs["units"] == UNDECLARED
    ]


def _differs(new: float, old: Any, most: float) -> bool:
    return isinstance(old, int | float) and old > 0 and not 1 / most < new / old < most


def _with_covariance(
    fit: xr.Dataset, content: Content, values: Content, covariance: Array
) -> Content:
    """The values, and the record of their fit. A covariance that is not known counts as none."""
    is_known = np.isfinite(covariance).all()
    covariance = (covariance + covariance.T) / 2 if is_known else np.zeros(covariance.shape)
    record = {
        "keys": list(values),
        "values": list(values.values()),
        "covariance": covariance.tolist(),
        "length_unit": case_unit(content, "length"),
    }
    if "weight.coefficient" in values:
        record["weight_unit"] = case_unit(content, "weight")
    name = fit.attrs["kind"].removeprefix("fit_").replace("tags", "growth")
    return values | {f"uncertainty.fits.{name}": record | _provenance(fit, content)}


def _provenance(fit: xr.Dataset, content: Content) -> Content:
    """Where a fit came from, and its doubts. The case's own doubts are not the fit's."""
    names = ("length_kind", "source", "understood")
    record: Content = {name: fit.attrs[name] for name in names if name in fit.attrs}
    counts = [fit[name].item() for name in ("fish_measured", "fish", "rows") if name in fit]
    if counts and math.isfinite(counts[0]):
        record["fish"] = counts[0]
    if "spr_low" in fit and fit["spr_low"].notnull():
        record["spr_range"] = [round(fit[name].item(), 4) for name in ("spr_low", "spr_high")]
    own = remarks(fit, "own_warnings" if "own_warnings" in fit.attrs else "warnings")
    if warnings := own + assumed_units(fit, content):
        record["warnings"] = warnings
    if "sheet" in fit.attrs:
        record["sheet"] = json.loads(fit.attrs["sheet"])
    return record


def growth_keys(fit: xr.Dataset, content: Content) -> Content:
    """A fit by sex gives the females' keys, and the males' under their own name."""
    keys = _growth_of_one_sex(fit, content)
    if "sex" not in fit.dims:
        return keys
    own = {
        str(name).removeprefix("sex_"): fit[name].sel(sex="males")
        for name in fit.data_vars
        if "sex" in fit[name].dims
    }
    of_males = _growth_of_one_sex(fit.assign(own), content)
    record = of_males.pop("uncertainty.fits.growth")
    record["keys"] = [f"males.{key}" for key in record["keys"]]
    keys |= {f"males.{key}": value for key, value in of_males.items() if key != "growth.law"}
    return keys | {"uncertainty.fits.growth_of_males": record}


def _growth_of_one_sex(fit: xr.Dataset, content: Content) -> Content:
    scale, declared = _scale(fit, content, "length")
    l_inf = float(fit["l_inf"]) * scale
    old = value_at(content, "growth.l_inf")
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
    values = _with_covariance(
        fit, content, {"growth.l_inf": l_inf, "growth.k": float(fit["k"])}, covariance
    )
    same_law = fit.attrs["law"] == value_at(content, "growth.law", "von-bertalanffy")
    values |= {f"growth.{name}": float(fit[name]) for name in ("t0", "cv") if name in fit}
    return values | ({} if same_law else {"growth.law": fit.attrs["law"]})


def weight_keys(fit: xr.Dataset, content: Content) -> Content:
    (per_length, has_length), (per_weight, has_weight) = (
        _scale(fit, content, r) for r in ("length", "weight")
    )
    exponent = float(fit["exponent"])
    fitted = float(fit["coefficient"])
    coefficient = fitted * per_weight / per_length**exponent
    typical = float(fit["length"].median()) * per_length
    _check_weight(content, typical, coefficient * typical**exponent, has_length and has_weight)
    slopes = np.array([[coefficient / fitted, -coefficient * math.log(per_length)], [0, 1]])
    values = {"weight.coefficient": coefficient, "weight.exponent": exponent}
    return _with_covariance(fit, content, values, slopes @ fit["covariance"].values @ slopes.T)


def _check_weight(content: Content, length: float, weight: float, declared: bool) -> None:
    units = {role: case_unit(content, role) for role in ("length", "weight")}
    fish = f"a fish of {length:.4g} {units['length']} would weigh {weight:.4g} {units['weight']}"
    cure = "Declare the data's units with --length-unit and --weight-unit."
    if impossible_fish(length, weight, *units.values()):
        raise InputError(f"{fish}, which no fish does. {cure}")
    old = value_at(content, "weight.coefficient", 0) * length ** value_at(
        content, "weight.exponent", 3
    )
    too_long = length > _OTHER_UNIT * value_at(content, "growth.l_inf", math.inf)
    if too_long or (not declared and (not old or _differs(weight, old, _OTHER_UNIT))):
        raise InputError(f"{fish}, which does not match the case. {cure}")


def recruitment_keys(fit: xr.Dataset, content: Content) -> Content:
    unit = fit["stock"].attrs["units"]
    own = case_unit(content, "weight")
    if unit not in (UNDECLARED, short_name(own)):
        raise InputError(
            f"the data's stock is in {unit}, but the case weighs in {own}. Convert it."
        )
    values = {f"recruitment.{name}": float(fit[name]) for name in ("slope", "capacity")}
    joint = _with_covariance(fit, content, values, fit["covariance"].values)
    others = ("steepness", "compensation", "unfished", "maximum")
    replaced = _removed(content, "harvest.landings", *(f"recruitment.{name}" for name in others))
    return {"recruitment.wild": fit.attrs["law"]} | joint | replaced


def mortality_keys(fit: xr.Dataset, content: Content) -> Content:
    if value_at(content, "mortality.law", "constant") != "constant":
        raise InputError(
            "the estimate is a constant rate, but the case's mortality varies with length."
        )
    values = {"mortality.rate": float(fit["rate"])}
    return _with_covariance(fit, content, values, np.zeros((1, 1))) | _removed(
        content, "mortality.annual"
    )


def maturity_keys(fit: xr.Dataset, content: Content) -> Content:
    (scale, _) = _scale(fit, content, "length")
    l_inf = value_at(content, "growth.l_inf")
    values = {f"fertility.{name}": float(fit[name]) * scale for name in ("maturity", "maturity_95")}
    if (
        l_inf
        and not _EARLIEST_MATURITY * l_inf < values["fertility.maturity"] < _LATEST_MATURITY * l_inf
    ):
        raise InputError(
            f"fish would mature at {values['fertility.maturity']:.4g} "
            f"{case_unit(content, 'length')}, but growth.l_inf is {l_inf:g}. Declare the data's "
            "unit with --length-unit."
        )
    return _with_covariance(fit, content, values, fit["covariance"].values * scale**2) | _removed(
        content, "fertility.maturity_power"
    )


def _refuse_parts(content: Content, what: str, *parts: str) -> None:
    for part in parts:
        if value_at(content, part) not in (None, {}) or (part == "males" and part in content):
            raise InputError(f"with {part}, {what}. Work that out from the fit, and type it in.")


def fishing_rate_keys(fit: xr.Dataset, content: Content) -> Content:
    _refuse_parts(
        content, "total mortality gives no one fishing rate", "fleets", "males", "mortality.factor"
    )
    annual = value_at(content, "mortality.annual")
    natural = value_at(content, "mortality.rate") if annual is None else -math.log1p(-annual)
    if natural is None or value_at(content, "mortality.law", "constant") != "constant":
        raise InputError(
            "the fishing rate is total less natural mortality, so that must be one number in "
            "the case."
        )
    if (total := float(fit["total_mortality"])) <= natural:
        raise InputError(
            f"total mortality, {total:.3g}, is not above the case's natural mortality, "
            f"{natural:.3g}."
        )
    if altering := [name for name in LESS_THAN_THE_RATE if value_at(content, name)]:
        raise InputError(
            f"with {altering[0]}, fishing deaths are not harvest.max_rate. Work that out from "
            "the fit, and type it in."
        )
    rate = _with_covariance(
        fit, content, {"harvest.max_rate": total - natural}, fit["covariance"].values
    )
    return rate | _removed(content, "harvest.annual")


def creel_keys(fit: xr.Dataset, content: Content) -> Content:
    _refuse_parts(content, "the catch of a trip is one fleet's", "fleets")
    bag = fit.attrs.get("bag")
    own_bag = value_at(content, "harvest.bag")
    if own_bag and bag != own_bag:
        raise InputError(f"the case has a bag of {own_bag:g}. Fit again with that as --bag.")
    names = [name for name in ("catch_per_trip", "dispersion") if np.isfinite(fit[name])]
    values = {f"anglers.{name}": float(fit[name]) for name in names}
    keys = _with_covariance(
        fit, content, values, fit["covariance"].values[: len(names), : len(names)]
    )
    return (
        _removed(content, "anglers.dispersion") | keys | ({"harvest.bag": int(bag)} if bag else {})
    )


def _check_same_case(content: Content, case: Case) -> None:
    of_parts = {part: content.get(part) or {} for part in ("males", "fleets")}
    fitted_parts = case.model_dump(include=set(of_parts), exclude_none=True)
    for name in dict.fromkeys([*KEYS, *dict(leaves(of_parts)), *dict(leaves(fitted_parts))]):
        given = value_at(content, name, KEYS[name].default if name in KEYS else None)
        is_a_file = is_table_key(name) and isinstance(given, str | dict)
        is_same = is_a_file or np.array_equal(given, value_at(case, name))
        if own_key(name).startswith(SHAPING_THE_CATCH) and not (is_same or ".table." in name):
            raise InputError(
                f"its {name} is not that which the lengths were fitted with. Fit them again with "
                "this case."
            )


def length_keys(fit: xr.Dataset, content: Content) -> Content:
    case = filled(stored_case(fit))
    _check_same_case(content, as_written(case))
    fleet = fit.attrs.get("fleet", "")
    own = fleets_of(case)[fleet]

    def of_fleet(keys: Content) -> Content:
        return {fleet_key(fleet, key): value for key, value in keys.items()}

    values = {"harvest.max_rate": float(fit["fishing_rate"])}
    covariance = fit.get("covariance_with_year_classes", fit["covariance"]).values
    size = length_limits(case)[0] if own.harvest.threshold is None else own.harvest.threshold
    keys = of_fleet({"harvest.threshold": size}) | {"growth.cv": case.growth.cv}
    if np.isfinite(fit["gear_l50"]):
        values |= {"gear.l50": float(fit["gear_l50"]), "gear.l95": float(fit["gear_l95"])}
        keys |= of_fleet({"gear.law": "dome" if own.gear.law == "dome" else "logistic"})
        keys |= _removed(content, fleet_key(fleet, "gear.power"))
    count = len(values)
    keys |= _with_covariance(fit, content, of_fleet(values), covariance[:count, :count])
    keys |= _removed(content, fleet_key(fleet, "harvest.annual"), "initial.table", "initial.by")
    keys["initial.state"] = "current"
    if "final_stock" in fit:
        rows = zip(fit["stock_length"].values, fit["final_stock"].values, strict=True)
        keys |= {
            "initial.state": "table",
            "initial.table": [[float(f"{n:.5g}") for n in row] for row in rows],
        }
    return keys


CONVERSIONS = {
    "fit_growth": growth_keys,
    "fit_weight": weight_keys,
    "fit_recruitment": recruitment_keys,
    "fit_mortality": mortality_keys,
    "fit_tags": growth_keys,
    "fit_maturity": maturity_keys,
    "fit_catch_curve": fishing_rate_keys,
    "fit_creel": creel_keys,
    "fit_lengths": length_keys,
}
