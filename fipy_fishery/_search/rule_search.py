"""The best of several choices together: found on a rough mesh, and climbed on a fine one."""

import math
from typing import NamedTuple

import numpy as np

from .._errors import InfeasibleError
from .._laws.management import Management
from .._problem.accuracy import PROMISED, PROMISED_ON_A_COAST
from .._problem.choice import choose_resolution
from .._problem.problem import Problem
from .._problem.sizes import first_cells
from .._problem.trials import Trials
from .._types import Array
from .choices import Choices
from .goal import Constraints, Goal
from .landscape import (
    QUICK_RUNS,
    RUNS_ALONG_A_COAST,
    SLOW_RUNS,
    Landscape,
    Thoroughness,
    climbed,
    snapped_to_ends,
    summit,
)


def _landscape(choices: Choices, goal: Goal, constraints: Constraints) -> Landscape:
    return Landscape(
        len(choices.bounds),
        lambda points: goal.values(list(map(choices.rule, points))),
        lambda point: constraints.margins(goal.problem, choices.rule(point)),
        is_constrained=bool(constraints.given()),
        thoroughness=_thoroughness(goal.problem, choices),
    )


def _thoroughness(problem: Problem, choices: Choices) -> Thoroughness:
    if not problem.has_kernel:
        return SLOW_RUNS
    middle = choices.rule(np.full(len(choices.bounds), 0.5))
    return RUNS_ALONG_A_COAST if problem.is_along_coast(middle) else QUICK_RUNS


def _best(rules: list[Management], goal: Goal, constraints: Constraints) -> int:
    """The place of the best rule that meets the constraints."""
    margins = np.array([constraints.margin(goal.problem, rule) for rule in rules])
    allowed = np.flatnonzero(margins >= 0)
    if not allowed.size:
        nearest = rules[margins.argmax()]
        raise InfeasibleError(
            constraints.shortfall(goal.problem, nearest, "rule within the bounds")
        )
    return int(allowed[goal.values([rules[place] for place in allowed]).argmax()])


def _without_idle_limit(
    point: Array, choices: Choices, goal: Goal, constraints: Constraints, key: str
) -> Array:
    """An upper limit or a reserve has to be enforced, so it must gain more than the error."""
    problem = goal.problem
    low, high = choices.bounds[key]
    is_upper = key in choices.uppers
    if high < problem.biology.maximum if is_upper else low > 0:
        return point
    is_limit = np.array([name == key for name in choices.bounds])
    unlimited = np.where(is_limit, float(is_upper), point)
    if not is_limit.all():
        rest = choices.with_fixed({key: math.inf if is_upper else 0.0})
        unlimited[~is_limit] = climbed(_landscape(rest, goal, constraints), point[~is_limit])
    limited_value, value = goal.values([choices.rule(point), choices.rule(unlimited)])
    error = PROMISED_ON_A_COAST if problem.is_along_coast(choices.rule(point)) else PROMISED
    is_as_good = value >= limited_value - error * abs(limited_value)
    if is_as_good and constraints.margin(problem, choices.rule(unlimited)) >= 0:
        return unlimited
    return point


class Chosen(NamedTuple):
    choices: Choices  # with the options that were best
    point: Array
    goal: Goal  # on the mesh for the reported run


def search_rule(
    problem: Problem, choices: Choices, constraints: Constraints, engine: str, cells: int | None
) -> Chosen:
    rough = Goal(problem, problem.resolution(cells or first_cells(problem, choices.base)))
    uppers = choices.places(choices.uppers)
    found = [
        (one, summit(_landscape(one, rough, constraints), uppers)) for one in choices.each_option()
    ]
    choices, point = found[_best([one.rule(point) for one, point in found], rough, constraints)]
    goal = rough
    if not cells:
        goal = Goal(problem, choose_resolution(Trials(problem, choices.rule(point)), engine))
    if not choices.bounds:
        return Chosen(choices, point, goal)
    is_quick = problem.has_kernel and not problem.is_along_coast(choices.rule(point))
    fine = goal.on(2 * goal.resolution.cells) if is_quick else goal
    landscape = _landscape(choices, fine, constraints)
    points = [climbed(landscape, point), point]
    point = points[_best(list(map(choices.rule, points)), fine, constraints)]
    for key in choices.uppers:
        point = _without_idle_limit(point, choices, fine, constraints, key)
    point = snapped_to_ends(landscape, point)
    for key in choices.named("closed_share"):
        point = _without_idle_limit(point, choices, fine, constraints, key)
    return Chosen(choices, point, goal)
