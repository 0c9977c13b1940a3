"""The advice in plain words: the rule, the gain, the risk and the accuracy."""

import math

import numpy as np
import xarray as xr

from .._case.schema import Case
from .._case.seasons import season_text
from .._laws.fleet_rule import Fisher, FleetRule
from .._laws.laws import Laws, stated_laws
from .._laws.management import Management
from .._results.amounts import amount, number_text, percent
from .._results.files import rule_of
from .._results.wording import (
    error_text,
    has_no_upper_limit,
    parameter_name,
    quantity,
    rule_name,
)
from .comparison import proposal
from .mixed import mixed_advice
from .phrases import (
    NO_SPAWNING,
    gain,
    mesh_accuracy,
    per_recruit,
    risk,
    span_of,
    winners_and_losers,
)
from .procedures import procedures_advice

Advice = list[tuple[str, str]]
_INPUTS = "That is the arithmetic alone: doubt about growth and mortality usually matters far more."
_NEARLY_ALL = 0.999  # share of the greatest length
_MOSTLY = 0.9  # share of the time
_NEXT_TO_NONE = 1e-3  # share of the greatest yield
_NOTABLE_CHANCE = 0.1


def advice(result: xr.Dataset, case: Case) -> Advice:
    """Empty for a result that recommends nothing."""
    kind = result.attrs["kind"]
    if kind == "compare":
        return [
            (rule_name(name, case.units), proposal(result, place))
            for place, name in enumerate(result["rule"].values.tolist())
        ]
    if kind == "evaluate":
        return procedures_advice(result)
    writers = {"optimize": _for_rule, "control": _for_control, "uncertainty": _for_uncertainty}
    if kind not in writers:
        return []
    if "species" in result.dims:
        return mixed_advice(result, case)
    rule, danger, accuracy = writers[kind](result, case)
    return [
        ("The rule", _no_advice(result) if _indifferent(result) else rule),
        ("The gain", gain(result, case) + winners_and_losers(result)),
        ("The risk", danger),
        ("The accuracy", accuracy),
    ]


def _no_advice(result: xr.Dataset) -> str:
    what = "rule" if "chosen" in result.attrs else "size"
    return f"No {what} can be advised, because every {what} earns the same. See the warnings."


def _indifferent(result: xr.Dataset) -> bool:
    for name in ("scan_objective", "expected_objective"):
        if name in result:
            return np.ptp(result[name].values) == 0
    return result["objective"].item() == 0


def _keep(rule: Management, case: Case) -> str:
    laws = stated_laws(case)
    fishers = rule.fishers(laws)
    texts = []
    for index in rule.advised:
        text = _for_one_fleet(fishers[index], laws)
        name = fishers[index].fleet.name
        texts.append(f"For {name}, {text}" if name else text[0].upper() + text[1:])
    if rule.stocking is not None:
        texts.append(f"Stock {amount(rule.stocking, 'fish/year')}.")
    if rule.release_length is not None:
        texts.append(f"Release them at {number_text(rule.release_length, 3)} {case.units.length}.")
    return " ".join(texts)


def _for_one_fleet(fisher: Fisher, laws: Laws) -> str:
    fleet, rule = fisher
    unit = laws.case.units.length
    sex = fleet.case.harvest.keep_sex
    fish = "fish" if sex == "both" else f"only {sex}"
    least = f"{number_text(rule.threshold or 0.0, 3)} {unit}"
    text = f"keep {fish} of {least} or longer"
    if rule.upper is not None:
        text = f"keep {fish} from {least} to {number_text(rule.upper, 3)} {unit}"
    elif (rule.threshold or 0.0) <= laws.biology.entry:
        text = f"keep {fish} of any length"
    if (rule.threshold or 0.0) >= min(rule.upper or math.inf, _NEARLY_ALL * laws.biology.maximum):
        text = "release every fish"
    elif rule.protected:
        text += f", except those from {rule.protected[0]:g} to {rule.protected[1]:g} {unit}"
    if rule.season:
        text += f", from {season_text(rule.season)}"
    if rule.bag:
        text += f", up to {rule.bag} a trip"
    if rule.quota is not None:
        text += f", up to a quota of {amount(rule.quota, f'{laws.case.units.weight}/year')}"
    if rule.has_reserves:
        text += f", {_outside(rule, laws.case)}"
    gear = fleet.case.gear
    if gear.l50 is not None and all(gear != own.case.gear for own in laws.fleets):
        text += f", with a gear that takes half the fish of {number_text(gear.l50, 3)} {unit}"
    if rule.response:
        return f"{text}. The fishing rate is {rule.rate:.3g} a year at today's catch rate."
    bound = "" if rule.quota is None else "at most "
    return f"{text}, at a fishing rate of {bound}{rule.rate:.3g} a year."


def _outside(rule: FleetRule, case: Case) -> str:
    if rule.reserves:
        places = " and ".join(f"{start:g} to {end:g}" for start, end in rule.reserves)
        return f"with the coast closed from {places} {case.space.unit}"
    parts = f"{rule.reserve_count:g} reserves" if rule.reserve_count > 1 else "a reserve"
    return f"with {percent(rule.closed_share)} of the water closed in {parts}"


