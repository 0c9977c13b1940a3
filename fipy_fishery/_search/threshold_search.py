"""The best constant threshold: a scan of the whole range, then refinement of every peak."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._errors import InfeasibleError
from .._laws.management import Management
from .._laws.tally import Tally
from .._numerics import Function, Point, climb, root
from .._problem.choice import choose_resolution
from .._problem.problem import Problem
from .._problem.sizes import first_cells, most_cells
from .._problem.trials import Trials
from .._solvers.resolution import MIN_CELLS
from .._types import Array
from .goal import Constraints, Goal
from .peaks import Stretch, highest, peaks_of, stretches_between
from .thresholds import corners, spaced, threshold_range

_SCAN_POINTS = {"compiled": 45, "fipy": 12}
# Shares within which the scanned runs are known, when they stop.
_ROUGHLY = 1e-3
_SETTLED = 1e-5
# Shares of the range of thresholds.
_PRECISION = 2e-5
_STEADY_PEAK = 2e-4  # a peak that moves less needs no finer mesh
_NODE_ROOM = 1e-3
_PARABOLA_STEP = 1 / 400
_NEARBY = 1 / 30
_PRECISIONS_OF_ERROR = 5
_EDGE_PRECISION = 1e-10  # share of the distance between two nodes
_NUDGES = (1e-8, 1e-6, 1e-4, 1e-2)  # shares of the way back inside a constraint


@dataclass(frozen=True)
class Search:
    rule: Management
    best: Point
    unconstrained_value: float
    threshold_error: float
    thresholds: Array  # those scanned
    totals: Tally
    stretches: list[Stretch]  # that meet the constraints
    goal: Goal  # on the mesh for the reported run

    @property
    def allowed(self) -> Stretch:
        """The stretch that holds the best."""
        return next((low, high) for low, high in self.stretches if low <= self.best.place <= high)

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
    nodes = spaced([low, high, *corners(problem, base)], even, _NODE_ROOM * (high - low))
    stretches = _feasible_stretches(problem, base, constraints, nodes)
    if cells is None:
        goal, totals = _scan_and_choose(problem, base, nodes, stretches, engine)
    else:
        goal = Goal(problem, problem.resolution(cells))
        totals = goal.totals(list(map(base.at, nodes)))
    climb = _Climb(goal, base, nodes, totals.worth(problem.objective), is_given=cells is not None)
    best, error = climb.best_in(stretches)
    free = climb.best_in([(low, high)])[0] if constraints.given() else best
    unconstrained = max(free.value, best.value)
    return Search(base.at(best.place), best, unconstrained, error, nodes, totals, stretches, goal)


def _scan_and_choose(
    problem: Problem, base: Management, nodes: Array, stretches: list[Stretch], engine: str
) -> tuple[Goal, Tally]:
    """The goal on a mesh that suits the likely best threshold, and the totals at the nodes."""
    rules = list(map(base.at, nodes))
    cells = min(first_cells(problem, base), most_cells(problem, engine))
    rough = Goal(problem, problem.resolution(cells))
    if problem.has_kernel and not rough.is_light(base):
        rough = rough.on(max(cells // 2, MIN_CELLS))
    totals = rough.totals(rules, _ROUGHLY if problem.has_kernel else 0.0)
    likely = base.at(_likely(nodes, totals.worth(problem.objective), stretches))
    goal = Goal(problem, choose_resolution(Trials(problem, likely), engine))
    if not problem.has_kernel:
        return goal, totals
    if goal.is_light(likely):
        return goal, goal.totals(rules, _SETTLED)
    # The rough curve has the right shape, and one threshold gives it the right height.
    highest_node = int(totals.worth(problem.objective).argmax())
    accurate = np.ravel(goal.totals([rules[highest_node]]))
    roughly = np.array(totals)[:, highest_node]
    factors = np.divide(accurate, roughly, out=np.ones(roughly.size), where=roughly != 0)
    return goal, Tally(*factors[:, None] * totals)


@dataclass(frozen=True)
class _Climb:
    """Peaks are climbed on one mesh. How far they move on another is their error."""

    goal: Goal
    base: Management
    nodes: Array
    values: Array
    is_given: bool  # the mesh, by the user, who then gets the peak on that very mesh

    def best_in(self, stretches: list[Stretch]) -> tuple[Point, float]:
        problem = self.goal.problem
        scale = float(np.ptp(self.nodes))
        first, *others = (goal.over_threshold(self.base) for goal in self._goals)
        precision = _PRECISION * scale
        threshold = highest(first, self.nodes, self.values, stretches, precision).place
        allowed = next((start, end) for start, end in stretches if start <= threshold <= end)
        if threshold in allowed:  # a constraint or an end does not move with the mesh
            return Point(threshold, self.goal.value(self.base.at(threshold))), 0.0
        for other in others:
            moved = _peak_near(other, threshold, scale, allowed, corners(problem, self.base))
            error = abs(moved - threshold) + _PRECISIONS_OF_ERROR * precision
            if problem.has_kernel and not self.is_given:  # each mesh is then finer than the last
                threshold = moved
            if error < _STEADY_PEAK * scale:
                break
        return Point(threshold, self.goal.value(self.base.at(threshold))), error

    @cached_property
    def _goals(self) -> tuple[Goal, ...]:
        goal = self.goal
        problem = goal.problem
        resolution = goal.finite_resolution
        if not problem.has_kernel:
            return goal, goal.on(max(resolution.cells // 2, MIN_CELLS))
        if goal.is_light(self.base):  # the threshold needs a finer mesh more than revenue does
            return goal, goal.on(4 * resolution.cells)
        if self.is_given:
            return goal, goal.on(2 * resolution.cells)
        return Goal(problem, resolution.coarsened(2)), goal, goal.on(2 * resolution.cells)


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
        nodes = np.insert(nodes, place, nearest.place)
        margins = np.insert(margins, place, nearest.value)
    met = margins >= 0
    changes = []
    for i in np.flatnonzero(met[1:] != met[:-1]):
        inside, outside = nodes[[i, i + 1] if met[i] else [i + 1, i]]
        changes.append(_boundary(margin, inside, outside))
    return stretches_between(nodes, met, changes)


def _boundary(margin: Function, inside: float, outside: float) -> float:
    """The last threshold that still meets the constraints."""
    edge = root(margin, inside, outside, _EDGE_PRECISION * abs(outside - inside))
    nudges = (edge + (inside - edge) * share for share in _NUDGES)
    return next((point for point in nudges if margin(point) >= 0), inside)


def _likely(nodes: Array, values: Array, stretches: list[Stretch]) -> float:
    allowed = np.concatenate([np.clip(nodes, low, high) for low, high in stretches])
    return float(allowed[np.interp(allowed, nodes, values).argmax()])


def _peak_near(
    function: Function, place: float, scale: float, allowed: Stretch, bends: list[float]
) -> float:
    """The nearest peak: by a parabola where it is smooth and close, else by a climb."""
    (low, high) = allowed
    step = _PARABOLA_STEP * scale
    if all(abs(place - length) > 2 * step for length in (low, high, *bends)):
        before, here, after = (function(place + shift) for shift in (-step, 0.0, step))
        if abs(after - before) < (bend := 2 * here - before - after):
            return place + step * (after - before) / (2 * bend)
    near = max(place - _NEARBY * scale, low), min(place + _NEARBY * scale, high)
    return climb(function, *near, _PRECISION * scale).place
