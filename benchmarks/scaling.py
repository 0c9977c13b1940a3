"""Time and memory at ten times the size, and the adjoint's cost beside the forward solve."""

import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import fipy_fishery as ff
from fipy_fishery._problem.problem import Problem
from fipy_fishery._solvers.adjoint import march_back, whole_run
from fipy_fishery._solvers.history import Terminal

from .measure import rounded, show, timed


def _simulate(cells: int, horizon: float) -> object:
    case = ff.load_case("cod", {"economics.horizon": horizon})
    return ff.simulate(case, 66.45, engine="compiled", cells=cells)


SIZES: dict[str, Callable[[int], object]] = {
    "simulate: 130 cells": lambda factor: _simulate(130 * factor, 60),
    "simulate: 60 years": lambda factor: _simulate(130, 60 * factor),
    "scan: 200 thresholds": lambda factor: ff.scan_thresholds(
        "cod", np.linspace(30, 90, 200 * factor), workers=1
    ),
}


def _peak(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def _adjoint_row(engine: str) -> dict[str, object]:
    forward, run = timed(partial(ff.simulate, "cod", 64, engine=engine, cells=130))
    backward = timed(partial(ff.solve_adjoint, run, engine=engine))[0]
    problem = Problem(ff.load_case("cod"))
    rule, nothing = problem.today.at(64), Terminal(np.zeros(130))
    on_mesh = problem.discretise(problem.resolution(130), rule)
    stepping, legs = timed(partial(whole_run, on_mesh, rule, engine, problem.objective))
    back, _ = timed(
        lambda: list(march_back(on_mesh, legs, problem.objective, nothing, True, engine))
    )
    return {
        "Engine": engine,
        "solve_adjoint over simulate": rounded(backward / forward, 2),
        "Their stepping alone": rounded(back / stepping, 2),
    }


def main(folder: Path) -> None:
    rows = []
    for name, work in SIZES.items():
        times = [timed(partial(work, factor))[0] for factor in (1, 10)]
        peaks = [_peak(partial(work, factor)) for factor in (1, 10)]
        rows.append(
            {
                "Ten times this": name,
                "Time ratio": rounded(times[1] / times[0], 2),
                "MB before": rounded(peaks[0], 2),
                "Memory ratio": rounded(peaks[1] / peaks[0], 2),
            }
        )
    show(folder, "scaling", rows)
    show(folder, "adjoint", [_adjoint_row(engine) for engine in ("fipy", "compiled")])
