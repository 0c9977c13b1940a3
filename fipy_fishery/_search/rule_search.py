"""The best of several choices together: a lattice, then a climb from its best points."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from .._errors import InfeasibleError
from .._laws.management import Management
from .._numbers import ROUND_OFF
from .._problem.accuracy import PROMISED, PROMISED_ON_A_COAST
from .._problem.choice import choose_resolution
from .._problem.problem import Problem
from .._problem.sizes import first_cells
from .._problem.trials import Trials
from .._types import Array
from .choices import Choices
from .goal import Constraints, Goal

_STEP = 1e-3  # for gradients, as a share of each range: well above the Picard tolerance
_SAFETY = 1e-7  # SLSQP meets a constraint only to its tolerance
_STARTS = {"compiled": 4, "fipy": 1}
_TYPICAL_POINT = 0.4  # at which the objective's scale is taken
_CONSTRAINT_STEP = 1e-6
_TIE = 1e-7  # share, within the tolerance of the Picard sweeps


def _starts(choices: Choices, goal: Goal, constraints: Constraints) -> list[Array]:
    """The best points of an even lattice, none next to another."""
    problem = goal.problem
    size = len(choices.bounds)
    per_side = (
        (33, 15, 8, 6, 4)[size - 1]
        if problem.fastest_engine == "compiled"
        else (9, 5, 3, 3, 3)[size - 1]
    )
    points = np.stack(np.meshgrid(*[np.linspace(0, 1, per_side)] * size), -1).reshape(-1, size)
    rules = [choices.rule(point) for point in points]
    shortfall = np.maximum([-constraints.margin(problem, rule) for rule in rules], 0.0)
    values = goal.values(rules)
    ranked = np.lexsort((-values, shortfall)).tolist()
    chosen: list[int] = []
    for index in ranked:
        is_apart = all(
            np.abs(points[index] - points[other]).max() > 1.5 / (per_side - 1) for other in chosen
        )
        # Rules that catch nothing all earn the same, and there is no slope to climb from them.
        if is_apart and values[index] not in values[chosen]:
            chosen.append(index)
    chosen = chosen[: _STARTS[problem.fastest_engine]]
    if uppers := choices.uppers:  # a slot and a plain minimum size are often two peaks
        is_wide = (points[:, choices.places(uppers)] == 1).all(1)
        chosen += [i for i in ranked if is_wide[i] and values[i] not in values[chosen]][:1]
    return list(points[chosen])


def _climb(choices: Choices, goal: Goal, constraints: Constraints, start: Array) -> Array:
    def loss(point: Array) -> tuple[float, Array]:
        ahead, behind = (
            np.clip(point + sign * _STEP * np.eye(point.size), 0, 1) for sign in (1, -1)
        )
        values = -goal.values([choices.rule(p) for p in (point, *ahead, *behind)]) / scale
        rise = values[1 : 1 + point.size] - values[1 + point.size :]
        return values[0], rise / np.diag(ahead - behind)

    samples = [choices.rule(point) for point in (start, np.full(start.size, _TYPICAL_POINT))]
    scale = float(np.abs(goal.values(samples)).max()) or 1.0
    limits = {
        "type": "ineq",
        "fun": lambda p: constraints.margins(goal.problem, choices.rule(p)) - _SAFETY,
    }
    return minimize(
        loss,
        start,
        jac=True,
        method="SLSQP",
        bounds=[(0, 1)] * start.size,
        constraints=[limits] if constraints.given() else [],
        options={"ftol": ROUND_OFF, "maxiter": 60, "eps": _CONSTRAINT_STEP},
    ).x.clip(0, 1)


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


def _snap_to_ends(point: Array, choices: Choices, goal: Goal, constraints: Constraints) -> Array:
    """A limit that gains nothing, such as an upper length that no fish reaches, is dropped."""
    for axis in range(point.size):
        for end in (1.0, 0.0):
            moved = np.where(np.arange(point.size) == axis, end, point)
            here, there = goal.values([choices.rule(point), choices.rule(moved)])
            if (
                there >= here - _TIE * abs(here)
                and constraints.margin(goal.problem, choices.rule(moved)) >= 0
            ):
                point = moved
                break
    return point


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
        unlimited[~is_limit] = _climb(rest, goal, constraints, point[~is_limit])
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
    found = [(one, _roughly(one, rough, constraints)) for one in choices.each_option()]
    choices, point = found[_best([one.rule(point) for one, point in found], rough, constraints)]
    goal = rough
    if not cells:
        goal = Goal(problem, choose_resolution(Trials(problem, choices.rule(point)), engine))
    if not choices.bounds:
        return Chosen(choices, point, goal)
    is_quick = problem.has_kernel and not problem.is_along_coast(choices.rule(point))
    fine = goal.on(2 * goal.resolution.cells) if is_quick else goal
    points = [_climb(choices, fine, constraints, point), point]
    point = points[_best(list(map(choices.rule, points)), fine, constraints)]
    for key in (*choices.uppers, *choices.named("closed_share")):
        point = _without_idle_limit(point, choices, fine, constraints, key)
    return Chosen(choices, _snap_to_ends(point, choices, fine, constraints), goal)


def _roughly(choices: Choices, goal: Goal, constraints: Constraints) -> Array:
    """The best point; or where none meets the constraints, the nearest."""
    if not choices.bounds:
        return np.zeros(0)
    starts = _starts(choices, goal, constraints)
    points = [_climb(choices, goal, constraints, start) for start in starts] + starts
    rules = list(map(choices.rule, points))
    try:
        return points[_best(rules, goal, constraints)]
    except InfeasibleError:
        return points[int(np.argmax([constraints.margin(goal.problem, rule) for rule in rules]))]
