"""What is reported for a rule that a search has chosen."""

import numpy as np

from .._laws.management import Management
from .._laws.tally import OBJECTIVES
from .._problem.problem import Problem
from .._problem.record import Record, Solving, run_of_record
from .._problem.trials import Trials
from .._results.dataset import Findings
from .._search.goal import Constraints, Goal
from .._search.long_run import long_run
from .._search.thresholds import todays_size
from .._steady.figures import steady_figures
from .cautions import cost_warnings
from .fleets import fleet_gains
from .long_run import crossing_findings, long_run_findings
from .run import run_findings
from .steady import steady_findings


def advice_findings(
    goal: Goal, rule: Management, constraints: Constraints, solving: Solving
) -> Findings:
    """The outcome, and the stationary adjoint."""
    outcome = outcome_findings(goal, rule, constraints, solving)
    return outcome | _stationary(goal.problem, rule, constraints)


def outcome_findings(
    goal: Goal, rule: Management, constraints: Constraints, solving: Solving
) -> Findings:
    """The run of record, the steady state and today's rule."""
    problem = goal.problem
    record = run_of_record(problem, rule, solving, goal.finite_resolution)
    run = run_findings(problem, record)
    steady = problem.steady.under(rule, thorough=True)
    settled = steady_findings(problem, steady)
    edges = record.ledger.on_mesh.cells.class_edges
    # The plain names go to the steady figures, which are scalars.
    for name in [n for n in settled.values if _is_over_time(run.values.get(n))]:
        run.values[f"run_{name}"] = run.values.pop(name)
    for name, state in (("steady", steady), ("unharvested", problem.steady.unfished(rule))):
        run.values[f"{name}_density"] = "length", state.fish_by_class(edges) / np.diff(edges)
    run.settings |= constraints.given()
    run.warnings += cost_warnings(problem, run.values["profit"])
    return run | settled | _worth(goal, record)


def _is_over_time(value: object) -> bool:
    return isinstance(value, tuple) and "time" in value[0]


def _stationary(problem: Problem, rule: Management, constraints: Constraints) -> Findings:
    if rule.has_quota:
        note = (
            "Rules under which a quota is caught all land the same weight, and differ only in "
            "prices, costs and what they leave to spawn. So no long-run minimum size is given."
        )
        return Findings(notes=[note])
    if rule.has_reserves:
        note = "With a reserve, no long-run minimum size or value of a recruit is worked out."
        return Findings(notes=[note])
    findings = long_run_findings(long_run(problem, rule, True))
    if constraints.given():
        findings.notes.append(
            "The long-run minimum size and the value of a recruit ignore the limits set for the "
            "stock."
        )
    return findings | crossing_findings(problem, rule)


def _worth(goal: Goal, record: Record) -> Findings:
    problem = goal.problem
    rule = record.ledger.management
    searched = value = goal.value(rule)
    if not problem.case.economics.infinite:
        value = record.ledger.totals.worth(problem.objective)
    findings = (
        Findings({"objective": value})
        | against_today(goal, rule, value, searched)
        | fleet_gains(goal, rule)
    )
    return (
        findings | _agreement(goal, record)
        if record.engine == "fipy" and problem.has_kernel
        else findings
    )


def _agreement(goal: Goal, record: Record) -> Findings:
    """How the run of record agrees with the kernel, on the mesh of the search."""
    problem = goal.problem
    revenue = OBJECTIVES["revenue"]
    kernel = Trials(problem, record.ledger.management).judge(goal.finite_resolution)
    difference = record.ledger.totals.revenue - kernel.totals.revenue
    findings = Findings({"kernel_difference": difference})
    if abs(difference) > (allowed := kernel.error_of(revenue) + record.accuracy.error_of(revenue)):
        findings.warnings.append(
            f"FiPy and the compiled search differ by {abs(difference):.2g} in revenue, more than "
            f"their errors allow ({allowed:.2g}). Trust neither to less than that difference."
        )
    return findings


def against_today(goal: Goal, rule: Management, value: float, on_goals_mesh: float) -> Findings:
    """The gain is taken on one mesh, where the errors of the two rules largely cancel."""
    problem = goal.problem
    if not problem.has_rule_today:
        return Findings()
    today = problem.today
    gain = on_goals_mesh - goal.value(today)
    figures = steady_figures(
        problem.steady, problem.steady.under(today), ("spr", "yield_rate", "revenue_rate")
    )
    findings = Findings(
        {
            "objective_today": value - gain,
            "gain_over_today": gain,
        }
        | {f"today_{name}": figure for name, figure in figures.items()}
    )
    if (size := todays_size(problem, rule)) is not None:
        findings.values["today_threshold"] = size
    if problem.case.initial.state in ("unharvested", "empty"):
        findings.notes.append(
            f"Both today's rule and the new one start from the {problem.case.initial.state} stock. "
            'To start from the stock that the rule in force leaves, set initial.state = "current".'
        )
    return findings
