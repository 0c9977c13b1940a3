"""What is reported of a rule and of its steady state."""

import math

from .._laws.recruitment import entering_slopes
from .._problem.problem import Problem
from .._results.amounts import percent
from .._results.dataset import Findings, along
from .._steady.figures import persistence_figures, steady_figures
from .._steady.state import SteadyState
from .cautions import (
    instability_warning,
    jump_warnings,
    outgrown_spawning_warning,
    plan_notes,
    several_states_warning,
    viability_warnings,
)
from .coast import coast_when_steady
from .curbs import curbs_when_steady
from .fleets import fleets_when_steady
from .rule import rule_findings
from .sexes import sexes_when_steady

_MOST_QUIET_CYCLE_ERROR = 0.05
_LEAST_SHOWN_ERROR = 1e-3
_MOST_QUIET_GROUP_ERROR = 3e-3
_MOST_QUIET_SMALL_DEATHS = 0.02  # share of the recruits
_WIDEST_SWING = 50.0  # keeps its exponential finite
_LEAST_DAMPING = 0.01


def steady_findings(problem: Problem, steady: SteadyState) -> Findings:
    findings = rule_findings(problem, steady.management) | _equilibria(steady)
    findings.values |= steady_figures(problem.steady, steady) | persistence_figures(steady)
    findings.warnings += viability_warnings(problem, findings.values)
    findings.warnings += outgrown_spawning_warning(problem) + jump_warnings(problem)
    findings.warnings += _small_recruit_warning(problem, steady)
    findings.notes += plan_notes(problem)
    if problem.laws.recruitment.slope and steady.closure.stocking:
        unstocked = problem.steady.under(steady.management._replace(stocking=0.0))
        findings.values["wild_recruits_lost"] = unstocked.state.wild - steady.state.wild
    findings |= curbs_when_steady(problem, steady) | coast_when_steady(problem, steady)
    findings |= sexes_when_steady(problem, steady) | fleets_when_steady(problem, steady)
    return findings | stunting_findings(problem, steady) | season_findings(problem, steady)


def _small_recruit_warning(problem: Problem, steady: SteadyState) -> list[str]:
    """SPR follows a wild recruit from entry, even where every fish is stocked larger than that."""
    lives = steady.lives
    stocked_at = lives.population.release_length
    if problem.laws.recruitment.slope or not steady.closure.stocking:
        return []
    deaths = lives.fishing_deaths(lives.panels.killed) * (lives.lengths < stocked_at)
    killed = float((steady.recruit_years() * deaths).sum())
    if killed < _MOST_QUIET_SMALL_DEATHS:
        return []
    return [
        f"SPR is that of a wild recruit, and the fishery would kill {percent(killed)} of those "
        f"below {stocked_at:.4g} {problem.case.units.length}, where all these fish are stocked. "
        "For their own SPR, set sizes.entry to that length, or give the gear's selectivity."
    ]


def season_findings(problem: Problem, steady: SteadyState) -> Findings:
    """What a closed season leaves out of the steady figures, and does to the market."""
    rule = steady.management
    findings = Findings()
    if rule.has_season and problem.laws.do_prices_move:
        findings.notes.append(
            "Prices follow the landings a year while the season is open, so a short season gluts "
            "the market. price.reference_yield is such a rate."
        )
    if rule.has_season and rule.fishing_rate:
        share = _cycle_error(problem, steady)
        findings.values["cycle_error"] = share
        remarks = findings.warnings if share > _MOST_QUIET_CYCLE_ERROR else findings.notes
        remarks.append(
            "Long-run figures spread the season's fishing over the year, which moves them by up to "
            f"{percent(max(share, _LEAST_SHOWN_ERROR))}. Yearly figures follow its dates."
        )
    return findings


def _cycle_error(problem: Problem, steady: SteadyState) -> float:
    """Seasons are taken at their mean fishing rate. This bounds the share that that leaves out."""
    laws = problem.laws
    rule = steady.management
    closed = [1 - own.open_share for own in rule.fleets]
    swing = float(steady.effective_rates @ closed)  # in the logarithm of the fished stock
    # With recruits in all months the swing averages out to first order, but not with one pulse.
    share = math.expm1(min(swing, _WIDEST_SWING)) if laws.plan.season else swing**2 / 4
    if rule.is_curbed or laws.do_prices_move:
        share += swing**2 / 4
    if len({own.season for own in rule.fleets}) > 1:  # a fleet may meet the stock at its fullest
        share += swing / 2
    more_wild, _ = entering_slopes(laws.recruitment, steady.state.spawning, steady.state.stocking)
    not_passed_on = min(1 - more_wild * steady.replacement(), 1)  # by the spawners
    return share / max(not_passed_on, _LEAST_DAMPING)


def stunting_findings(problem: Problem, steady: SteadyState) -> Findings:
    laws = problem.laws
    unit = problem.case.units.length
    threshold = max(own.threshold or 0.0 for own in steady.management.fleets)
    if not laws.biology.crowding_law.stunting:
        return Findings()
    growth = problem.case.growth
    fertility = problem.case.fertility
    lost = laws.biology.crowding_law.stunting * steady.state.crowding
    released = steady.lives.population.release_length
    reached = max(growth.l_inf - lost, released)
    who = "The average fish stops" if laws.biology.has_spread else "Fish stop"
    few = "few" if laws.biology.has_spread else "none"
    barriers = []
    if reached <= threshold < growth.l_inf:
        barriers.append(f"the minimum size of {threshold:.4g} {unit}, so {few} can be kept")
    if fertility.maturity and reached <= fertility.maturity < growth.l_inf:
        barriers.append(f"maturity at {fertility.maturity:.4g} {unit}")
    said = (
        f"The stock is stunted. {who} growing at {reached:.3g} {unit}, below "
        f"{', and below '.join(barriers)}."
    )
    findings = Findings({"stunted_l_inf": reached}, warnings=([said] if barriers else []))
    if steady.group_error > _MOST_QUIET_GROUP_ERROR:
        findings.warnings.append(
            "Stunted fish stop at lengths where the case's tables or curves jump, so long-run "
            f"figures are good only to about {percent(steady.group_error)}."
        )
    return findings


def _equilibria(steady: SteadyState) -> Findings:
    living = [state.crowding for state in steady.states if state.crowding > 0]
    stable = steady.is_stable
    each = {
        "equilibrium_crowding": [state.crowding for state in steady.states],
        "equilibrium_population": [
            steady.lives.at(state.crowding).fish(state).sum() for state in steady.states
        ],
        "equilibrium_stable": steady.stable,
    }
    findings = Findings(
        {"stable": stable, "equilibrium_count": len(living)} | along("equilibrium", each)
    )
    findings.warnings += several_states_warning(steady) + instability_warning(steady)
    return findings
