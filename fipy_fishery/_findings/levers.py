"""What is reported of the ways to reach a target SPR."""

import math

import numpy as np

from .._laws.management import Management
from .._problem.problem import Problem
from .._results.dataset import Findings, along, by_part
from .._search.levers import landings_costs, levers_of, mildest_setting, rate_lever
from .fleets import fleets_when_steady

_HARDEST = 50.0  # times a fleet's rate, or natural mortality


def lever_findings(problem: Problem, today: Management, target: float) -> Findings:
    now = problem.steady.under(today)
    spr = problem.steady.spr(now)
    if math.isnan(spr):
        return Findings()
    if spr >= target:
        return Findings(notes=["The rule already meets the target SPR, so no lever is needed."])
    levers = list(levers_of(problem, today))
    settings = [mildest_setting(problem, lever, target) for lever in levers]
    states = [
        None if math.isnan(s) else problem.steady.under(lever.rule(s))
        for lever, s in zip(levers, settings, strict=True)
    ]

    def given_up(item: str) -> list[float]:
        before = getattr(now.yearly, item) or math.nan
        return [1 - getattr(state.yearly, item) / before if state else math.nan for state in states]

    columns = {
        "lever_setting": settings,
        "lever_unit": [lever.unit for lever in levers],
        "lever_reaches_target": [state is not None for state in states],
        "lever_yield_rate": [state.yearly.weight if state else math.nan for state in states],
        "lever_yield_given_up": given_up("weight"),
        "lever_landings_given_up": given_up("landed"),
    }
    each = {
        name: {
            "lever_yield_rate": (
                "lever",
                [state.accounts.by_fleet[index].weight if state else math.nan for state in states],
            )
        }
        for index, name in enumerate(problem.case.fleets)
    }
    findings = Findings(
        along("lever", columns),
        {"lever": [one.name for one in levers]},
        notes=_notes(problem, today),
    )
    return findings | by_part("fleet", each)


def _notes(problem: Problem, today: Management) -> list[str]:
    notes = [
        "Each lever is moved alone, and is judged in the long run. The season is taken at its "
        "mean fishing rate."
    ]
    if today.has_reserves:
        notes.append("The closed share is that of evenly spaced reserves, in place of today's.")
    if not any(fleet.catch_per_trip for fleet in problem.laws.fleets):
        notes.append("A bag limit can be weighed too, if the case gives anglers.catch_per_trip.")
    return notes


def fleet_levers(problem: Problem, today: Management, target: float) -> Findings:
    """What each fleet lands, the rate at which it alone would meet the target, and its cost."""
    if not problem.case.fleets:
        return Findings()
    costs = landings_costs(problem, today)
    each = {
        name: {
            "fishing_rate": today.fleets[index].rate,
            "f_spr": _rate_alone(problem, today._replace(chosen=(index,)), target),
            "landings_cost": ("other_fleet", costs[index]),
        }
        for index, name in enumerate(problem.case.fleets)
    }
    findings = by_part("fleet", each) | fleets_when_steady(problem, problem.steady.under(today))
    findings.coords["other_fleet"] = list(each)
    findings.notes.append(
        "Fishing rates are those of all fleets together, which keep their shares of today's. A "
        "fleet's own rate for the target is with the others as they are today."
    )
    return findings


def _rate_alone(problem: Problem, today: Management, target: float) -> float:
    """NaN if closing the fleet would not do, or if it could fish at any rate."""
    scale = max(today.lead.rate, problem.biology.typical_mortality)
    rates = np.append(np.geomspace(_HARDEST * scale, scale / _HARDEST, 9), 0.0)
    rate = mildest_setting(problem, rate_lever(today)._replace(settings=rates), target)
    return math.nan if rate == rates[0] else rate
