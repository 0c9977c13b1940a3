"""What is reported of quotas, and of effort that responds to the catch rate."""

import math

import numpy as np

from .._laws.bins import rebin
from .._laws.management import Management
from .._numbers import ROUND_OFF
from .._problem.problem import Problem
from .._results.amounts import amount, percent
from .._results.dataset import Findings, by_part
from .._solvers.ledger import Ledger
from .._steady.state import SteadyState

_SHORT = 0.005  # share of a quota that counts as not caught
_COLLAPSED = 0.05  # spawning left
_NO_GAIN = 1e-3  # in SPR


def _whose(problem: Problem, index: int) -> str:
    name = problem.laws.fleets[index].name
    return f"The quota of {name}" if name else "The quota"


def curbs_when_steady(problem: Problem, steady: SteadyState) -> Findings:
    rule = steady.management
    findings = Findings(warnings=_unmet_quotas(problem, steady))
    if problem.steady.has_other_states(steady):
        why = "a quota takes more effort" if rule.has_quota else "fewer bags fill"
        findings.warnings.append(
            f"Under this {'quota' if rule.has_quota else 'bag limit'} the stock could last in more "
            f"than one state, or collapse, as {why} when fish are scarce. The figures are for the "
            "one reached from today's stock; a run of poor years could tip it into another."
        )
    return findings | response_findings(problem, steady)


def is_a_quota_caught(steady: SteadyState) -> bool:
    pairs = zip(steady.management.fleets, steady.accounts.by_fleet, strict=True)
    return any(rule.quota and own.weight >= (1 - _SHORT) * rule.quota for rule, own in pairs)


def _unmet_quotas(problem: Problem, steady: SteadyState) -> list[str]:
    warnings = []
    for index, rule in enumerate(steady.management.fleets):
        landed = steady.accounts.by_fleet[index].weight
        if rule.fishing_rate and landed < (1 - _SHORT) * (rule.quota or 0.0):
            fate = "leads to collapse: the fleet fishes at its full rate until the stock is gone"
            if steady.state.crowding:
                unit = f"{problem.case.units.weight}/year"
                fate = (
                    f"cannot be caught in the long run, when only {amount(landed, unit)} are landed"
                )
            warnings.append(f"{_whose(problem, index)} {fate}.")
    return warnings


def response_findings(problem: Problem, steady: SteadyState) -> Findings:
    """The rule beside the same with effort held as it is."""
    if not steady.management.has_response:
        return Findings()
    states = problem.steady
    held = states.under(steady.management.for_all(response=0.0))
    today, spr, at_most = (states.spr(one) for one in (states.under(problem.today), steady, held))
    share = (at_most - spr) / (at_most - today) if abs(at_most - today) > _NO_GAIN else math.nan
    values = {"spr_at_fixed_effort": at_most, "yield_at_fixed_effort": held.yearly.weight}
    findings = Findings(values | {"gain_taken_back": share})
    if not math.isnan(share):
        findings.notes.append(
            f"With effort held, SPR would go from today's {percent(today)} to {percent(at_most)}. "
            + _what_anglers_do(spr, at_most, today, share)
        )
    return findings


def _what_anglers_do(spr: float, at_most: float, today: float, share: float) -> str:
    if abs(spr - at_most) < _NO_GAIN:
        return "Anglers who come or go hardly change that."
    moves = "return" if spr < at_most else "leave"
    change = "gain" if at_most > today else "loss"
    does = f"add {percent(-share)} to"
    if share > 0:
        how_much = percent(share) if share <= 1 else "more than all"
        does = f"{'take back' if change == 'gain' else 'spare'} {how_much} of"
    return f"It comes to {percent(spr)}, as anglers who {moves} {does} that {change}."


def quotas_in_run(problem: Problem, ledger: Ledger) -> Findings:
    """The years count from 1, and are NaN where it does not come to that."""
    rule = ledger.management
    if not rule.has_quota:
        return Findings()
    years = [_first_short_year(ledger, index) for index in range(len(rule.fleets))]
    collapse = _collapse_year(problem, ledger, rule)
    findings = Findings({"quota_short_from": np.fmin.reduce(years), "collapse_year": collapse})
    each = {
        name: {"quota_short_from": year}
        for name, year in zip(problem.case.fleets, years, strict=False)
    }
    findings |= by_part("fleet", each)
    for index, year in enumerate(years):
        if not math.isnan(year):
            findings.warnings.append(
                f"{_whose(problem, index)} cannot be caught from year {year:g}."
            )
    if not math.isnan(collapse):
        findings.warnings.append(
            f"Under the quota the stock collapses: in year {collapse:g} spawning is under "
            f"{percent(_COLLAPSED)} of the unfished stock's."
        )
    return findings


def _first_short_year(ledger: Ledger, index: int) -> float:
    """The first year in which the landings fall short of the quota for the time that is open."""
    rule = ledger.management.fleets[index]
    calendar = ledger.on_mesh.calendar
    if not (rule.quota and rule.fishing_rate):
        return math.nan
    years = np.append(np.arange(math.ceil(calendar.edges[-1] - ROUND_OFF)), calendar.edges[-1])
    allowed = rule.quota / rule.open_share * calendar.dt * (calendar.effort[:, index] > 0)
    landed = ledger.books.plain.by_fleet[index].weight
    yearly_landed, yearly_allowed = rebin(np.array([landed, allowed]), calendar.edges, years)
    short = np.flatnonzero(yearly_landed < (1 - _SHORT) * yearly_allowed)
    return float(short[0] + 1) if short.size else math.nan


def _collapse_year(problem: Problem, ledger: Ledger, rule: Management) -> float:
    """The year from which so little spawning is left to the end."""
    left = problem.steady.spawning_left(rule, ledger.history.spawning)
    if not (problem.laws.recruitment.slope and left[-1] < _COLLAPSED):
        return math.nan
    first = np.flatnonzero(left >= _COLLAPSED).max(initial=-1) + 1
    return float(max(math.ceil(ledger.on_mesh.calendar.edges[first]), 1))
