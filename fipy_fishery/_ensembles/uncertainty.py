"""`uncertainty`: the threshold to choose when the parameters and recruitment are not known."""

import math
import os
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from .._case.draws import Draws, make_draws
from .._case.load import CaseSource, load_case
from .._findings.cautions import case_warnings, cost_warnings, instability_warning, plan_notes
from .._findings.coast import reserve_figures
from .._findings.curbs import curbs_when_steady
from .._findings.fleets import fleet_gains, fleets_when_steady
from .._findings.sexes import sexes_when_steady
from .._fitting.lengths import refits_of
from .._problem.problem import Problem, problem_for
from .._results.dataset import Findings, finish, rule_setting
from .._search.goal import Constraints
from .._search.threshold_search import Search, search_threshold
from .._search.thresholds import corners, open_rule, spaced, threshold_range, todays_size
from .._steady.state import SteadyState
from .checkpoints import Checkpoints
from .curves import recipe_for
from .importance import importance
from .members import Plan, solve_batch
from .robust import robust_findings
from .sampling import Sampling, validity

_SAME_PLACE = 1e-6  # share of the spacing of thresholds
_ROOM = 0.4  # likewise
_CLOSE_SPACING = 1 / 32  # share of the range of thresholds
_EVEN_THRESHOLDS = {"compiled": 17, "fipy": 9}


def uncertainty(
    case: CaseSource,
    *,
    draws: int = 512,
    seed: int = 0,
    spr_target: float | None = None,
    objective: str | dict[str, float] | None = None,
    infinite: bool | None = None,
    fleet: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> xr.Dataset:
    """Optimise the threshold for each quasi-random draw from the case's `[uncertainty]` section.

    `robust_threshold` is the best in expectation. The same seed gives the same result on all
    cores, on `workers` of them, or on the Dask cluster at `scheduler`. With a `checkpoint` folder,
    the same call resumes after an interruption. Invalid draws are counted and reported.
    `fleet` is as in `optimize_threshold`.
    """
    sampling = Sampling.of(draws, seed, workers, scheduler, checkpoint)
    case = load_case(case, {} if spr_target is None else {"uncertainty.spr_target": spr_target})
    problem = problem_for(case, objective, infinite, fleet)
    sampling.check(problem)
    search = own_search(problem)
    plan, drawn, solved, checkpoints = solve_ensemble(search, search.best.place, sampling)
    valid = solved["fault"] == ""
    findings = validity(solved["fault"], drawn) | robust_findings(
        problem, plan.recipe.thresholds, solved, valid, sampling.seed
    )
    scores = {name: columns[valid] for name, columns in drawn.scores.items()}
    findings |= importance(
        scores, solved["best"][valid], drawn.recruitment_multipliers is not None, sampling.seed
    )
    findings.settings |= {
        "seed": sampling.seed,
        "engine": problem.fastest_engine,
        "scheme": "limited",
        "fleet": fleet,
    }
    findings.settings |= {"cells": search.goal.resolution.cells} | rule_setting(open_rule(problem))
    findings.notes += drawn.notes + _refitting_notes(plan, drawn) + plan_notes(problem)
    findings.warnings += case_warnings(problem, search.rule)
    if problem.case.economics.objective == "profit":
        findings.warnings += cost_warnings(problem, findings.values["robust_objective"])
    advised = problem.steady.under(search.rule.at(findings.values["robust_threshold"]))
    findings.warnings += instability_warning(advised, " at the advised size")
    findings |= _of_parts(search, advised) | curbs_when_steady(problem, advised)
    findings |= reserve_figures(problem, advised.management)
    checkpoints.clear()
    return finish("uncertainty", problem.case, findings)


class Ensemble(NamedTuple):
    plan: Plan
    drawn: Draws
    solved: dict[str, Any]  # arrays by draw
    checkpoints: Checkpoints  # to be cleared once the result is safe


def own_search(problem: Problem) -> Search:
    """That for the case's own values."""
    engine = problem.fastest_engine
    return search_threshold(problem, open_rule(problem), Constraints(), engine, None)


def solve_ensemble(search: Search, likely: float, sampling: Sampling) -> Ensemble:
    """`likely` is about the size that will be advised."""
    problem = search.goal.problem
    plan = _plan(problem, search, likely)
    years = math.ceil(search.goal.resolution.horizon)
    drawn = make_draws(problem.case, sampling.draws, sampling.seed, years)
    checkpoints = sampling.checkpoints(problem, plan.recipe.thresholds.tobytes())
    solved = sampling.solve(solve_batch, plan, drawn, checkpoints, "Optimising each draw")
    if plan.refits:
        drawn.values.update(
            {key: solved[key] for key in plan.refits.estimated if key in drawn.values}
        )
    return Ensemble(plan, drawn, solved, checkpoints)


def _of_parts(search: Search, advised: SteadyState) -> Findings:
    problem = search.goal.problem
    findings = sexes_when_steady(problem, advised) | fleets_when_steady(problem, advised)
    findings |= fleet_gains(search.goal, advised.management)
    if findings.values:
        findings.notes.append(
            "Figures by fleet or sex are at the advised size, and for the case's own values."
        )
    return findings


def _plan(problem: Problem, search: Search, likely: float) -> Plan:
    """Thresholds over the whole range, closer around the likely best, and today's."""
    low, high = threshold_range(problem, search.rule)
    spacing = _CLOSE_SPACING * (high - low)
    close = np.clip(likely + spacing * np.array([0, -1, 1, -2, 2, -3, 3]), low, high)
    even = np.linspace(low, high, _EVEN_THRESHOLDS[problem.fastest_engine])
    today = [max(t, low) for t in [todays_size(problem, search.rule)] if t is not None]
    fixed = spaced([low, high, *corners(problem, search.rule)], today, _SAME_PLACE * spacing)
    chosen = spaced(fixed, [*close, *even], _ROOM * spacing)
    recipe = recipe_for(problem, search, chosen)
    return Plan(problem.case, problem.fleet, recipe, refits_of(problem.case))


def _refitting_notes(plan: Plan, drawn: Draws) -> list[str]:
    if plan.refits:
        return ["The fishing rate was fitted to the lengths again for each draw."]
    is_life_drawn = any(key.startswith(("growth.", "mortality.")) for key in drawn.values)
    if "lengths" in plan.case.uncertainty.fits and is_life_drawn:
        return [
            "The fishing rate is not fitted again in each draw, as its fit is stale, typed over or "
            "lacks its sample. So the range of SPR is too narrow: run `fit lengths --into` again."
        ]
    return []
