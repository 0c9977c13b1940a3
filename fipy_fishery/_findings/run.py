"""What is reported of a run over time."""

import numpy as np

from .._laws.bins import middles
from .._laws.law import from_length
from .._laws.management import Management
from .._laws.tally import OBJECTIVES
from .._problem.problem import Problem
from .._problem.record import Record
from .._results.dataset import Findings, along
from .._solvers.adjoint import check_history
from .._solvers.discretisation import Discretisation
from .._solvers.ledger import Ledger
from .._steady.figures import catch_figures, in_use
from .._types import Array, Values
from .cautions import case_warnings, outgrown_warning, pause_warning, plan_notes
from .coast import coast_in_run
from .curbs import quotas_in_run
from .fleets import fleets_in_run
from .rule import rule_findings
from .sexes import sexes_in_run
from .tail import tail_findings


def mesh_findings(on_mesh: Discretisation, engine: str, times: Array) -> Findings:
    resolution = on_mesh.resolution
    cells = on_mesh.cells
    return Findings(
        {"cells": resolution.cells, "steps": on_mesh.steps, "groups": cells.population.size},
        {
            "time": times,
            "length": cells.class_lengths,
            "length_width": ("length", np.diff(cells.class_edges)),
        },
        {
            "engine": engine,
            "scheme": resolution.scheme.name,
            "cells": resolution.cells,
            "refinement": resolution.refinement if resolution.refinement > 1 else None,
            "courant": resolution.courant,
            "nodes": resolution.nodes if on_mesh.laws.biology.has_spread else None,
        },
    )


def run_findings(problem: Problem, record: Record) -> Findings:
    ledger = record.ledger
    management = record.ledger.management
    findings = rule_findings(problem, management) | mesh_findings(
        ledger.on_mesh, record.engine, ledger.times
    )
    if management.has_schedule:
        del findings.values["threshold"]
        if problem.case.fleets:
            findings.array("fleet_threshold")[management.advised[0]] = np.nan
        findings |= _schedule(problem, ledger.on_mesh, management)
    findings.values |= _series(problem, ledger) | ledger.fish_accounts()
    findings.settings["fallback"] = record.fallback
    findings.notes += plan_notes(problem)
    findings.warnings += case_warnings(problem, management)
    findings |= quotas_in_run(problem, ledger) | coast_in_run(problem, ledger)
    findings |= _check_findings(record) | sexes_in_run(ledger) | fleets_in_run(problem, ledger)
    return findings | _earnings(problem, record) | tail_findings(problem, ledger)


def _check_findings(record: Record) -> Findings:
    if (check := record.check) is None:
        return Findings()
    findings = Findings({"kernel_difference": check.difference})
    where = f"on {check.cells} cells"
    if check.horizon < record.accuracy.resolution.horizon:
        where += f", for the first {check.horizon:.3g} years"
    if check.agrees:
        findings.notes.append(
            f"FiPy would take long over this run, so it was solved by the compiled engine. FiPy "
            f"gave the same answer as that engine {where}. To solve it all on FiPy, ask for that "
            "engine."
        )
    else:
        findings.warnings.append(
            f"This run was solved by the compiled engine, and FiPy does not agree with it {where}. "
            "Ask for the FiPy engine."
        )
    return findings


def _series(problem: Problem, ledger: Ledger) -> dict[str, object]:
    on_mesh = ledger.on_mesh
    fish = ledger.fish
    rates = [rule.fishing_rate for rule in ledger.management.fleets]
    spawning = fish @ on_mesh.rates.fertility
    profit = OBJECTIVES["profit"]
    series: dict[str, Values] = {
        "crowding": fish @ on_mesh.rates.crowding,
        "population": fish.sum(1),
        "biomass": fish @ on_mesh.on_cells(on_mesh.laws.biology.weight),
        "spawning_output": spawning,
        "wild_recruits": ledger.per_year(ledger.history.wild),
        "stocked_recruits": ledger.per_year(ledger.history.stocked),
        "spawning_left": problem.steady.spawning_left(ledger.management, spawning),
        **catch_figures(ledger.rates.total),
        "effective_rate": ledger.per_year(ledger.history.effort @ rates * on_mesh.calendar.dt),
        "psd": _psd(ledger),
        "cumulative_revenue": ledger.so_far(ledger.earned.revenue),
        "cumulative_profit": ledger.so_far(ledger.earned.worth(profit)),
        "cumulative_yield": ledger.so_far(ledger.taken.weight),
    }
    crowding_time, population_time = ledger.settling_times()
    return along("time", {name: series[name] for name in in_use(on_mesh.laws, series)}) | {
        "density": (("time", "length"), on_mesh.cells.density(fish)),
        "final_crowding": series["crowding"][-1],
        "final_population": series["population"][-1],
        "crowding_settling_time": crowding_time,
        "population_settling_time": population_time,
        "sweeps": int(ledger.history.sweeps.sum()),
        "most_sweeps": int(ledger.history.sweeps.max()),
    }


def _psd(ledger: Ledger) -> Array | None:
    on_mesh = ledger.on_mesh
    anglers = ledger.on_mesh.laws.case.anglers
    if not (anglers.stock_length and anglers.quality_length):
        return None
    quality, stock = (
        ledger.fish @ on_mesh.on_cells(from_length(length))
        for length in (anglers.quality_length, anglers.stock_length)
    )
    return 100 * quality / np.where(stock > 0, stock, np.nan)


def _earnings(problem: Problem, record: Record) -> Findings:
    ledger = record.ledger
    accuracy = record.accuracy
    values = {}
    sums = {
        "revenue": OBJECTIVES["revenue"],
        "profit": OBJECTIVES["profit"],
        "discounted_yield": OBJECTIVES["yield"],
    }
    if not problem.case.economics.infinite:
        sums["objective"] = problem.objective
    for name, objective in sums.items():
        values[name] = accuracy.totals.worth(objective)
        values[f"{name}_error"] = accuracy.error_of(objective)
    outgrown = float(ledger.history.outgrown @ ledger.on_mesh.calendar.discount)
    values["outgrown_value"] = outgrown * problem.laws.top_price
    warnings = accuracy.warnings() + outgrown_warning(
        problem, ledger.management, outgrown, values["revenue"]
    )
    return Findings(values, warnings=warnings)


def _schedule(problem: Problem, on_mesh: Discretisation, management: Management) -> Findings:
    """The harvest rate at every step, so that the run can be replayed exactly."""
    (index,) = management.advised
    fleet, rule = management.fishers(problem.laws)[index]
    assert rule.schedule is not None
    bands = rule.schedule.bands(on_mesh.fleets.bands())
    calendar = on_mesh.calendar
    steps = calendar.edges
    check_history(on_mesh, bands.size)
    met = rule.rate * fleet.gear.at(middles(bands), problem.biology.usual)
    shares = rule.schedule.shares(steps, bands)
    landed = fleet.keeping.kept(shares) * met
    is_open = calendar.effort[:, index] > 0
    paused = (calendar.dt * is_open) @ (shares * met == 0).all(1) / steps[-1]
    return Findings(
        {"harvest_rate": (("step_time", "band"), landed)},
        {"step_time": middles(steps), "band": middles(bands), "band_from": ("band", bands[:-1])},
        warnings=pause_warning(problem, management, paused),
    )
