"""Revenue after the horizon."""

import math
from dataclasses import replace

import numpy as np

from .._errors import ConvergenceError
from .._laws.bins import rebin
from .._laws.recruitment import most_wild_recruits
from .._problem.problem import Problem
from .._results.dataset import Findings
from .._solvers.ledger import Ledger
from .._steady.state import SteadyState

_UNSETTLED = 0.01  # share of all revenue


def tail_findings(problem: Problem, ledger: Ledger) -> Findings:
    """The paper's tail correction and truncation bound."""
    economics = problem.case.economics
    revenue = ledger.totals.revenue
    findings = Findings({"revenue_tail_corrected": math.nan, "truncation_bound": math.nan})
    heading = _other_end(problem, ledger)
    if heading is not None:
        findings.warnings.append(
            "This run starts from the unharvested stock, and heads for another steady state than "
            "today's stock would, which is the one that long-run figures describe. To start from "
            'the stock that the rule in force leaves, set initial.state = "current".'
        )
    if economics.discount_rate == 0:
        if "economics.discount_rate" not in problem.case._defaults:
            findings.notes.append(
                "Without discounting, revenue after the horizon has no finite sum."
            )
        return findings
    if ledger.management.has_schedule:
        findings.notes.append("A rule that varies ends at the horizon, so no tail is added to it.")
        return findings
    try:
        steady_rate = (heading or problem.end_state(ledger.management)).yearly.revenue
    except ConvergenceError:
        findings.notes.append("There is no steady state, so revenue after the horizon is unknown.")
        return findings
    weight = math.exp(-economics.discount_rate * economics.horizon) / economics.discount_rate
    findings.values = {
        "revenue_tail_corrected": revenue + weight * steady_rate,
        "truncation_bound": weight * _greatest_revenue_rate(problem, ledger),
    }
    edges = ledger.on_mesh.calendar.edges
    year = np.array([max(economics.horizon - 1, 0.0), economics.horizon])
    last_year = (rebin(ledger.taken.revenue, edges, year) / np.diff(year)).item()
    if weight * abs(last_year - steady_rate) > _UNSETTLED * (revenue + weight * steady_rate):
        why = "which this run has not reached. A longer horizon makes it sound."
        if ledger.management.has_season:
            why = "at the season's mean fishing rate. This run's last year earns another amount."
        findings.notes.append(
            f"The revenue of the years after the horizon is that of the steady state, {why}"
        )
    return findings


def _other_end(problem: Problem, ledger: Ledger) -> SteadyState | None:
    """The state that a stunted run heads for, if that is not the one reached from today's stock."""
    is_from_elsewhere = problem.case.initial.state == "unharvested" and problem.has_rule_today
    if not (is_from_elsewhere and problem.biology.crowding_law.stunting):
        return None
    if ledger.management.has_schedule:
        return None
    steady = problem.steady.under(ledger.management, thorough=True)
    from_unfished = replace(steady, start=lambda: problem.start.crowding_scale)
    return None if from_unfished.state == steady.state else from_unfished


def _greatest_revenue_rate(problem: Problem, ledger: Ledger) -> float:
    """The dearest price on every fish there can be: p / mu, or the fish now here if more."""
    plan = problem.laws.plan.replaced_by(ledger.management.stocking)
    cells = ledger.on_mesh.cells
    kinds = cells.population.kind(cells.face_group)
    weights = problem.biology.weight.at(cells.faces, kinds)
    dearest = sum(
        float((weights * fleet.price_per_weight.at(cells.faces, kinds)).max())
        * rule.fishing_rate
        * rule.open_effort
        for fleet, rule in ledger.management.fishers(problem.laws)
    )
    least_deaths = float(problem.biology.mortality.at(cells.faces, kinds).min())
    if dearest == 0 or least_deaths == 0 or problem.laws.do_prices_move:
        return 0.0 if dearest == 0 else math.nan
    yearly = float(np.max(plan.series, initial=plan.usual))
    fish = (yearly + most_wild_recruits(problem.laws.recruitment)) / least_deaths
    return dearest * (max(fish, ledger.fish[-1].sum()) + (yearly if plan.season else 0.0))
