"""`optimal_control`: the best harvest at each time and length, with no shape assumed."""

import math
from dataclasses import replace

import numpy as np
import xarray as xr

from .._arguments import number
from .._case.filled import filled
from .._case.load import CaseSource, load_case
from .._errors import check_choice
from .._findings.adjoint import COUPLINGS, adjoint_findings
from .._findings.advice import against_today
from .._findings.cautions import cost_warnings
from .._findings.control import long_run_viability, loss_findings, progress_findings, shape_findings
from .._findings.fleets import fleet_gains
from .._findings.long_run import long_run_findings
from .._findings.run import run_findings
from .._laws.bins import middles, rebin
from .._laws.management import Management
from .._problem.controls import free_rule
from .._problem.features import Place, obstacle, refuse_unless_served
from .._problem.problem import Problem, problem_for
from .._problem.record import Solving, record_on
from .._problem.trials import Trials
from .._results.dataset import Findings, finish
from .._search.ascent import Ascent, ControlProblem, ascend, reduced_fixed_point
from .._search.goal import Constraints, Goal
from .._search.long_run import long_run, terminal_of
from .._search.threshold_search import Search, search_threshold
from .._solvers.adjoint import check_history, march_back
from .._solvers.samples import Samples
from .._steady.shadow import SteadyShadow

_FINER = 1.15  # the mesh was chosen for a constant rule, which has a little less error
TERMINALS = ("zero", "stationary")
_LEAST_TOLERANCE = 1e-12


def optimal_control(
    case: CaseSource,
    *,
    coupling: str = "full",
    terminal: str | None = None,
    objective: str | dict[str, float] | None = None,
    fleet: str | None = None,
    engine: str = "fipy",
    cells: int | None = None,
    tolerance: float = 5e-6,
) -> xr.Dataset:
    """The landed rate u(t, l), between 0 and what the gear meets, that maximises the objective.

    It stops when `gap`, the gain still open to first order, is under `tolerance` times the value:
    a first-order test, not proof of a global optimum. `terminal="stationary"` values the stock
    left at the horizon, which gives the infinite-horizon rule; the default is the paper's "zero"
    unless the case is infinite. "reduced" coupling seeks that adjoint's own fixed point. Sweeps
    run on the compiled engine, and `engine` solves the state and adjoint that are reported.
    It is the keeping of one `fleet`, by default the first, while the others keep today's rules.
    """
    check_choice("coupling", coupling, COUPLINGS)
    case = filled(load_case(case))
    terminal = TERMINALS[case.economics.infinite] if terminal is None else terminal
    check_choice("terminal", terminal, TERMINALS)
    number("tolerance", tolerance, _LEAST_TOLERANCE, 1.0)
    # With a terminal value, the constant rule to beat is the one for all time.
    endless = terminal == "stationary" and case.economics.discount_rate > 0
    problem = problem_for(case, objective, endless, fleet or next(iter(case.fleets), None))
    full = coupling == "full"
    Solving(engine, cells=cells).check(problem)
    free = free_rule(problem)
    refuse_unless_served(Place.CONTROL, problem.laws, free)
    if cells is not None:
        check_history(problem.discretise(problem.resolution(cells), free))
    constant = search_threshold(problem, free, Constraints(), engine, cells)
    shadow = long_run(problem, constant.rule, full)
    settled = shadow.lives.management
    control = _control_problem(constant, free, cells, shadow if terminal == "stationary" else None)
    on_mesh = control.on_mesh
    is_kept = middles(control.bands) > constant.best.place
    start = np.tile(is_kept.astype(float), (on_mesh.steps, 1))
    ascent = (ascend if full else reduced_fixed_point)(control, start, tolerance)

    findings = _solution(control, ascent, full, engine) | long_run_findings(shadow)
    findings |= _worth(control, ascent, findings, constant.rule, settled)
    findings |= progress_findings(ascent, findings.values["objective"], tolerance)
    findings |= shape_findings(findings, np.diff(on_mesh.cells.class_edges))
    findings |= long_run_viability(problem, settled)
    if not full:
        findings |= loss_findings(ascend(control, start, tolerance), ascent)
    findings |= _lifted(problem, free)
    findings.settings |= {"terminal": terminal, "tolerance": tolerance}
    return finish("control", problem.case, findings)


