"""What is reported of a search over thresholds."""

import numpy as np

from .._problem.accuracy import PROMISED
from .._problem.problem import Problem
from .._results.dataset import Findings, along
from .._search.goal import Constraints
from .._search.peaks import near_best
from .._search.threshold_search import Search
from .._steady.figures import steady_table
from .curbs import is_a_quota_caught

_THRESHOLD_ACCURACY = 1e-3  # share of the range of lengths
_FEWEST_LEVEL = 3  # of the scanned sizes
_NO_COST = 1e-6  # share of the best value: the tolerance of the Picard sweeps


def search_findings(problem: Problem, search: Search, constraints: Constraints) -> Findings:
    findings = Findings(
        {
            "threshold_error": search.threshold_error,
            "at_range_end": search.at_range_end,
            "peak_count": len(search.peaks),
        },
        warnings=search_warnings(problem, search),
    )
    cost = search.unconstrained_value - search.best.value
    is_free = cost <= _NO_COST * abs(search.best.value)
    if constraints.given():
        findings.values["constraint_cost"] = 0.0 if is_free else cost
    if is_free:
        low, high = np.clip(
            near_best(search.thresholds, search.values, search.best), *search.allowed
        )
        findings.values |= {"near_best_low": low, "near_best_high": high}
        findings |= _level_under_quota(problem, search)
    else:
        findings.notes.append("The limits set for the stock decide this size.")
    return findings | _scan_findings(problem, search)


def _level_under_quota(problem: Problem, search: Search) -> Findings:
    """Where many sizes land the quota and earn alike, only rounding picks the best of them."""
    best = search.best
    if not (search.rule.has_quota and best.value):
        return Findings()
    level = search.thresholds[search.values >= best.value - PROMISED * abs(best.value)]
    level = level[(level >= search.allowed[0]) & (level <= search.allowed[1])]
    if level.size < _FEWEST_LEVEL:
        return Findings()
    if not is_a_quota_caught(problem.steady.under(search.rule.at(level[0]))):
        return Findings()
    level = np.union1d(level, best.place)
    warning = (
        f"Every minimum size from {level[0]:.3g} to {level[-1]:.3g} {problem.case.units.length} "
        "lands the quota and does equally well. Choose among them by SPR, or by costs."
    )
    error = np.abs(level - best.place).max()
    values = {"level_low": level[0], "level_high": level[-1], "threshold_error": error}
    return Findings(values, warnings=[warning])


def search_warnings(problem: Problem, search: Search) -> list[str]:
    name = problem.case.economics.objective_name
    unit = problem.case.units.length
    threshold = search.rule.threshold
    if np.ptp(search.values) == 0:
        return [f"The {name} is the same at every threshold, so none is best. Is anything landed?"]
    warnings = []
    if search.at_range_end:
        meaning = "keep every fish" if threshold == search.thresholds[0] else "keep no fish"
        warnings.append(
            f"The best threshold, {threshold:.4g} {unit}, is at an end of the range: {meaning}."
        )
    if len(search.peaks) > 1:
        listing = ", ".join(f"{peak:.3g}" for peak in search.peaks)
        warnings.append(
            f"The {name} has several peaks, near {listing} {unit}. The highest allowed is "
            "reported; a small change in the case could favour another."
        )
    if search.threshold_error > _THRESHOLD_ACCURACY * np.ptp(search.thresholds):
        warnings.append(
            f"The threshold is known only to {search.threshold_error:.2g} {unit}: the peak is "
            "flat, or the mesh too coarse."
        )
    return warnings


def _scan_findings(problem: Problem, search: Search) -> Findings:
    rules = map(search.rule.at, search.thresholds)
    columns = steady_table(
        problem.steady, rules, ("spr", "replacement_index", "yield_rate", "revenue_rate")
    )
    columns["objective"] = search.values
    if not problem.case.economics.infinite:
        columns["revenue"] = search.totals.revenue
    values = along("scan_threshold", {f"scan_{name}": column for name, column in columns.items()})
    return Findings(values, {"scan_threshold": search.thresholds})
