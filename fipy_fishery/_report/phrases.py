"""Sentences that the advice for several kinds of result shares."""

import math

import xarray as xr

from .._case.filled import is_per_recruit
from .._case.schema import Case, has_threshold
from .._laws.recruitment import StockingPlan
from .._results.amounts import amount, percent
from .._results.wording import error_text, quantity

NO_SPAWNING = "No fish spawns within the modelled lengths, so the risk cannot be judged."
_LEVEL = 3e-4  # share of a fleet's total, within which it is known


def spawning(spr: float) -> str:
    """A sentence on SPR, to follow another."""
    if math.isnan(spr):
        return ""
    return f" Each recruit spawns {percent(spr)} of what it would unfished."


def per_recruit(case: Case) -> str:
    return ", for each yearly recruit" if is_per_recruit(case) else ""


def span_of(case: Case) -> str:
    """The years that a search counts."""
    economics = case.economics
    if not economics.infinite:
        return f"over {economics.horizon:g} years"
    return "over all future years" if economics.discount_rate else "in the long run"


def mesh_accuracy(result: xr.Dataset, case: Case) -> str:
    name = case.economics.objective
    error = "discounted_yield_error" if name == "yield" else f"{name}_error"
    is_endless = case.economics.infinite  # the run's own error is then of a part only
    if "objective_error" not in result and (is_endless or error not in result):
        return f"The computed total is good to about {'0.1' if case.space.length else '0.03'}%."
    error = error if error in result and not is_endless else "objective_error"
    return (
        f"The computed {case.economics.objective_name} is good to about "
        f"{error_text(result, error)}."
    )


def gain(result: xr.Dataset, case: Case) -> str:
    economics = case.economics
    name = "objective" if "objective" in result else "robust_objective"
    rate = economics.discount_rate
    discounted = f", discounted at {100 * rate:.3g}% a year" if rate else ""
    text = (
        f"The {'expected ' if name != 'objective' else ''}{economics.objective_name} is "
        f"{quantity(result, name)} "
        f"{span_of(case)}{discounted}{per_recruit(case)}."
    )
    if "gain_over_today" not in result:
        if not has_threshold(case):
            text += " The case has no rule in force to compare with."
        return text
    change = result["gain_over_today"].item()
    today = result["objective_today"].item()
    share = f" ({percent(abs(change) / today)})" if today > 0 else ""
    return (
        f"{text} That is {quantity(result, 'gain_over_today', beside=name).lstrip('-')}{share} "
        f"{'more' if change >= 0 else 'less'} than under {_today(result, case)}."
    )


def _today(result: xr.Dataset, case: Case) -> str:
    """Today's rule in words, with whatever else the new rule changes."""
    if case.fleets or "species" in result.dims:
        return "today's rules"
    has_limit = result["today_threshold"] > 0
    size = f"minimum size of {quantity(result, 'today_threshold', 4)}"
    parts = [f"today's {size if has_limit else 'rule, with no minimum size'}"]
    if result.get("fishing_rate", case.harvest.max_rate) != case.harvest.max_rate:
        parts.append(f"fishing rate of {case.harvest.max_rate:.3g} a year")
    stocked = StockingPlan.of(case.recruitment).usual
    if result.get("stocking_rate", stocked) != stocked and "unfished_recruits" not in result:
        parts.append(f"stocking of {amount(stocked, 'fish/year')}")
    return " and ".join(parts)


def risk(result: xr.Dataset, case: Case) -> str:
    spr = result["spr"].item()
    if math.isnan(spr):
        return NO_SPAWNING
    if result.get("collapsed", False):
        return (
            "The stock collapses under this rule: the persistence number is "
            f"{quantity(result, 'persistence', 3)}, under 1."
        )
    today = f", against {result['today_spr'].item():.0%} today" if "today_spr" in result else ""
    text = f"In the long run each recruit spawns {spr:.0%} of what it would unfished{today}."
    if "persistence" in result:
        text += (
            f" Wild recruits {'can' if result['persistence'] > 1 else 'cannot'} sustain the stock "
            f"(persistence number {quantity(result, 'persistence', 3)}; it must exceed 1)."
        )
    elif case.fertility.scale is not None:
        verdict = (
            "would replace itself" if result["replacement_fished"] >= 1 else "depends on stocking"
        )
        text += (
            f" A recruit leaves {quantity(result, 'replacement_fished', 2)} offspring, so the "
            f"stock {verdict}."
        )
    return text + (
        " The stock will not settle: expect booms and busts." if not result["stable"] else ""
    )


def winners_and_losers(result: xr.Dataset) -> str:
    """A sentence on each fleet's gain or loss, to follow another. Empty for one fleet."""
    if "fleet_gain_over_today" not in result:
        return ""
    gains = result["fleet_gain_over_today"]
    parts = []
    for name, change, own in zip(
        gains["fleet"].values, gains.values, result["fleet_objective"].values, strict=True
    ):
        size = amount(
            abs(change), gains.attrs["units"], beside=result["fleet_objective"].max().item()
        )
        share = f" ({percent(abs(change) / (own - change))})" if own > change else ""
        is_level = abs(change) <= _LEVEL * abs(own)
        fate = "stays level" if is_level else f"{'gains' if change > 0 else 'loses'} {size}{share}"
        parts.append(f"{name} {fate}")
    return f" By fleet: {'; '.join(parts)}."
