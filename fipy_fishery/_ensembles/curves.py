"""One case's objective and SPR over the thresholds, as cheaply as a draw can bear.

A draw needs no more accuracy than the sampling error. So draws are solved on a coarse mesh, and
corrected by what that mesh does to the case itself.
"""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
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
from .._search.thresholds import corners, open_rule, threshold_range, todays_size
from .._solvers.resolution import MIN_CELLS, Resolution
from .._types import Array

_PRECISION = 5e-4  # share of the range: about the mesh error of the best threshold
# A coarse mesh serves if the case needs less correction than these shares.
_MOST_CORRECTION = 0.015  # of the best value
_MOST_SHIFT = 0.005  # of the range of thresholds
# Those that are tried: whether the groups follow the size limits, and how many times coarser.
_COARSE_MESHES = ((False, LADDER), (True, LADDER), (True, 2))
_COARSEST_MESH = (False, 6)  # only where runs are still slow on the first of those
_ROUGHLY = 3e-4  # share within which a coarse run is known
_SPR_TOLERANCE = 0.005
_FIRST_STRETCHES = 3
_LEAST_RISE = 1e-3  # in the logarithm of SPR; a flatter guide shows no shape


class Curves(NamedTuple):
    objective: Array  # by threshold
    best: float  # threshold


class Today(NamedTuple):
    """NaN where there is no rule today, or the curves hold it."""

    objective_today: float = math.nan
    today_spr: float = math.nan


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
    areas: int
    coarser: int = 1  # times than the mesh that the case itself needs
    follows_limits: bool = True
    correction: Correction | None = None
    case_spr: Array | None = None  # if given, it guides a draw's SPR between those that are solved

    def resolution(self, problem: Problem) -> Resolution:
        cells = math.ceil(round(self.fineness * first_cells(problem, open_rule(problem)), 6))
        plain = problem.resolution(max(cells, MIN_CELLS))
        return plain._replace(
            nodes=self.nodes, areas=self.areas, follows_limits=self.follows_limits
        )

    def curves(self, problem: Problem) -> Curves:
        found = _curves(Goal(problem, self.resolution(problem)), self.thresholds, self.coarser > 1)
        if self.correction is None:
            return found
        low, high = threshold_range(problem, open_rule(problem))
        objective = found.objective + self.correction.objective * np.abs(found.objective).max()
        is_inside = low < found.best < high
        best = np.clip(found.best + self.correction.best, low, high) if is_inside else found.best
        return Curves(objective, float(best))

    def spr(self, problem: Problem) -> Array:
        if self.case_spr is None:
            return _spr(problem, self.thresholds)
        return _guided_spr(problem, self.thresholds, self.case_spr)

    def today(self, problem: Problem, curves: Curves) -> Today:
        """Fleets whose minimum sizes differ have a rule that lies on no curve."""
        if not problem.has_rule_today or todays_size(problem, open_rule(problem)) is not None:
            return Today()
        today = problem.today
        value = Goal(problem, self.resolution(problem)).value(today)
        if self.correction:
            sizes = [rule.threshold or 0.0 for rule in today.fleets]
            share = np.interp(sizes, self.thresholds, self.correction.objective).mean()
            value += share * np.abs(curves.objective).max()
        return Today(value, problem.steady.spr(problem.steady.under(today)))

    def error(self, problem: Problem, curves: Curves) -> float:
        """How far the highest value of these curves moves on a finer mesh with more groups."""
        resolution = self.resolution(problem)
        place = int(curves.objective.argmax())
        rule = _rules(problem, self.thresholds)[place]
        if not problem.has_kernel:
            half = Goal(problem, resolution.coarsened(2)).value(rule)
            return abs(half - curves.objective[place]) / 2
        finer = resolution.refined(max(self.coarser, LADDER) if self.correction else 2)
        finer = finer._replace(follows_limits=True, areas=2 * finer.areas)
        return 2 * abs(Goal(problem, finer).value(rule) - curves.objective[place])


def recipe_for(problem: Problem, search: Search, thresholds: Array) -> Recipe:
    resolution = search.goal.finite_resolution
    fineness = resolution.cells / first_cells(problem, open_rule(problem))
    accurate = Recipe(thresholds, fineness, resolution.nodes, resolution.areas)
    if search.goal.is_light(search.rule) or not problem.has_kernel:
        return accurate
    accurate = _with_fewer_steady_states(accurate, problem)
    objective = search.goal.values(_rules(problem, thresholds))
    low, high = threshold_range(problem, search.rule)
    usual = replace(accurate, fineness=fineness / LADDER, follows_limits=False)
    is_light = Goal(problem, usual.resolution(problem)).is_light(search.rule)
    meshes = _COARSE_MESHES if is_light else (_COARSEST_MESH, *_COARSE_MESHES)
    for follows_limits, coarser in meshes:
        rough = replace(
            accurate, fineness=fineness / coarser, coarser=coarser, follows_limits=follows_limits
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


def _with_fewer_steady_states(recipe: Recipe, problem: Problem) -> Recipe:
    """The recipe with the case's SPR as a guide, where a bag makes each steady state slow.

    Not with stunting: there a draw's SPR turns sharply at other sizes than the case's does.
    """
    rule = open_rule(problem)
    if not rule.has_bag or rule.has_quota or problem.biology.crowding_law.stunting:
        return recipe
    case_spr = _spr(problem, recipe.thresholds)
    return replace(recipe, case_spr=case_spr) if (case_spr > 0).all() else recipe


def _guided_spr(problem: Problem, thresholds: Array, guide: Array) -> Array:
    """A draw's SPR. Stretches are halved until the guide foretells it in their middles.

    The stretch in which it passes the target is solved throughout, as the advice rests on that.
    """
    target = problem.case.uncertainty.spr_target
    spr = np.full(thresholds.size, np.nan)

    def solve(places: list[int]) -> None:
        spr[places] = _spr(problem, thresholds[places])

    def fill(first: int, last: int) -> None:
        if last - first < 2:
            return
        middle = (first + last) // 2
        foretold = _between(spr, guide, first, last)[middle - first]
        solve([middle])
        for start, end in ((first, middle), (middle, last)):
            passes_target = (spr[start] < target) != (spr[end] < target)
            if abs(foretold - spr[middle]) < _SPR_TOLERANCE and not passes_target:
                spr[start : end + 1] = _between(spr, guide, start, end)
            else:
                fill(start, end)

    today = np.abs(thresholds - (todays_size(problem, open_rule(problem)) or 0.0)).argmin()
    ends = np.linspace(0, thresholds.size - 1, _FIRST_STRETCHES + 1).round().astype(int)
    ends = np.union1d(ends, [today]).tolist()
    solve(ends)
    for first, last in pairwise(ends):
        fill(first, last)
    return spr


def _between(spr: Array, guide: Array, first: int, last: int) -> Array:
    """SPR from one solved place to another, rising in logarithms as the guide does."""
    own = np.log(np.maximum(spr[[first, last]], TRACE))
    rise = np.log(guide[first : last + 1] / guide[first])
    is_rising = rise[-1] > _LEAST_RISE and (np.diff(rise) >= 0).all()
    shares = rise / rise[-1] if is_rising else np.linspace(0.0, 1.0, rise.size)
    return np.exp(own[0] + shares * (own[1] - own[0]))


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
    return np.array(
        [states.spr(states.roughly_under(rule)) for rule in _rules(problem, thresholds)]
    )
