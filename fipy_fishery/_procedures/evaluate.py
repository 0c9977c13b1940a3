"""`evaluate_procedures`: how safe each procedure is, and what it lands."""

import copy
import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from .._arguments import count, number
from .._case.draws import make_draws
from .._case.load import CaseSource, load_case
from .._case.rule import Rule
from .._case.schema import Case
from .._ensembles.members import Draw, fault_of
from .._ensembles.sampling import Sampling, validity
from .._errors import FisheryError, InputError
from .._findings.cautions import case_warnings, plan_notes
from .._fitting.lengths import refits_of
from .._fitting.refits import Refits
from .._laws.management import Management
from .._numbers import ROUND_OFF
from .._problem.problem import Problem, problem_for
from .._problem.sizes import first_cells
from .._problem.trials import Trials
from .._questions.compare_rules import from_today, named_rules
from .._results.amounts import percent
from .._results.dataset import Findings, finish
from .._solvers.resolution import Resolution
from .built_in import Fixed, procedure_from
from .closed_loop import Course, Loop, ProcedureError
from .monitor import Monitor
from .observations import Procedure
from .performance import performance

Given = str | Rule | Procedure
_LEAST_ERROR = 1e-3  # that is worth stating
_MOST_QUIET_ERROR = 0.01


@dataclass(frozen=True)
class _Plan:
    case: Case
    procedures: dict[str, Procedure]
    years: int
    seed: int
    is_perfect: bool
    refits: Refits | None


