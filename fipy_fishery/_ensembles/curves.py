"""One case's objective and SPR over the thresholds, as cheaply as a draw can bear.

A draw needs no more accuracy than the sampling error. So draws are solved on a coarse mesh, and
corrected by what that mesh does to the case itself.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .._laws.management import Management
from .._numbers import TRACE
from .._problem.problem import Problem
from .._problem.sizes import first_cells
from .._problem.trials import LADDER
from .._search.goal import Goal
from .._search.peaks import highest, spline_peaks
from .._search.threshold_search import Search
from .._search.thresholds import corners, open_rule, threshold_range
from .._solvers.resolution import MIN_CELLS, Resolution
from .._types import Array, Indices

_PRECISION = 5e-4  # share of the range: about the mesh error of the best threshold
# A coarse mesh serves if the case needs less correction than these shares.
_MOST_CORRECTION = 0.015  # of the best value
_MOST_SHIFT = 0.005  # of the range of thresholds
_ROUGHLY = 3e-4  # share within which a coarse run is known
_HIGH_SPR = 0.75


class Curves(NamedTuple):
    objective: Array  # by threshold
    best: float  # threshold


class Correction(NamedTuple):
    """What the case's accurate curves add to its coarse ones."""

    objective: Array  # by threshold, as a share of the coarse curve's greatest size
    best: float


@dataclass(frozen=True)
class Recipe:
    """How each draw is solved."""

    thresholds: Array
    fineness: float  # cells, as a multiple of each draw's own first try
    nodes: int
    is_coarse: bool = False
    follows_limits: bool = True
    correction: Correction | None = None
    # The thresholds at which a draw's SPR is solved, if not all. Between, it follows the case's.
    spr_places: Indices | None = None
    case_spr: Array | None = None

    def resolution(self, problem: Problem) -> Resolution:
        cells = math.ceil(round(self.fineness * first_cells(problem, open_rule(problem)), 6))
        plain = problem.resolution(max(cells, MIN_CELLS))
        return plain._replace(nodes=self.nodes, follows_limits=self.follows_limits)

    def curves(self, problem: Problem) -> Curves:
        found = _curves(Goal(problem, self.resolution(problem)), self.thresholds, self.is_coarse)
        if self.correction is None:
            return found
        low, high = threshold_range(problem, open_rule(problem))
        objective = found.objective + self.correction.objective * np.abs(found.objective).max()
        is_inside = low < found.best < high
        best = np.clip(found.best + self.correction.best, low, high) if is_inside else found.best
        return Curves(objective, float(best))

    def spr(self, problem: Problem) -> Array:
        if self.spr_places is None or self.case_spr is None:
            return _spr(problem, self.thresholds)
        # In logarithms, a draw's SPR is nearly in proportion to the case's, and both end at 1.
        of_case = np.log(self.case_spr)
        solved = np.log(np.maximum(_spr(problem, self.thresholds[self.spr_places]), TRACE))
        known = of_case[self.spr_places]
        more = np.interp(of_case, [*known, 0.0], [*(solved - known), 0.0])
        return np.exp(of_case + more)

    def error(self, problem: Problem, curves: Curves) -> float:
        """How far the highest value of these curves moves on a finer mesh with more groups."""
        resolution = self.resolution(problem)
        place = int(curves.objective.argmax())
        rule = _rules(problem, self.thresholds)[place]
        if not problem.has_kernel:
            half = Goal(problem, resolution.coarsened(2)).value(rule)
            return abs(half - curves.objective[place]) / 2
        finer = resolution.refined(LADDER if self.correction else 2)._replace(follows_limits=True)
        return 2 * abs(Goal(problem, finer).value(rule) - curves.objective[place])


def recipe_for(problem: Problem, search: Search, thresholds: Array) -> Recipe:
    resolution = search.goal.finite_resolution
    fineness = resolution.cells / first_cells(problem, open_rule(problem))
    accurate = Recipe(thresholds, fineness, resolution.nodes)
    if search.goal.is_light(search.rule) or not problem.has_kernel:
        return accurate
    accurate = _with_fewer_steady_states(accurate, problem, search.best.place)
    objective = search.goal.values(_rules(problem, thresholds))
    low, high = threshold_range(problem, search.rule)
    for follows_limits, coarser in ((False, LADDER), (True, LADDER), (True, 2)):
        rough = replace(
            accurate, fineness=fineness / coarser, is_coarse=True, follows_limits=follows_limits
        )
        found = rough.curves(problem)
        size = np.abs(found.objective).max() or 1.0
        correction = Correction(
            (objective - found.objective) / size, search.best.place - found.best
        )
        is_near = np.abs(correction.objective).max() < _MOST_CORRECTION
        if is_near and abs(correction.best) < _MOST_SHIFT * (high - low):
            return replace(rough, correction=correction)
    return accurate


def _with_fewer_steady_states(recipe: Recipe, problem: Problem, best: float) -> Recipe:
    """The recipe with SPR solved at a few thresholds, where a bag or stunting makes each slow."""
    if not (problem.case.harvest.bag or problem.biology.crowding_law.stunting):
        return recipe
    thresholds = recipe.thresholds
    case_spr = _spr(problem, thresholds)
    is_rising = (np.diff(np.minimum(case_spr, _HIGH_SPR)) >= 0).all()
    if not (is_rising and 0 < case_spr[0] < _HIGH_SPR):
        return recipe
    at_lengths = (thresholds[0], problem.case.harvest.threshold or 0.0, best)
    target = problem.case.uncertainty.spr_target
    high = min(case_spr.max(), _HIGH_SPR)
    at_levels = (target, (target + high) / 2, high)
    places = np.array(
        [np.abs(thresholds - length).argmin() for length in at_lengths]
        + [np.abs(case_spr - level).argmin() for level in at_levels]
    )
    places = places[case_spr[places] < 1]
    places = places[np.unique(case_spr[places], return_index=True)[1]]
    return replace(recipe, spr_places=places, case_spr=case_spr)


def _rules(problem: Problem, thresholds: Array) -> list[Management]:
    """A draw may have other limits than the case. Beyond them, a threshold acts as a limit does."""
    base = open_rule(problem)
    return list(map(base.at, np.clip(thresholds, *threshold_range(problem, base))))


def _curves(goal: Goal, thresholds: Array, is_coarse: bool) -> Curves:
    """A spline places the peak as well as a coarse mesh can. On a fine one it is climbed."""
    base = open_rule(goal.problem)
    low, high = threshold_range(goal.problem, base)
    inside = np.clip(thresholds, low, high)
    nodes = np.union1d(inside, [low, high])
    totals = goal.totals(list(map(base.at, nodes)), _ROUGHLY if is_coarse else 0.0)
    values = totals.worth(goal.problem.objective)
    if is_coarse:
        places, _ = spline_peaks(nodes, values[None], corners(goal.problem, base))
        best = places.item()
    else:
        precision = _PRECISION * (high - low)
        best = highest(goal.over_threshold(base), nodes, values, [(low, high)], precision).place
    return Curves(values[np.searchsorted(nodes, inside)], best)


def _spr(problem: Problem, thresholds: Array) -> Array:
    states = problem.steady
    return np.array([states.spr(states.under(rule)) for rule in _rules(problem, thresholds)])