def _near(result: xr.Dataset, low: str, high: str) -> str:
    if low not in result:
        return ""
    least = quantity(result, low, 3)
    most = quantity(result, high, 3)
    return f" Any minimum size from {least} to {most} does within 1% as well."


def _for_rule(result: xr.Dataset, case: Case) -> tuple[str, str, str]:
    if "level_low" in result:
        least, most = (quantity(result, name, 3) for name in ("level_low", "level_high"))
        rule = (
            f"The quota decides the catch: any minimum size from {least} to {most} does equally "
            f"well. The figures are for {quantity(result, 'threshold', 3)}."
        )
        return rule, risk(result, case), f"{mesh_accuracy(result, case)} {_INPUTS}"
    rule = _keep(rule_of(result), case) + _near(result, "near_best_low", "near_best_high")
    if "closed_share" in result.attrs.get("chosen", "") and not result["closed_share"]:
        rule += " It is best to have no reserve."
    if result.get("keep_sex") == "both":
        rule += " It is best to keep both sexes."
    if "upper" in result and has_no_upper_limit(result):
        rule += " It is best to have no upper limit."
    if result.get("constraint_cost", 0) > 0:
        cost = quantity(result, "constraint_cost", beside="objective")
        more = f"{cost} more {span_of(case)}{per_recruit(case)}"
        rule += f" A rule that need not protect the stock would give {more}."
    accuracy = mesh_accuracy(result, case)
    if result.get("threshold_error", 0) > 0:
        accuracy += f" The size is good to {error_text(result, 'threshold_error')}."
    return rule, risk(result, case), f"{accuracy} {_INPUTS}"


def _for_control(result: xr.Dataset, case: Case) -> tuple[str, str, str]:
    rule = _course(result, case.units.length)
    if result.attrs["terminal"] == "zero":
        rule += (
            " The last years fish the stock down only because nothing after the horizon counts; "
            "do not follow that part, or count on its share of the gain."
        )
    rule += (
        f" Against the best fixed size, {quantity(result, 'constant_threshold', 3)}, this changes "
        f"the total by {quantity(result, 'gain_over_constant', beside='objective')}"
        + (
            ", counting the worth of the stock that is left"
            if result.attrs["terminal"] != "zero"
            else ""
        )
        + "."
    )
    room = f"Small changes to the rule could add about {quantity(result, 'gap', 2)} at most."
    return rule, risk(result, case), f"{mesh_accuracy(result, case)} {room} {_INPUTS}"


def _course(result: xr.Dataset, unit: str) -> str:
    start = result["threshold"].values[0]
    settled = quantity(result, "long_run_threshold", 3)
    if result["single_crossing_by_time"].mean() > _MOSTLY and np.isfinite(start):
        if result["yield_rate"][0] < _NEXT_TO_NONE * result["yield_rate"].max():
            return f"Keep no fish at first, then move to a minimum size of {settled}."
        if settled.startswith(f"{number_text(start, 3)} "):
            return f"Use a minimum size of {settled}."
        return f"Start with a minimum size of {number_text(start, 3)} {unit} and move to {settled}."
    middle = result.isel(time=result.sizes["time"] // 2).dropna("range")
    ranges = zip(middle["harvest_from"].values, middle["harvest_to"].values, strict=True)
    listing = " and ".join(f"{low:.3g} to {high:.3g} {unit}" for low, high in ranges) or "no length"
    return f"No single minimum size is best throughout. Halfway through, keep fish of {listing}."


def _for_uncertainty(result: xr.Dataset, case: Case) -> tuple[str, str, str]:
    chosen = rule_of(result).at(result["robust_threshold"].item())
    rule = f"{_keep(chosen, case)} This does best on average over what is not known."
    chance = result["robust_spr_risk"].item()
    target = result["spr_target"].item()
    danger = (
        f"In {chance:.0%} of the draws, each recruit then spawns less than the target, "
        f"{target:.0%} of what it would unfished."
    )
    if "today_spr_low" in result:
        low, high = (quantity(result, f"today_spr_{end}") for end in ("low", "high"))
        danger += f" Under today's rule, SPR lies from {low} to {high} in 95% of the draws."
    if chance > _NOTABLE_CHANCE:
        cautious = "no minimum size is enough"
        if result["cautious_threshold"].notnull():
            cautious = f"use {quantity(result, 'cautious_threshold', 3)} instead"
        rule += f" To meet the spawning target in nine draws of ten, {cautious}."
    else:
        rule += _near(result, "robust_low", "robust_high")
    least, most = (quantity(result, f"best_threshold_{end}", 3) for end in ("05", "95"))
    accuracy = (
        f"In nine draws of ten the best size lies from {least} to {most}. Of "
        f"{quantity(result, 'draws')} draws, {quantity(result, 'invalid_draws')} were invalid. "
        f"Sampling moves the advised size by about {error_text(result, 'robust_threshold_error')}."
    )
    if "sobol_total" in result:
        name = parameter_name(str(result["sobol_total"].to_series().idxmax()))
        accuracy += f" What is most worth knowing better: {name[0].lower()}{name[1:]}."
    return rule, NO_SPAWNING if math.isnan(chance) else danger, accuracy
