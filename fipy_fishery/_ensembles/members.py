"""Solving a batch of draws: what a worker does."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._case.load import load_case
from .._case.schema import Case
from .._errors import FisheryError
from .._fitting.refits import Refits
from .._problem.problem import Problem
from .._types import Array
from .curves import Recipe, Today


@dataclass(frozen=True)
class Plan:
    case: Case
    fleet: str | None
    recipe: Recipe
    refits: Refits | None  # where the fishing rate was fitted to lengths


class Draw(NamedTuple):
    number: int
    keys: dict[str, float]
    length_scores: Array  # of the errors of a fit to lengths
    recruitment_multipliers: Array | None

    def refitted(self, refits: Refits | None) -> dict[str, float]:
        return refits.drawn(self.keys, self.length_scores) if refits else {}

    def problem(self, case: Case, refitted: dict[str, float], fleet: str | None = None) -> Problem:
        return Problem(load_case(case, self.keys | refitted), self.recruitment_multipliers, fleet)


def fault_of(error: FisheryError) -> str:
    return str(error).splitlines()[0].removeprefix("case: ")


def solve_batch(plan: Plan, draws: list[Draw]) -> dict[str, Any]:
    """Arrays by draw. A draw that fails has NaN and says why. The first has an error estimate."""
    shape = (len(draws), plan.recipe.thresholds.size)
    estimated = plan.refits.estimated if plan.refits else ()
    found: dict[str, Any] = {name: np.full(shape, np.nan) for name in ("objective", "spr")}
    found |= {
        name: np.full(len(draws), np.nan) for name in ("best", "error", *Today._fields, *estimated)
    }
    faults = [""] * len(draws)
    for i, draw in enumerate(draws):
        try:
            refitted = draw.refitted(plan.refits)
            for key, value in refitted.items():
                found[key][i] = value
            problem = draw.problem(plan.case, refitted, plan.fleet)
            curves = plan.recipe.curves(problem)
            found["spr"][i] = plan.recipe.spr(problem)
            if np.isnan(found["error"]).all():
                found["error"][i] = plan.recipe.error(problem, curves)
            for name, value in plan.recipe.today(problem, curves)._asdict().items():
                found[name][i] = value
            found["objective"][i] = curves.objective
            found["best"][i] = curves.best
        except FisheryError as error:
            faults[i] = fault_of(error)
    return found | {"fault": np.array(faults)}
