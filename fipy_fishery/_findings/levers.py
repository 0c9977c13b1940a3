"""What is reported of the ways to reach a target SPR."""

import math

from .._laws.management import Management
from .._problem.problem import Problem
from .._results.dataset import Findings, along
from .._search.levers import levers_of, mildest_setting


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
    notes = [
        "Each lever is moved alone, and is judged in the long run. The season is taken at its "
        "mean fishing rate."
    ]
    if not problem.case.anglers.catch_per_trip:
        notes.append("A bag limit can be weighed too, if the case gives anglers.catch_per_trip.")
    return Findings(
        along("lever", columns), {"lever": [lever.name for lever in levers]}, notes=notes
    )
