"""The best of several choices together: a lattice, then a climb from its best points."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize

from .._arguments import number
from .._case.fields import LARGEST, MAX_RATE
from .._case.rule import Rule
from .._case.schema import length_limits
from .._errors import InfeasibleError, InputError, check_choice
from .._laws.management import Management, complete, without_rate
from .._numbers import ROUND_OFF
from .._problem.accuracy import PROMISED
from .._problem.choice import choose_resolution
from .._problem.problem import Problem
from .._problem.sizes import first_cells
from .._problem.trials import Trials
from .._types import Array
from .goal import Constraints, Goal

Bounds = tuple[float, float]
DECISIONS = ("threshold", "upper", "rate", "stocking", "release_length")
_STEP = 1e-3  # for gradients, as a share of each range: well above the Picard tolerance
_SAFETY = 1e-7  # SLSQP meets a constraint only to its tolerance
_STARTS = {"compiled": 4, "fipy": 1}
_LATEST_RELEASE = 0.95  # share of the slowest fish's growth
_TYPICAL_POINT = 0.4  # at which the objective's scale is taken
_CONSTRAINT_STEP = 1e-6
_TIE = 1e-7  # share, within the tolerance of the Picard sweeps


@dataclass(frozen=True)
class Space:
    """Rules as points of the unit cube."""

    base: Management
    bounds: dict[str, Bounds]

    def rule(self, point: Array) -> Management:
        pairs = zip(self.bounds.items(), np.clip(point, 0, 1).tolist(), strict=True)
        values: dict[str, Any] = {n: low * (1 - x) + high * x for (n, (low, high)), x in pairs}
        rule = self.base._replace(**values)
        if rule.upper is None or rule.threshold is None or rule.threshold <= rule.upper:
            return rule
        # Crossed limits keep nothing. The one that was not chosen stays where it is.
        limit = rule.threshold if "upper" in values else rule.upper
        return rule._replace(threshold=limit, upper=limit)


def space_of(
    problem: Problem, choose: Iterable[str] | Mapping[str, Bounds | None], rule: Rule | None
) -> Space:
    names = [choose] if isinstance(choose, str) else choose
    asked = dict(choose) if isinstance(choose, Mapping) else dict.fromkeys(names)
    if not asked:
        raise InputError(f"choose at least one of {', '.join(DECISIONS)}.")
    for name in asked:
        check_choice("choose", name, DECISIONS)
    if asked.get("rate") is not None and problem.case.harvest.max_rate is None:
        rule = without_rate(rule)
    base = complete(problem.case, rule, problem.biology.entry if "threshold" in asked else None)
    if base.threshold is None:
        raise InputError(
            "With no threshold nothing is harvested. Choose it too, or set harvest.threshold."
        )
    if (
        "release_length" in asked
        and "stocking" not in asked
        and not problem.laws.plan.replaced_by(base.stocking).usual
    ):
        raise InputError("No fish are stocked, so there is no release length to choose.")
    return Space(base, {name: _bounds(problem, base, name, given) for name, given in asked.items()})


def _bounds(problem: Problem, base: Management, name: str, given: Bounds | None) -> Bounds:
    laws = problem.laws
    lengths = length_limits(problem.case)
    if name == "release_length":
        lengths = laws.biology.entry, _longest_release(problem)
        given = given or _priced_releases(problem, lengths)
    if given is None:
        usual = {"rate": (0.0, base.rate), "stocking": (0.0, 5 * laws.plan.usual)}
        given = usual.get(name, (laws.biology.entry, laws.biology.maximum))
    if not isinstance(given, tuple | list) or len(given) != 2:
        raise InputError(f"The bounds of {name} must be (least, greatest); found {given!r}.")
    limits = {"rate": (0.0, MAX_RATE), "stocking": (0.0, LARGEST)}.get(name, lengths)
    least = 0.0 if name == "threshold" else limits[0]  # any size under entry keeps every fish
    low, high = (number(f"A bound of {name}", bound, least, limits[1]) for bound in given)
    low = max(low, limits[0])
    if low >= high:
        raise InputError(f"{name} would range from {low:g} to {high:g}. Give it wider bounds.")
    return low, high


def _longest_release(problem: Problem) -> float:
    laws = problem.laws
    slowest = laws.biology.lifespan.greatest_lengths(laws.biology.extremes).min()
    return laws.biology.entry + _LATEST_RELEASE * (slowest - laws.biology.entry)


def _priced_releases(problem: Problem, lengths: Bounds) -> Bounds:
    """The release lengths that the table of costs spans."""
    priced = problem.laws.stocking_cost.breaks or lengths
    return max(lengths[0], priced[0]), min(lengths[1], priced[-1])


def _starts(space: Space, goal: Goal, constraints: Constraints) -> list[Array]:
    """The best points of an even lattice, none next to another."""
    problem = goal.problem
    size = len(space.bounds)
    per_side = (
        (33, 15, 8, 6, 4)[size - 1]
        if problem.fastest_engine == "compiled"
        else (9, 5, 3, 3, 3)[size - 1]
    )
    points = np.stack(np.meshgrid(*[np.linspace(0, 1, per_side)] * size), -1).reshape(-1, size)
    rules = [space.rule(point) for point in points]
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
    if "upper" in space.bounds:  # a slot and a plain minimum size are often two peaks
        upper = points[:, list(space.bounds).index("upper")]
        widest = [i for i in ranked if upper[i] == 1 and values[i] not in values[chosen]]
        chosen += widest[:1]
    return list(points[chosen])


def _climb(space: Space, goal: Goal, constraints: Constraints, start: Array) -> Array:
    def loss(point: Array) -> tuple[float, Array]:
        ahead, behind = (
            np.clip(point + sign * _STEP * np.eye(point.size), 0, 1) for sign in (1, -1)
        )
        values = -goal.values([space.rule(p) for p in (point, *ahead, *behind)]) / scale
        rise = values[1 : 1 + point.size] - values[1 + point.size :]
        return values[0], rise / np.diag(ahead - behind)

    samples = [space.rule(point) for point in (start, np.full(start.size, _TYPICAL_POINT))]
    scale = float(np.abs(goal.values(samples)).max()) or 1.0
    limits = {
        "type": "ineq",
        "fun": lambda p: constraints.margins(goal.problem, space.rule(p)) - _SAFETY,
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


def _best(points: list[Array], space: Space, goal: Goal, constraints: Constraints) -> Array:
    margins = [constraints.margin(goal.problem, space.rule(point)) for point in points]
    allowed = [point for point, margin in zip(points, margins, strict=True) if margin >= 0]
    if not allowed:
        nearest = space.rule(points[int(np.argmax(margins))])
        raise InfeasibleError(
            constraints.shortfall(goal.problem, nearest, "rule within the bounds")
        )
    return allowed[int(goal.values([space.rule(point) for point in allowed]).argmax())]


def _snap_to_ends(point: Array, space: Space, goal: Goal, constraints: Constraints) -> Array:
    """A limit that gains nothing, such as an upper length that no fish reaches, is dropped."""
    for axis in range(point.size):
        for end in (1.0, 0.0):
            moved = np.where(np.arange(point.size) == axis, end, point)
            here, there = goal.values([space.rule(point), space.rule(moved)])
            if (
                there >= here - _TIE * abs(here)
                and constraints.margin(goal.problem, space.rule(moved)) >= 0
            ):
                point = moved
                break
    return point


def _without_idle_upper(point: Array, space: Space, goal: Goal, constraints: Constraints) -> Array:
    """An upper limit is one more thing to enforce, so it must gain more than the error."""
    problem = goal.problem
    if "upper" not in space.bounds or space.bounds["upper"][1] < problem.biology.maximum:
        return point
    is_upper = np.array([name == "upper" for name in space.bounds])
    unlimited = np.where(is_upper, 1.0, point)
    if not is_upper.all():
        others = {name: bounds for name, bounds in space.bounds.items() if name != "upper"}
        rest = Space(space.base._replace(upper=None), others)
        unlimited[~is_upper] = _climb(rest, goal, constraints, point[~is_upper])
    limited_value, value = goal.values([space.rule(point), space.rule(unlimited)])
    is_as_good = value >= limited_value - PROMISED * abs(limited_value)
    if is_as_good and constraints.margin(problem, space.rule(unlimited)) >= 0:
        return unlimited
    return point


def search_rule(
    problem: Problem, space: Space, constraints: Constraints, engine: str, cells: int | None
) -> tuple[Array, Goal]:
    """The best point, and the goal on the mesh for the reported run."""
    rough = Goal(problem, problem.resolution(cells or first_cells(problem, space.base)))
    starts = _starts(space, rough, constraints)
    point = _best(
        [_climb(space, rough, constraints, s) for s in starts] + starts, space, rough, constraints
    )
    goal = (
        rough
        if cells
        else Goal(problem, choose_resolution(Trials(problem, space.rule(point)), engine))
    )
    fine = goal.on(2 * goal.resolution.cells) if problem.has_kernel else goal
    point = _best([_climb(space, fine, constraints, point), point], space, fine, constraints)
    point = _without_idle_upper(point, space, fine, constraints)
    return _snap_to_ends(point, space, fine, constraints), goal
