"""The best constant threshold: a scan of the whole range, then refinement of every peak."""

from dataclasses import dataclass

import numpy as np

from .._errors import InfeasibleError
from .._laws.management import Management
from .._laws.tally import Tally
from .._numerics import Function, Point, climb, root
from .._problem.choice import choose_resolution
from .._problem.problem import Problem
from .._problem.sizes import first_cells, most_cells
from .._problem.trials import Trials
from .._types import Array
from .goal import Constraints, Goal
from .peaks import Stretch, highest, peaks_of
from .thresholds import corners, spaced, threshold_range

_SCAN_POINTS = {"compiled": 45, "fipy": 12}
_SMALL_WORK = 3e5  # cells x steps
_ROUGHLY, _SETTLED = 1e-3, 1e-5  # shares within which the scanned runs are known, when they stop
_PRECISION = 2e-5  # share of the range


@dataclass(frozen=True)
class Search:
    rule: Management
    best: Point
    unconstrained_value: float
    threshold_error: float
    thresholds: Array  # those scanned
    totals: Tally
    allowed: Stretch  # around the best, that meets the constraints
    goal: Goal  # on the mesh for the reported run

    @property
    def values(self) -> Array:
        return self.totals.worth(self.goal.problem.objective)

    @property
    def peaks(self) -> Array:
        return self.thresholds[peaks_of(self.values)]

    @property
    def at_range_end(self) -> bool:
        return self.best.place in self.thresholds[[0, -1]]


def search_threshold(
    problem: Problem, base: Management, constraints: Constraints, engine: str, cells: int | None
) -> Search:
    """`engine` is that of the reported run, which bounds the default mesh."""
    low, high = threshold_range(problem, base)
    even = np.linspace(low, high, _SCAN_POINTS[problem.fastest_engine]).tolist()
    nodes = spaced([low, high, *corners(problem, base)], even, 1e-3 * (high - low))
    rules, precision = list(map(base.at, nodes)), _PRECISION * (high - low)
    goal = Goal(
        problem,
        problem.resolution(cells or min(first_cells(problem, base), most_cells(problem, engine))),
    )
    stretches = _feasible_stretches(problem, base, constraints, nodes)
    totals = goal.totals(rules, _ROUGHLY if cells is None and problem.has_kernel else 0.0)
    if cells is None:
        likely = _likely(nodes, totals.worth(problem.objective), stretches)
        goal = Goal(problem, choose_resolution(Trials(problem, base.at(likely)), engine))
        totals = goal.totals(rules, _SETTLED) if problem.has_kernel else totals
    values, own = totals.worth(problem.objective), goal.over_threshold(base)
    threshold = highest(own, nodes, values, stretches, precision).place
    allowed = next((start, end) for start, end in stretches if start <= threshold <= end)
    error = 0.0  # a constraint or an end does not move with the mesh
    if threshold not in allowed:
        other = goal.on(_other_cells(goal, base)).over_threshold(base)
        moved = _peak_near(other, threshold, high - low, allowed, corners(problem, base))
        error = abs(moved - threshold) + 5 * precision
        # The kernel makes a finer mesh cheap, and the threshold needs it more than revenue does.
        threshold = moved if problem.has_kernel and cells is None else threshold
    best = Point(threshold, own(threshold))
    free = highest(own, nodes, values, [(low, high)], precision) if constraints.given() else best
    return Search(
        base.at(threshold), best, max(free.value, best.value), error, nodes, totals, allowed, goal
    )


def _feasible_stretches(
    problem: Problem, base: Management, constraints: Constraints, nodes: Array
) -> list[Stretch]:
    def margin(threshold: float) -> float:
        return constraints.margin(problem, base.at(threshold))

    if not constraints.given():
        return [(nodes[0], nodes[-1])]
    margins = np.array([margin(node) for node in nodes])
    if margins.max() < 0:  # a narrow stretch may lie between two nodes
        nearest = highest(
            margin, nodes, margins, [(nodes[0], nodes[-1])], _PRECISION * np.ptp(nodes)
        )
        if nearest.value < 0:
            raise InfeasibleError(
                constraints.shortfall(problem, base.at(nearest.place), "threshold")
            )
        place = np.searchsorted(nodes, nearest.place)
        nodes, margins = (
            np.insert(nodes, place, nearest.place),
            np.insert(margins, place, nearest.value),
        )
    met = margins >= 0
    edges = [
        _boundary(margin, *((nodes[i], nodes[i + 1]) if met[i] else (nodes[i + 1], nodes[i])))
        for i in np.flatnonzero(met[1:] != met[:-1])
    ]
    edges = [nodes[0]] * int(met[0]) + edges + [nodes[-1]] * int(met[-1])
    return list(zip(edges[::2], edges[1::2], strict=True))


def _boundary(margin: Function, inside: float, outside: float) -> float:
    """The last threshold that still meets the constraints."""
    edge = root(margin, inside, outside, 1e-10 * abs(outside - inside))
    nudges = (edge + (inside - edge) * share for share in (0.0, 1e-9, 1e-7, 1e-5, 1e-3))
    return next((point for point in nudges if margin(point) >= 0), inside)


def _likely(nodes: Array, values: Array, stretches: list[Stretch]) -> float:
    allowed = np.concatenate([np.clip(nodes, low, high) for low, high in stretches])
    return float(allowed[np.interp(allowed, nodes, values).argmax()])


def _peak_near(
    function: Function, place: float, scale: float, allowed: Stretch, bends: list[float]
) -> float:
    """By a parabola where the peak is smooth and close, else by a climb."""
    (low, high), step = allowed, scale / 400
    if all(abs(place - length) > 2 * step for length in (low, high, *bends)):
        before, here, after = (function(place + shift) for shift in (-step, 0.0, step))
        if abs(after - before) < (bend := 2 * here - before - after):
            return place + step * (after - before) / (2 * bend)
    near = max(place - scale / 30, low), min(place + scale / 30, high)
    return climb(function, *near, _PRECISION * scale).place


def _other_cells(goal: Goal, base: Management) -> int:
    cells, on_mesh = goal.resolution.cells, goal.problem.discretise(goal.resolution, base)
    if not goal.problem.has_kernel:
        return max(cells // 2, 4)
    return cells * (4 if on_mesh.cells.size * on_mesh.steps < _SMALL_WORK else 2)
