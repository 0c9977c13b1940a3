"""A result's variables in a fisheries biologist's words."""

import math
import re
from typing import Any

import xarray as xr

from .._case.filled import filled
from .._case.rule import split_key
from .._case.schema import Case, meaning_of
from .._case.sections import Units
from .amounts import amount, amount_with_error, number_text, percent, rounded_up, scale_of
from .files import rule_of, stored_case

_SHARES = (
    *(
        "spr",
        "sex_spr",
        "risk",
        "late_risk",
        "yield_variation",
        "species_spr",
        "species_today_spr",
        "species_closed_share",
        "species_robust_spr_risk",
        "gain_taken_back",
        "closed_share",
        "fleet_closed_share",
        "reserve_biomass_share",
        "poaching",
        "release_mortality",
        "voluntary_release",
        "illegal_keep",
        "spawning_left",
        "today_spr",
        "today_spr_low",
        "today_spr_high",
        "yearly_spr",
        "spr_low",
        "spr_high",
        "spr_target",
        "spr_if",
        "robust_spr_risk",
    ),
    *("deepest_loss", "fitted_cut", "observed_cut", "sobol_first", "sobol_total"),
)
_SIZES = ("threshold", "upper", "robust_threshold")
_COUNTS = ("rows", "rows_dropped", "fish", "fish_measured", "draws", "invalid_draws", "cells")
NO_VALUE = "-"
# What it means that a figure has no value.
_ABSENT = {
    "payback_year": "not within {horizon:g} years",
    "crowding_settling_time": "not within {horizon:g} years",
    "population_settling_time": "not within {horizon:g} years",
    "years_to_recover": "not within {horizon:g} years",
    "cautious_threshold": "no size is enough",
    "f_max": "no peak: yield keeps rising with fishing",
    "f_msy": "no peak: yield keeps rising with fishing",
    "f_01": "no fishing rate gets there",
    "f_spr": "no rate brings SPR so low",
    "effort_spr": "no effort brings SPR so low",
    "effort_msy": "no peak: yield keeps rising with fishing",
    "fleet_f_spr": "not by its rate alone",
    "bag": "no limit",
    "quota_short_from": "-",
    "spr": "undefined",
    "dispersion": "as by chance (Poisson)",
    "gear_l50": "not estimated",
    "gear_l95": "not estimated",
}
_RULE_WORDS = {
    "threshold": "minimum size {} {}",
    "upper": "maximum size {} {}",
    "protected": "{} {} protected",
    "rate": "fishing rate {}",
    "stocking": "{} fish stocked",
    "release length": "release at {} {}",
    "season": "season {}",
    "bag": "bag of {}",
    "phase in": "minimum size reached in {} years",
    "quota": "quota of {}",
    "annual": "yearly share caught {}",
    "effort": "effort times {}",
    "displaced": "share of effort displaced {}",
    "closed share": "closed share {}",
    "reserve count": "{} reserves",
    "reserves": "a reserve from {}",
    "poaching": "poaching {}",
    "limit cv": "limits blurred by a CV of {}",
    "keep sex": "keeping {}",
    "release mortality": "release deaths {}",
    "voluntary release": "voluntary release {}",
    "illegal keep": "share of undersized fish kept {}",
    "gear.law": "{} gear",
    "gear.by": "by {}",
    "gear.l50": "gear taking half at {} {}",
    "gear.l95": "gear taking 95% at {} {}",
    "gear.power": "gear of steepness {}",
    "gear.falling l95": "gear back at 95% at {} {}",
    "gear.falling l50": "gear back at half at {} {}",
}
_RULE_PART = re.compile(
    rf"(?:(?P<fleet>[^.]+)\.)??(?P<key>{'|'.join(map(re.escape, _RULE_WORDS))}) "
    r"(?P<value>inf|none|both|(fe)?males|[a-z-]*logistic|dome|all|age|length"
    r"|[\d.e+-]+(?: (to|and) [\d.-]+)*)"
)
_KEY_WORDS = {
    "threshold": "minimum size",
    "upper": "maximum size",
    "rate": "fishing rate",
    "stocking": "stocking",
    "release_length": "release length",
    "effort": "effort",
    "quota": "quota",
    "closed_share": "closed share",
}
_LIFTED = {
    "keep sex both": "keeping both sexes",
    "illegal keep 0": "no undersized fish kept",
    "closed share 0": "no reserve",
    "reserves none": "no reserve",
    "reserve count 1": "one reserve",
    "quota inf": "no quota",
    "upper inf": "no upper limit",
    "bag inf": "no bag limit",
    "season none": "open all year",
    "protected none": "no protected slot",
}
_NEAR_THE_END = 0.95  # share of the horizon


def case_in(result: xr.Dataset) -> Case:
    return filled(stored_case(result))


