"""Families of rules that differ only in their threshold."""

import math
from collections.abc import Iterable

import numpy as np

from .._arguments import listed
from .._case.rule import Rule
from .._case.schema import length_limits
from .._laws.management import Management, complete
from .._problem.problem import Problem
from .._types import Array

MAX_THRESHOLDS = 100_000


def open_rule(problem: Problem, rule: Rule | None = None) -> Management:
    """The rule whose threshold is to be varied."""
    return complete(problem.case, rule, problem.biology.entry)


def threshold_range(problem: Problem, rule: Management) -> tuple[float, float]:
    return problem.biology.entry, min(problem.biology.maximum, rule.upper or math.inf)


def threshold_rules(
    problem: Problem, thresholds: Iterable[float], rule: Rule | None
) -> list[Management]:
    base = open_rule(problem, rule)
    (_, top) = length_limits(problem.case)
    highest = min(top, base.upper or math.inf)
    return list(map(base.at, listed("threshold", thresholds, 0, highest, MAX_THRESHOLDS)))


def corners(problem: Problem, base: Management) -> list[float]:
    """The thresholds at which the objective can turn sharply."""
    low, high = threshold_range(problem, base)
    lengths = {*problem.laws.fleet.price_per_weight.breaks[:40], *base.protected}
    return sorted(length for length in lengths if low < length < high)


def spaced(first: Iterable[float], then: Iterable[float], room: float) -> Array:
    """All of the first points, and those of the others that have this room."""
    chosen = list(first)
    for point in then:
        if all(abs(other - point) > room for other in chosen):
            chosen.append(point)
    return np.unique(chosen)