def _lifted(problem: Problem, free: Management) -> Findings:
    findings = Findings()
    today = problem.laws.fleets[free.advised[0]].case.harvest
    for what, is_lifted in (("slot", today.upper or today.protected), ("blur", today.limit_cv)):
        if is_lifted:
            findings.warnings.append(
                f"Today's {what} is lifted, here and for the best fixed size. The gain over today "
                "includes what lifting it brings."
            )
    if len(free.fleets) > 1:
        findings.notes.append(
            f"This is the best keeping for the fleet {problem.fleet}. The others are as today."
        )
    return findings


def _control_problem(
    constant: Search, free: Management, cells: int | None, at_horizon: SteadyShadow | None
) -> ControlProblem:
    """The problem on a mesh and bands that suit the best constant rule."""
    problem = constant.goal.problem
    cells = cells or math.ceil(_FINER * constant.goal.resolution.cells)
    resolution = constant.goal.on(cells).finite_resolution._replace(keeps_empty_groups=True)
    rule = constant.rule if problem.biology.has_spread else free  # its threshold sets the groups
    on_mesh = problem.discretise(resolution, constant.rule)
    # A band starts at the best constant threshold, so that the first trial is that very rule.
    bands = on_mesh.fleets.bands([constant.best.place])
    return ControlProblem(problem, resolution, rule, bands, terminal_of(at_horizon, on_mesh.cells))


def _solution(control: ControlProblem, ascent: Ascent, full: bool, engine: str) -> Findings:
    problem = control.problem
    on_mesh = control.on_mesh
    best = ascent.best
    management = control.management(best.shares)
    record = record_on(Trials(problem, management), on_mesh.resolution, engine)
    if engine == "fipy":
        record = replace(record, fallback=obstacle(Place.IMPLICIT, problem.laws, management))
    legs = march_back(on_mesh, best.legs, problem.objective, control.terminal, full, engine)
    times = record.ledger.times
    classes = on_mesh.cells.class_edges
    findings = run_findings(problem, record) | adjoint_findings(on_mesh, management, legs, times)
    stored = best.shares[Samples(times, on_mesh).step]
    kept = rebin(stored * np.diff(control.bands), control.bands, classes) / np.diff(classes)
    findings.values["kept_share"] = (
        ("time", "length"),
        problem.laws.fleets[management.advised[0]].keeping.kept(np.minimum(kept, 1.0)),
    )
    findings.values["objective"] = record.ledger.totals.worth(problem.objective)
    return findings


def _worth(
    control: ControlProblem,
    ascent: Ascent,
    found: Findings,
    constant: Management,
    settled: Management,
) -> Findings:
    """The objective, beside that of the best constant rule and today's on the same mesh."""
    problem = control.problem
    later = _after_horizon(control, ascent, settled) if control.terminal.fish.any() else 0.0
    value = found.values["objective"] + later
    goal = Goal(problem, control.on_mesh.resolution)
    findings = Findings(
        {"objective": value, "terminal_value": later, "constant_threshold": constant.threshold},
        warnings=cost_warnings(problem, found.values["profit"]),
    )
    if control.terminal.fish.any() and not problem.case.economics.infinite:
        findings.notes.append(
            "Without discounting there is no total for all time to compare rules by."
        )
        findings.values["gain_over_constant"] = ascent.values[-1] - ascent.values[0]
        return findings
    findings.values["gain_over_constant"] = value - goal.values([constant]).item()
    findings |= against_today(goal, constant, value, value)
    if problem.case.economics.infinite:  # the worth of the stock that is left is no one fleet's
        return findings
    return findings | fleet_gains(goal, control.management(ascent.best.shares))


def _after_horizon(control: ControlProblem, ascent: Ascent, settled: Management) -> float:
    """The long-run state for ever, corrected to first order for the fish that are really left."""
    problem = control.problem
    economics = control.problem.case.economics
    steady = problem.end_state(settled)
    rate = economics.discount_rate
    for_ever = steady.yearly.worth(problem.objective) / rate if rate else 0.0
    as_steady = control.value_left(steady.fish_in(control.on_mesh.cells), steady.state.spawning)
    return (
        control.left_over(ascent.best.legs)
        - as_steady
        + math.exp(-rate * economics.horizon) * for_ever
    )