def cell_text(
    result: xr.Dataset, name: str, value: Any, digits: int = 3, size: float = 0, beside: float = 0
) -> str:
    """One value of a variable, with its unit. `size` scales a whole column alike, without one."""
    unit = result[name].attrs["units"]
    if isinstance(value, bool | str):
        return value if isinstance(value, str) else "yes" if value else "no"
    is_unsettled = (
        name.endswith("settling_time") and value > _NEAR_THE_END * case_in(result).economics.horizon
    )
    if not math.isfinite(value) or is_unsettled:
        text = _ABSENT.get(name, NO_VALUE)
        return text.format(horizon=case_in(result).economics.horizon) if "{" in text else text
    if name in _SHARES:
        return percent(value)
    if name.endswith("_given_up"):
        return percent(value) if value >= 0 else f"gains {percent(-value)}"
    if name in _COUNTS:
        return f"{value:,.0f}"
    if name in ("quota_short_from", "collapse_year"):
        return f"year {value:g}"
    if name == "payback_year":
        return f"year {value:g}" if value else "never behind"
    if size:
        return number_text(value / scale_of(size, unit, beside).divisor, digits)
    return amount(value, unit, digits, beside)


def quantity(result: xr.Dataset, name: str, digits: int = 3, beside: str | None = None) -> str:
    """`beside` names the figure that this one is compared with, whose unit it takes."""
    if name == "upper" and has_no_upper_limit(result):
        return "no upper limit"
    return cell_text(
        result, name, result[name].item(), digits, beside=result[beside or name].item()
    )


def quantity_with_error(result: xr.Dataset, name: str, beside: str) -> str:
    value = result[name].item()
    if isinstance(value, str):
        return value
    errors = [result[n].item() for n in (f"{name}_error", f"{name}_se") if n in result]
    if not (errors and errors[0] > 0 and math.isfinite(value + errors[0])):
        return quantity(result, name, 4 if name in _SIZES else 3, beside)
    is_bound = f"{name}_error" in result
    if name in _SHARES:
        return amount_with_error(100 * value, 100 * errors[0], "1", is_bound) + "%"
    unit = result[name].attrs["units"]
    digits = 4 if name in _SIZES else 5
    return amount_with_error(value, errors[0], unit, is_bound, digits, result[beside].item())


def error_text(result: xr.Dataset, name: str) -> str:
    """The text of a bound, as it stands beside its figure."""
    figure = float(result.get(name.removesuffix("_error"), 0.0))
    size = figure if name.endswith("threshold_error") else 0.0
    least = 10.0 ** (math.floor(math.log10(size)) - 3) if size > 0 else 0.0
    return amount(
        rounded_up(max(result[name].item(), least)), result[name].attrs["units"], 1, figure
    )


def objective_name(result: xr.Dataset) -> str:
    economics = case_in(result).economics
    if economics.discount_rate:
        return f"Discounted {economics.objective_name}"
    is_endless = economics.infinite and result.attrs["kind"] != "compare"
    return f"{'Long-run' if is_endless else 'Total'} {economics.objective_name}"


def size_limit(result: xr.Dataset, name: str = "threshold") -> str:
    if name not in result:
        return "each fleet's own minimum size" if "fleet" in result.dims else "today's sizes"
    return f"a minimum size of {quantity(result, name, 4)}" if result[name] else "no minimum size"


def has_no_upper_limit(result: xr.Dataset) -> bool:
    """A search that finds none best records the model's greatest length."""
    return "harvest_rule" in result.attrs and all(
        own.upper is None for own in rule_of(result).fleets
    )


def parameter_name(name: str) -> str:
    """The name of a key of the case, or of a fit whose keys are drawn together."""
    return meaning_of(name) or f"The {name.replace('_', ' ')}"


def rule_name(name: str, units: Units) -> str:
    """One that `compare_rules` made up is put in words. A user's own stays as it is."""
    parts = [_RULE_PART.fullmatch(part) for part in name.split(", ")]
    if not all(parts):
        return name
    texts = []
    for part in filter(None, parts):
        key, value = part.group("key", "value")
        if key == "closed share" and float(value):
            text = f"{percent(float(value))} closed"
        elif key == "quota" and math.isfinite(float(value)):
            text = f"quota of {amount(float(value), units.weight)}"
        else:
            words = _RULE_WORDS[key].format(value, units.length)
            text = _LIFTED.get(f"{key} {value}", words)
        texts.append(f"{text} for {part['fleet']}" if part["fleet"] else text)
    return ", ".join(texts)


def procedure_name(name: str) -> str:
    """The text that made a built-in one, with room to breathe."""
    return re.sub(r"(?<=[a-z]):(?=\S)", ": ", name).replace(",", ", ").replace(",  ", ", ")


def rule_key_name(key: str) -> str:
    """A key of a rule in words, to stand within a sentence."""
    fleet, name = split_key(key)
    meaning = meaning_of(name if "." in name else f"harvest.{name}").removeprefix("Dome: ")
    words = _KEY_WORDS.get(name) or meaning[0].lower() + meaning[1:]
    return f"{words} for {fleet}" if fleet else words
