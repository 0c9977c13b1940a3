"""`sensitivity`: the best threshold as keys of the case are varied."""

import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import xarray as xr

from .._arguments import count, listed
from .._case.doubts import case_remarks
from .._case.load import CaseSource, load_case
from .._case.parts import own_key
from .._case.schema import NUMERIC_KEYS, Case, is_replaced, meaning_of, numeric_key_fault, unit_of
from .._errors import FisheryError, InfeasibleError, InputError
from .._findings.cautions import (
    case_warnings,
    cost_warnings,
    instability_warning,
    viability_warnings,
)
from .._findings.curbs import curbs_when_steady
from .._findings.fleets import fleet_gains, fleets_when_steady
from .._findings.search import search_warnings
from .._findings.sexes import sexes_when_steady
from .._findings.steady import stunting_findings
from .._laws.tally import OBJECTIVES
from .._problem.problem import Problem, problem_for
from .._problem.trials import Trials
from .._progress import announce
from .._results.dataset import Findings, finish
from .._results.variables import describe, unit_labels
from .._search.goal import Constraints
from .._search.threshold_search import search_threshold
from .._search.thresholds import open_rule
from .._steady.figures import persistence_figures, steady_figures, steepness
from .workers import check_workers, run_tasks

MAX_ROWS = 100_000
_STEADY = ("crowding", "population", "yield_rate", "replacement_index", "replacement_fished", "spr")
_OF_PARTS = (
    "sex_spr",
    "sex_yield_rate",
    "fleet_yield_rate",
    "fleet_dead_release_weight",
    "fleet_objective",
    "fleet_gain_over_today",
)
COLUMNS = ("threshold", "threshold_error", "objective", "revenue", "revenue_error", *_STEADY)
_MANY_ROWS = 60  # fewer are solved before workers could start


