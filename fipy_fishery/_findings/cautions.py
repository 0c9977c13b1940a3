"""What to say about viability, stocking plans and the maximum length."""

import math
from functools import partial

import numpy as np

from .._case.schema import Case
from .._case.uncertain import Uncertainty
from .._laws.jumps import jumps_of
from .._laws.management import Management
from .._problem.problem import Problem
from .._results.amounts import amount, amounts, percent
from .._steady.balance import Balance
from .._steady.state import SteadyState
from .._types import Curve

_LEAST_SAFE_SPR = 0.2
_FEW_SURVIVORS = 5e-4  # share of recruits
_OUTGROWN_VALUE = 0.01  # share of revenue
_OUTGROWN_SPAWNING = 0.05  # share of unfished spawning output
_UNSEEN = 5e-4  # in SPR, as it is shown to a tenth of a per cent
_UNSEEN_ROUGHLY = 5e-3  # and to a whole one


def case_warnings(problem: Problem, management: Management) -> list[str]:
    return _start_warnings(problem, management) + jump_warnings(problem)


def _start_warnings(problem: Problem, management: Management) -> list[str]:
    if not problem.start.stays_empty(management):
        return []
    collapsed = problem.case.initial.state == "current" and problem.laws.recruitment.slope
    why = "Today's rule collapses the stock" if collapsed else "There are no fish"
    return [
        f"{why} and none are stocked, so the run starts and stays empty at any threshold. To start "
        "from the fish that are there now, give initial.table."
    ]


def jump_warnings(problem: Problem) -> list[str]:
    """A jump in mortality is handled exactly, but not one in growth or in crowding's effect."""
    laws = problem.laws
    if laws.biology.is_built_in:
        return []
    effects: list[Curve] = [
        laws.biology.usual_growth.speed,
        partial(laws.biology.pace, problem.start.crowding_scale, l_inf=problem.case.growth.l_inf),
        partial(laws.biology.added_deaths, problem.start.crowding_scale),
    ]
    found = [
        length
        for effect in effects
        for length in jumps_of(effect, laws.biology.entry, laws.biology.maximum)
    ]
    return [
        f"A Python law jumps at length {length:.4g}. Results are then only first order, and their "
        "errors may be understated. Smooth the jump."
        for length in found[:1]
    ]


def cost_warnings(problem: Problem, profit: float) -> list[str]:
    if profit >= 0:
        return []
    if (objective := problem.case.economics.objective_name) == "profit":
        return ["Even the best rule makes a loss: the costs exceed the revenue."]
    return [f"This rule makes a loss: {objective} was maximised, which ignores the costs."]


def plan_notes(problem: Problem) -> list[str]:
    plan = problem.laws.plan
    if not plan.series.size and plan.season is None:
        return []
    notes = [
        "Stocking varies in time, so there is no true steady state. Steady figures, and a steady "
        f"start, use {amount(plan.usual, 'fish/year')}, released evenly."
    ]
    if plan.series.size:
        skipped = plan.series.size - len(problem.case.recruitment.series or ())
        notes.append(
            f"The stocking series covers the first {plan.series.size} years"
            + (f", {skipped} of them without a record and so without stocking" if skipped else "")
            + f". Later years stock {amount(plan.usual, 'fish')}."
        )
    return notes


def viability_warnings(problem: Problem, figures: dict[str, float]) -> list[str]:
    if math.isnan(figures["spr"]):
        who, advice = (
            ("unfished fish", "Crowding stunts them.")
            if problem.biology.crowding_law.stunting
            else ("fish", "Check fertility.")
        )
        return [f"No {who} grows long enough to spawn, so SPR is undefined. {advice}"]
    warnings = low_spr_warning(problem.case, figures["spr"])
    if "persistence" in figures:
        return _persistence_warnings(figures) + warnings
    if problem.case.fertility.scale is None:  # the figures then have no scale to compare with 1
        return warnings
    if figures["replacement_index"] < 1:
        warnings.append(
            f"At this crowding a recruit would leave only {figures['replacement_index']:.2g} "
            "offspring even without being fished, so it does not replace itself."
        )
    if figures["replacement_fished"] < min(1, figures["replacement_index"]):
        warnings.append(
            f"A fished recruit leaves {figures['replacement_fished']:.2g} offspring, too few to "
            "replace itself, so the stock depends on stocking."
        )
    return warnings


def low_spr_warning(case: Case, spr: float) -> list[str]:
    target = case.uncertainty.spr_target
    if spr < _LEAST_SAFE_SPR - _UNSEEN:
        return [
            f"SPR is only {percent(spr)}. Below {_LEAST_SAFE_SPR:.0%}, a stock that relies on its "
            "own spawning is commonly taken to be at risk of running short of recruits."
        ]
    is_stated = target != Uncertainty().spr_target
    if is_stated and spr < target - _UNSEEN_ROUGHLY:
        return [f"SPR is {percent(spr)}, below the case's target of {percent(target)}."]
    return []


