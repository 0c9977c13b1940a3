"""Families of rules that differ only in their threshold."""

import math
from collections.abc import Iterable

import numpy as np

from .._arguments import listed
from .._case.rule import Rule
from .._case.schema import length_limits
from .._laws.completion import complete
from .._laws.management import Management
from .._problem.problem import Problem
from .._types import Array

MAX_THRESHOLDS = 100_000
_MOST_GRADES = 40


def open_rule(problem: Problem, rule: Rule | None = None) -> Management:
    """The rule whose threshold is to be varied."""
    return complete(problem.case, rule, problem.biology.entry, problem.fleet)


def todays_size(problem: Problem, rule: Management) -> float | None:
    """Today's threshold of the fleets that the rule advises. None unless they share one."""
    if not problem.has_rule_today:
        return None
    today = problem.today._replace(chosen=rule.chosen)
    return today.threshold if today.has_one_threshold else None


def _highest_upper(rule: Management) -> float:
    return max(rule.fleets[index].upper or math.inf for index in rule.advised)


def threshold_range(problem: Problem, rule: Management) -> tuple[float, float]:
    return problem.biology.entry, min(problem.biology.maximum, _highest_upper(rule))


def threshold_rules(
    problem: Problem, thresholds: Iterable[float], rule: Rule | None
) -> list[Management]:
    base = open_rule(problem, rule)
    (_, top) = length_limits(problem.case)
    highest = min(top, _highest_upper(base))
    return list(map(base.at, listed("threshold", thresholds, 0, highest, MAX_THRESHOLDS)))


def corners(problem: Problem, base: Management) -> list[float]:
    """The thresholds at which the objective can turn sharply."""
    low, high = threshold_range(problem, base)
    slots = (length for rule in base.fleets for length in (*rule.protected, rule.upper or low))
    fixed = (rule.threshold or low for i, rule in enumerate(base.fleets) if i not in base.advised)
    lengths = {*problem.laws.grades[:_MOST_GRADES], *slots, *fixed}
    return sorted(length for length in lengths if low < length < high)


def spaced(first: Iterable[float], then: Iterable[float], room: float) -> Array:
    """All of the first points, and those of the others that have this room."""
    chosen = list(first)
    for point in then:
        if all(abs(other - point) > room for other in chosen):
            chosen.append(point)
    return np.unique(chosen)