def sensitivity(
    case: CaseSource,
    vary: Mapping[str, Iterable[float]],
    *,
    grid: bool = False,
    min_spr: float | None = None,
    min_replacement: float | None = None,
    objective: str | dict[str, float] | None = None,
    infinite: bool | None = None,
    fleet: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> xr.Dataset:
    """The best threshold for each value of each numeric key, such as "mortality.rate".

    Keys vary one at a time, along "variation" with coordinates `key` and `value`. With `grid`,
    every combination is solved and each key is a dimension. Every case is checked before any is
    solved. Work is spread over all cores, over `workers`, or over the Dask cluster at `scheduler`.
    `fleet` is as in `optimize_threshold`.
    """
    base = problem_for(case, objective, infinite, fleet).case
    constraints = Constraints(min_spr, min_replacement)
    check_workers(workers, scheduler)
    values = _checked(base, vary)
    changes = _changes(values, grid)
    tasks = {
        i: (_changed(base, change), constraints, fleet, _in_words(change))
        for i, change in enumerate(changes)
    }
    solved: dict[int, Findings] = {}
    for number, row in run_tasks(_solve, tasks, workers, scheduler, len(tasks) > _MANY_ROWS):
        solved[number] = row
        announce("Optimising each case", len(solved), len(tasks))
    rows = [solved[number] for number in tasks]
    findings = _on_grid(base, values) if grid else _in_a_row(changes)
    dims = tuple(values) if grid else "variation"
    shape = [len(tried) for tried in values.values()] if grid else [-1]
    for name in (*COLUMNS, "feasible", *(["steepness"] if base.recruitment.wild else [])):
        findings.values[name] = (
            dims,
            np.reshape([row.values.get(name, math.nan) for row in rows], shape),
        )
    findings |= _of_parts(rows, (dims,) if isinstance(dims, str) else dims, shape)
    doubts = [doubt for changed, *_ in tasks.values() for doubt in case_remarks(changed).warnings]
    findings.warnings = _shortened(
        [*dict.fromkeys(doubts), *(warning for row in rows for warning in row.warnings)]
    )
    findings.settings = constraints.given() | {
        "engine": Problem(base).fastest_engine,
        "scheme": "limited",
        "fleet": fleet,
    }
    findings.labels["objective"] = describe("objective", unit_labels(base))
    findings.labels["objective"]["long_name"] = f"Greatest {base.economics.objective_name}"
    findings.notes.append(
        f"Each minimum size is the one of greatest {base.economics.objective_name}."
    )
    return finish("sensitivity", base, findings)


def _checked(case: Case, vary: Mapping[str, Iterable[float]]) -> dict[str, list[float]]:
    if not isinstance(vary, Mapping) or not vary:
        raise InputError('Name a key to vary, such as {"mortality.rate": [0.1, 0.2]}.')
    for key in vary:
        if fault := numeric_key_fault(case, key):
            raise InputError(f"{key} {fault}")
        if is_replaced(case, key):
            raise InputError(f"{key} has no effect: a Python function replaces its section.")
    return {
        key: listed(f"{key} value", v, -math.inf, math.inf, MAX_ROWS) for key, v in vary.items()
    }


def _changes(values: dict[str, list[float]], grid: bool) -> list[dict[str, float]]:
    sizes = [len(column) for column in values.values()]
    count("The number of cases", math.prod(sizes) if grid else sum(sizes), 1, MAX_ROWS)
    if grid:
        return [dict(zip(values, row, strict=True)) for row in itertools.product(*values.values())]
    return [{key: value} for key, column in values.items() for value in column]


def _label(change: dict[str, float]) -> str:
    return ", ".join(f"{key} = {value:g}" for key, value in change.items())


def _in_words(change: dict[str, float]) -> str:
    return " and ".join(f"{meaning_of(key).lower()} {value:g}" for key, value in change.items())


def _changed(base: Case, change: dict[str, float]) -> Case:
    try:
        return load_case(base, change)
    except InputError as error:
        raise InputError(f"With {_label(change)}, the {error}") from None


def _solve(case: Case, constraints: Constraints, fleet: str | None, label: str) -> Findings:
    try:
        row = _optimum(Problem(case, fleet=fleet), constraints)
    except InfeasibleError as error:
        row = Findings({"feasible": False}, warnings=[str(error)])
    except FisheryError as error:
        raise type(error)(f"With {label}: {error}") from None
    return replace(row, warnings=[f"With {label}: {warning}" for warning in row.warnings])


def _optimum(problem: Problem, constraints: Constraints) -> Findings:
    search = search_threshold(
        problem, open_rule(problem), constraints, problem.fastest_engine, None
    )
    accuracy = Trials(problem, search.rule).judge(search.goal.finite_resolution)
    steady = problem.steady.under(search.rule)
    figures = steady_figures(problem.steady, steady)
    profit = accuracy.totals.worth(OBJECTIVES["profit"])
    values = {
        "threshold": search.rule.threshold,
        "threshold_error": search.threshold_error,
        "objective": search.best.value,
        "revenue": accuracy.totals.revenue,
        "revenue_error": accuracy.error_of(OBJECTIVES["revenue"]),
        "feasible": True,
    } | steepness(problem.steady)
    # Most stocked fisheries depend on stocking, so that warning would be on every row.
    viability = viability_warnings(
        problem, figures | persistence_figures(steady) | {"replacement_fished": 1}
    )
    warnings = (
        search_warnings(problem, search)
        + case_warnings(problem, search.rule)
        + cost_warnings(problem, float(profit))
        + accuracy.warnings()
        + viability
        + instability_warning(steady)
        + stunting_findings(problem, steady).warnings
    )
    findings = Findings(values | {name: figures[name] for name in _STEADY}, warnings=warnings)
    findings |= sexes_when_steady(problem, steady) | fleets_when_steady(problem, steady)
    return findings | curbs_when_steady(problem, steady) | fleet_gains(search.goal, search.rule)


def _of_parts(rows: list[Findings], dims: tuple[str, ...], shape: list[int]) -> Findings:
    """The main figures of each fleet and sex. A row that met no constraint has none."""
    solved = next((row for row in rows if row.coords), Findings())
    findings = Findings(coords=solved.coords)
    for name in (name for name in _OF_PARTS if name in solved.values):
        axis, example = solved.values[name]
        table = [row.array(name) if row.coords else np.nan * np.array(example) for row in rows]
        findings.values[name] = (*dims, axis), np.reshape(table, [*shape, len(example)])
    return findings


def _in_a_row(changes: list[dict[str, float]]) -> Findings:
    keys, values = zip(*(item for change in changes for item in change.items()), strict=True)
    return Findings(coords={"key": ("variation", list(keys)), "value": ("variation", list(values))})


def _on_grid(case: Case, values: dict[str, list[float]]) -> Findings:
    labels = {
        key: {
            "long_name": key,
            "units": unit_of(NUMERIC_KEYS[own_key(key)]).format(**unit_labels(case)) or "1",
        }
        for key in values
    }
    return Findings(coords=dict(values), labels=labels)


def _shortened(warnings: list[str], most: int = 20) -> list[str]:
    more = [f"{len(warnings) - most} more warnings; optimise a case alone to see its own."]
    return warnings if len(warnings) <= most else warnings[:most] + more
