"""Solving a batch of draws: what a worker does."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._case.load import load_case
from .._case.schema import Case
from .._errors import FisheryError
from .._fitting.refits import ESTIMATED, Refits
from .._problem.problem import Problem
from .._problem.richardson import extrapolate
from .._problem.sizes import first_cells
from .._search.goal import Goal
from .._search.peaks import highest
from .._search.thresholds import open_rule, threshold_range
from .._types import Array

_PRECISION = 5e-4  # share of the range: about the mesh error of the best threshold


@dataclass(frozen=True)
class Plan:
    case: Case
    thresholds: Array
    fineness: float  # cells, as a multiple of each draw's own first try
    nodes: int
    refits: Refits | None  # where the fishing rate was fitted to lengths


class Draw(NamedTuple):
    keys: dict[str, float]
    length_scores: Array  # of the errors of a fit to lengths
    recruitment_multipliers: Array | None


def solve_batch(plan: Plan, draws: list[Draw]) -> dict[str, Any]:
    """Arrays by draw. A draw that fails has NaN and says why. The first has an error estimate."""
    shape = len(draws), plan.thresholds.size
    found: dict[str, Any] = {name: np.full(shape, np.nan) for name in ("objective", "spr")}
    found |= {name: np.full(len(draws), np.nan) for name in ("best", "error", *ESTIMATED)}
    faults = [""] * len(draws)
    for i, draw in enumerate(draws):
        try:
            refitted = plan.refits.drawn(draw.keys, draw.length_scores) if plan.refits else {}
            for key, value in refitted.items():
                found[key][i] = value
            case = load_case(plan.case, draw.keys | refitted)
            problem = Problem(case, draw.recruitment_multipliers)
            for name, value in _solve(plan, problem, np.isnan(found["error"]).all()).items():
                found[name][i] = value
        except FisheryError as error:
            faults[i] = str(error).splitlines()[0].removeprefix("case: ")
    return found | {"fault": np.array(faults)}


def _solve(plan: Plan, problem: Problem, with_error: bool) -> dict[str, Any]:
    base = open_rule(problem)
    low, high = threshold_range(problem, base)
    # A draw may have other limits than the case. Beyond them, a threshold acts as the limit does.
    nodes, back = np.unique(np.clip([*plan.thresholds, low, high], low, high), return_inverse=True)
    cells = math.ceil(plan.fineness * first_cells(problem, base) - 1e-9)
    goal, rules = (
        Goal(problem, problem.resolution(cells)._replace(nodes=plan.nodes)),
        list(map(base.at, nodes)),
    )
    values = goal.values(rules)
    best = highest(
        goal.over_threshold(base), nodes, values, [(low, high)], _PRECISION * (high - low)
    )
    spr = np.array([problem.steady.spr(problem.steady.under(rule)) for rule in rules])
    found = {"objective": values[back[:-2]], "spr": spr[back[:-2]], "best": best.place}
    if with_error:
        coarse = goal.on(max(cells // 2, 4)).over_threshold(base)(best.place)
        found["error"] = 1.25 * abs(extrapolate(coarse, best.value) - best.value)
    return found