def _persistence_warnings(figures: dict[str, float]) -> list[str]:
    if figures["persistence"] > 1:
        return []
    numbers = (
        f"the persistence number is {figures['persistence']:.3g}, under 1 "
        f"({figures['persistence_unharvested']:.3g} without fishing)"
    )
    if figures["collapsed"]:
        return [f"The stock collapses: {numbers}."]
    return [f"Wild recruits could not rebuild this stock from low numbers: {numbers}."]


def pause_warning(problem: Problem, management: Management, share_of_time: float) -> list[str]:
    fleet, _ = management.fishers(problem.laws)[management.advised[0]]
    burdens = ["released fish still die"] if fleet.release_mortality > 0 else []
    if fleet.effort_cost > 0:
        burdens.append("effort is still paid for")
    if share_of_time and burdens and management.fishing_rate:
        return [
            f"For {share_of_time:.0%} of the time the control keeps no fish. That is catch and "
            f"release, not a closed season: {' and '.join(burdens)}. For that, set harvest.season."
        ]
    return []


def outgrown_warning(problem: Problem, rule: Management, fish: float, revenue: float) -> list[str]:
    """Only fish that the gear would meet and the rule would keep are a loss to the revenue."""
    laws = problem.laws
    top = np.nextafter([laws.biology.maximum], 0)
    usual = laws.biology.usual
    wanted = max(
        (one.fleet.gear.at(top, usual) * one.fleet.keeping.kept(one.rule.legal_share(top))).item()
        for one in rule.fishers(laws)
    )
    value = fish * wanted * laws.top_price
    if problem.case.sizes.maximum_age or not value > _OUTGROWN_VALUE * revenue > 0:
        return []
    return [
        f"Fish that grow past the maximum length, {laws.biology.maximum:.4g}, leave the model, "
        f"and are worth {value / revenue:.1%} of the revenue. Raise sizes.maximum or remove it."
    ]


def outgrown_spawning_warning(problem: Problem) -> list[str]:
    """The unfished stock sets the scale of SPR, and loses the most fish past the maximum."""
    laws = problem.laws
    unfished = problem.steady.unfished()
    if problem.case.sizes.maximum_age:  # the fish are then meant to end there
        return []
    biology = laws.biology
    top = np.array([biology.maximum])
    deaths = biology.natural_deaths(unfished.state.crowding, top, biology.usual).item()
    lost = unfished.leaving.sum() * biology.of_usual(biology.fertility, biology.maximum)
    if lost <= _OUTGROWN_SPAWNING * unfished.state.spawning * deaths:
        return []
    return [
        f"Without fishing, fish that grow past the maximum length would add over "
        f"{_OUTGROWN_SPAWNING:.0%} to spawning output, so SPR is overstated. "
        "Raise sizes.maximum or remove it."
    ]


def maximum_age_warning(problem: Problem) -> list[str]:
    """Age is read from length, so it is lost once fish have stopped growing."""
    biology = problem.biology
    age = problem.case.sizes.maximum_age
    if age is None or not biology.usual_stays:
        return []
    survivors = math.exp(-age * biology.of_usual(biology.mortality, biology.maximum))
    if survivors < _FEW_SURVIVORS:
        return []
    return [
        f"Fish stop growing long before sizes.maximum_age, {age:g} years, and the model cannot "
        f"tell their ages after that. So it keeps the up to {percent(survivors)} of unfished "
        "recruits that reach that age, until they die."
    ]


def instability_warning(steady: SteadyState, where: str = "") -> list[str]:
    if not steady.is_stable:
        return [
            f"The steady state{where} is unstable: the stock will not settle on it, but cycle "
            "around it or move away. Long-run figures, and advice that rests on them, may mislead. "
            "Simulate to see what happens."
        ]
    return []


def several_states_warning(steady: SteadyState) -> list[str]:
    def biomass(state: Balance) -> float:
        lives = steady.closure.lives.at(state.crowding)
        return float((lives.fish(state) * lives.panels.weight).sum())

    living = [state for state in steady.states if state.crowding > 0]
    if len(living) < 2:
        return []
    unit = steady.lives.laws.case.units.weight
    *weights, own = amounts([*map(biomass, living), biomass(steady.state)], unit, 4)
    which = "the stock moves to" if steady.management.fishing_rate else "is largest and lasts"
    return [
        f"There are {len(living)} steady states, with a biomass of {', '.join(weights[:-1])} or "
        f"{weights[-1]}. The figures are for the one that {which}, at {own}. From another start, "
        "or after some odd years, it could settle in another. To start from a stock that you "
        "have counted, give initial.table."
    ]
