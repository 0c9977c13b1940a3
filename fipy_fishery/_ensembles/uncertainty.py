"""`uncertainty`: the threshold to choose when the parameters and recruitment are not known."""

import math
import os
import re
from collections import Counter
from typing import Any

import numpy as np
import xarray as xr

from .._arguments import count
from .._case.draws import Draws, make_draws
from .._case.filled import as_written
from .._case.load import CaseSource, load_case
from .._errors import InputError, SolverError
from .._findings.cautions import case_warnings, cost_warnings, instability_warning, plan_notes
from .._findings.coast import reserve_figures
from .._findings.curbs import curbs_when_steady
from .._findings.fleets import fleet_gains, fleets_when_steady
from .._findings.sexes import sexes_when_steady
from .._fitting.lengths import refits_of
from .._problem.features import Place, refuse_unless_served
from .._problem.problem import Problem, problem_for
from .._progress import announce
from .._results.dataset import Findings, finish, rule_setting
from .._search.goal import Constraints
from .._search.threshold_search import Search, search_threshold
from .._search.thresholds import corners, open_rule, spaced, threshold_range, todays_size
from .._steady.state import SteadyState
from .._types import Array
from .checkpoints import Checkpoints
from .curves import recipe_for
from .importance import importance
from .members import Draw, Plan, solve_batch
from .robust import robust_findings
from .workers import check_workers, run_tasks

MAX_DRAWS = 200_000
_BATCH = 16  # fixed, so that results do not depend on the workers
_SAME_PLACE = 1e-6  # share of the spacing of thresholds
_ROOM = 0.4  # likewise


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
    draws = count("draws", draws, 2, MAX_DRAWS)
    seed = count("seed", seed, 0, 2**32 - 1)
    check_workers(workers, scheduler)
    case = load_case(case, {} if spr_target is None else {"uncertainty.spr_target": spr_target})
    problem = problem_for(case, objective, infinite, fleet)
    if checkpoint is not None:
        refuse_unless_served(Place.CHECKPOINT, problem.laws)
    search = search_threshold(
        problem, open_rule(problem), Constraints(), problem.fastest_engine, None
    )
    plan = _plan(problem, search)
    drawn = make_draws(problem.case, draws, seed, math.ceil(search.goal.resolution.horizon))
    work = (
        f"{as_written(problem.case).model_dump_json()} {draws} {seed} {fleet}".encode()
        + plan.recipe.thresholds.tobytes()
    )
    checkpoints = Checkpoints(checkpoint, work)
    solved = _solve(plan, drawn, draws, checkpoints, workers, scheduler)
    valid = solved["fault"] == ""
    if plan.refits:
        drawn.values.update(
            {key: solved[key] for key in plan.refits.estimated if key in drawn.values}
        )
    findings = _validity(solved["fault"], drawn) | robust_findings(
        problem, plan.recipe.thresholds, solved, valid, seed
    )
    scores = {name: columns[valid] for name, columns in drawn.scores.items()}
    findings |= importance(
        scores, solved["best"][valid], drawn.recruitment_multipliers is not None, seed
    )
    findings.settings |= {
        "seed": seed,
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


def _of_parts(search: Search, advised: SteadyState) -> Findings:
    problem = search.goal.problem
    findings = sexes_when_steady(problem, advised) | fleets_when_steady(problem, advised)
    findings |= fleet_gains(search.goal, advised.management)
    if findings.values:
        findings.notes.append(
            "Figures by fleet or sex are at the advised size, and for the case's own values."
        )
    return findings


def _plan(problem: Problem, search: Search) -> Plan:
    """Thresholds over the whole range, closer around the case's own best, and today's."""
    low, high = threshold_range(problem, search.rule)
    best = search.rule.threshold or 0.0
    spacing = (high - low) / 32
    close = np.clip(best + spacing * np.array([0, -1, 1, -2, 2, -3, 3]), low, high)
    even = np.linspace(low, high, 17 if problem.fastest_engine == "compiled" else 9)
    today = [max(t, low) for t in [todays_size(problem, search.rule)] if t is not None]
    fixed = spaced([low, high, *corners(problem, search.rule)], today, _SAME_PLACE * spacing)
    chosen = spaced(fixed, [*close, *even], _ROOM * spacing)
    recipe = recipe_for(problem, search, chosen)
    return Plan(problem.case, problem.fleet, recipe, refits_of(problem.case))


def _solve(
    plan: Plan,
    drawn: Draws,
    draws: int,
    checkpoints: Checkpoints,
    workers: int | None,
    scheduler: str | None,
) -> dict[str, Any]:
    starts = range(0, draws, _BATCH)
    done = checkpoints.load(len(starts))
    tasks = {}
    for number, start in enumerate(starts):
        if number not in done:
            rows = range(start, min(start + _BATCH, draws))
            tasks[number] = plan, [_draw(drawn, row) for row in rows]
    try:
        for number, batch in run_tasks(solve_batch, tasks, workers, scheduler, len(tasks) > 12):
            checkpoints.save(number, batch)
            done[number] = batch
            announce("Optimising each draw", len(done), len(starts))
    except SolverError as error:
        finished = sum(batch["best"].size for batch in done.values())
        raise SolverError(f"{error} {checkpoints.kept(finished)}") from None
    return {name: np.concatenate([done[n][name] for n in sorted(done)]) for name in done[0]}


def _draw(drawn: Draws, row: int) -> Draw:
    scores = drawn.scores.get("lengths fit")
    multipliers = drawn.recruitment_multipliers
    return Draw(
        {key: float(values[row]) for key, values in drawn.values.items()},
        np.zeros(1) if scores is None else scores[row],
        None if multipliers is None else multipliers[row],
    )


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


def _validity(faults: Array, drawn: Draws) -> Findings:
    failed = [str(fault) for fault in faults if fault]
    findings = Findings(
        {"draws": faults.size, "invalid_draws": len(failed), "valid": ("draw", faults == "")}
    )
    if drawn.values:
        findings.values["drawn_value"] = ("draw", "key"), np.transpose(list(drawn.values.values()))
        findings.coords["key"] = list(drawn.values)
    kinds = {fault: re.sub(r"-?\d[\d.e+-]*", "", fault) for fault in failed}
    examples = {kind: fault for fault, kind in reversed(kinds.items())}
    common = Counter(kinds[fault] for fault in failed).most_common(3)
    why = " ".join(f"{times} like this: {examples[kind]}" for kind, times in common)
    if faults.size - len(failed) < 2:
        raise InputError(f"{len(failed)} of {faults.size} draws are invalid. {why}")
    if failed:
        findings.warnings.append(
            f"{len(failed)} of {faults.size} draws are invalid and left out, which biases every "
            f"figure towards the valid ones. {why}"
        )
    return findings