def evaluate_procedures(
    case: CaseSource,
    procedures: Mapping[str, Given] | Iterable[Given] | Given,
    *,
    draws: int = 200,
    seed: int = 0,
    perfect: bool = False,
    max_risk: float = 0.1,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> xr.Dataset:
    """Each year a procedure sees what `[monitoring]` gives, and sets the next rule.

    A procedure is a text such as "hockey-stick:rate=0.15", a fixed `Rule`, or any function from
    `Observations` to a `Rule`. All meet the same draws, those of `uncertainty`, from today's
    stock. With `perfect`, monitoring is exact and each rule is carried out as it is set.

    `risk` is the chance that under 20% of the unfished spawning is left at the start of any year,
    and `late_risk` that in the second half of the years. A procedure is `safe` if its risk is at
    most `max_risk`; where the stock may already be too low at the start, its late risk counts.
    Each figure has its sampling error, as in `risk_se`. The rest is as in `uncertainty`.
    """
    sampling = Sampling.of(draws, seed, workers, scheduler, checkpoint)
    max_risk = number("max_risk", max_risk, 0, 1)
    if perfect not in (True, False):
        raise InputError(f"perfect must be True or False; found {perfect!r}.")
    case, notes = from_today(load_case(case))
    problem = problem_for(case, infinite=False)
    sampling.check(problem)
    given = _named(procedures)
    years = math.ceil(problem.case.economics.horizon - ROUND_OFF)
    made = {name: _made(one, problem.case, sampling) for name, one in given.items()}
    plan = _Plan(problem.case, made, years, sampling.seed, bool(perfect), refits_of(problem.case))
    findings = _mesh_findings(problem, years)
    drawn = make_draws(problem.case, sampling.draws, sampling.seed, years)
    checkpoints = sampling.checkpoints(problem, f"{given} {perfect}".encode())
    doing = "Testing the procedures on each draw"
    solved = sampling.solve(_solve_batch, plan, drawn, checkpoints, doing, 2 * len(made))
    findings |= validity(solved["fault"], drawn)
    courses = Course(*(solved[name][solved["fault"] == ""] for name in Course._fields))
    findings |= performance(courses, bool(problem.laws.recruitment.slope), sampling.seed)
    findings |= _safety(findings, max_risk)
    findings.coords |= {"procedure": list(made), "year": np.arange(1.0, years + 1)}
    findings.settings |= {"seed": sampling.seed, "perfect": int(perfect), "max_risk": max_risk}
    findings.notes += [_monitoring_note(plan), *notes, *drawn.notes, *plan_notes(problem)]
    findings.warnings += case_warnings(problem, problem.today) + _empty_starts(courses)
    checkpoints.clear()
    return finish("evaluate", problem.case, findings)


def _named(procedures: Mapping[str, Given] | Iterable[Given] | Given) -> dict[str, Given]:
    if isinstance(procedures, Mapping):
        named = {str(name): one for name, one in procedures.items()}
    else:
        is_many = isinstance(procedures, Iterable) and not isinstance(procedures, str)
        given: list[Any] = list(procedures) if is_many else [procedures]  # type: ignore[arg-type]
        named = {_name(one): one for one in given}
        if len(named) < len(given):
            raise InputError(
                "Two procedures have the same name. Drop one, or from Python name them in a dict."
            )
    count("The number of procedures", len(named), 1, 200)
    return named


def _name(procedure: Given) -> str:
    if isinstance(procedure, Rule):
        return f"fixed: {next(iter(named_rules([procedure], None)))}"
    return getattr(procedure, "__name__", str(procedure))


def _made(given: Given, case: Case, sampling: Sampling) -> Procedure:
    if isinstance(given, str):
        return procedure_from(given, case)
    if isinstance(given, Rule):
        return Fixed(given)
    if not callable(given):
        raise InputError(f"A procedure is a text, a Rule or a function; found {given!r}.")
    if sampling.checkpoint is not None:
        raise InputError(
            "A checkpoint cannot take a procedure that is a Python function. It cannot tell "
            "whether that has changed. Omit the checkpoint."
        )
    try:
        copy.deepcopy(given)
    except TypeError as error:
        raise InputError(f"Each draw needs a copy of {_name(given)}, but: {error}") from None
    return given


def _resolution(problem: Problem, years: int) -> Resolution:
    plain = problem.resolution(first_cells(problem, problem.today))
    return plain._replace(horizon=float(years), follows_limits=False, has_yearly_edges=True)


def _mesh_findings(problem: Problem, years: int) -> Findings:
    resolution = _resolution(problem, years)
    error = float(Trials(problem, problem.today).judge(resolution).relative.weight)
    settings = {"engine": problem.fastest_engine, "scheme": "limited", "cells": resolution.cells}
    findings = Findings(settings=settings)
    (findings.warnings if error > _MOST_QUIET_ERROR else findings.notes).append(
        f"The mesh moves today's landings by up to {percent(max(error, _LEAST_ERROR))}."
    )
    return findings


def _monitoring_note(plan: _Plan) -> str:
    if plan.is_perfect:
        return "Monitoring is perfect here, and each rule is carried out exactly as it is set."
    seen = plan.case.monitoring
    return (
        f"Monitoring gives an index with a CV of {seen.index_cv:g}, and the lengths of "
        f"{seen.fish_measured:,.0f} fish a year. Rules are carried out with a CV of "
        f"{seen.implementation_cv:g}."
    )


def _solve_batch(plan: _Plan, draws: list[Draw]) -> dict[str, Any]:
    """Arrays by draw, procedure and year. A draw that fails has NaN and says why."""
    found = np.full((len(draws), len(plan.procedures), len(Course._fields), plan.years), np.nan)
    faults = [""] * len(draws)
    for i, draw in enumerate(draws):
        try:
            loop = _loop(plan, draw)
            fresh = copy.deepcopy(plan.procedures)  # so that none remembers another draw
            found[i] = [loop.under(name, one) for name, one in fresh.items()]
        except ProcedureError:
            raise
        except FisheryError as error:
            faults[i] = fault_of(error)
    by_name = dict(zip(Course._fields, np.moveaxis(found, 2, 0), strict=True))
    return by_name | {"fault": np.array(faults)}


def _loop(plan: _Plan, draw: Draw) -> Loop:
    problem = draw.problem(plan.case, draw.refitted(plan.refits))

    def spr_of(rule: Management) -> float:
        return problem.steady.spr(problem.steady.under(rule))

    seed = plan.seed, draw.number
    monitor = Monitor(plan.case, plan.years, seed, spr_of if plan.is_perfect else None)
    return Loop(problem, _resolution(problem, plan.years), monitor)


def _empty_starts(courses: Course) -> list[str]:
    empty = int((courses.spawning_left[:, 0, 0] == 0).sum())
    if not empty:
        return []
    return [
        f"In {empty} of {len(courses.spawning_left)} draws today's rule has already emptied the "
        "water, so no procedure can succeed there. If the stock is known to be alive, narrow the "
        "doubts or raise the steepness."
    ]


def _safety(findings: Findings, max_risk: float) -> Findings:
    if np.isnan(findings.array("risk")).all():
        warning = (
            "This case has no wild recruits: young fish arrive whatever happens to the adults. So "
            "it cannot show risk. Give recruitment.steepness for that."
        )
        return Findings(warnings=[warning])
    # No procedure can help where the stock starts.
    judged = "late_risk" if findings.array("yearly_risk")[0, 0] > max_risk / 2 else "risk"
    safe = findings.array(judged) <= max_risk
    return Findings({"safe": ("procedure", safe)}, settings={"judged_by": judged})
