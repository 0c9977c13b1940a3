"""Error against time for one 60-year cod run at 66.45 cm, by every method."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import fipy_fishery as ff
from fipy_fishery._problem.problem import Problem
from fipy_fishery._solvers.schemes import scheme_named
from postprocess.output import finish_axes, new_figure, write_figure

from .baselines import PlainCod
from .measure import rounded, show, timed

THRESHOLD, CONVERGED, BASELINE_CELLS = 66.45, 1958895.0, 400
SCANNED = 1000


def _engine(engine: str, scheme: str, cells: int) -> Callable[[], float]:
    """One run with its accounts, as the baselines do: no error estimate, no Dataset."""
    problem = Problem(ff.load_case("cod"))
    resolution, rule = problem.resolution(cells, scheme_named(scheme)), problem.today.at(THRESHOLD)
    return lambda: problem.run(resolution, rule, engine).totals.revenue


METHODS = {
    "NumPy, paper's scheme": (lambda n: PlainCod(n, THRESHOLD).euler, (100, BASELINE_CELLS, 1600)),
    "solve_ivp, method of lines": (
        lambda n: PlainCod(n, THRESHOLD).method_of_lines,
        (100, 400, 1600),
    ),
    "FiPy, upwind": (partial(_engine, "fipy", "upwind"), (25, 50, 100)),
    "FiPy, limited": (partial(_engine, "fipy", "limited"), (50, 100, 200)),
    "FiPy, implicit": (partial(_engine, "fipy", "implicit"), (100, 200, 400)),
    "compiled, upwind": (partial(_engine, "compiled", "upwind"), (100, 400, 1600)),
    "compiled, limited": (partial(_engine, "compiled", "limited"), (50, 200, 800)),
}


def _methods(folder: Path, baseline: float) -> None:
    figure, (ax,) = new_figure()
    rows = []
    colours = ("#555555", "#CC79A7", "#E69F00", "#D55E00", "#009E73", "#56B4E9", "#0072B2")
    for (name, (make, meshes)), colour, marker in zip(
        METHODS.items(), colours, "x+so^sd", strict=True
    ):
        runs = [timed(make(cells), 0.5) for cells in meshes]
        times, errors = [run[0] for run in runs], [abs(run[1] / CONVERGED - 1) for run in runs]
        ax.loglog(times, errors, color=colour, marker=marker, label=name)
        if name.startswith("NumPy"):
            times[meshes.index(BASELINE_CELLS)] = baseline
        rows += [
            {
                "Method": name,
                "Cells": n,
                "Error of J_T": f"{e:.1e}",
                "ms": rounded(1e3 * t),
                "In baseline runs": rounded(t / baseline, 2),
            }
            for n, t, e in zip(meshes, times, errors, strict=True)
        ]
    finish_axes(ax, "Time (s)", "Relative error of revenue")
    ax.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1), edgecolor="none")
    figure.set_figwidth(7.5)
    write_figure(folder, "error_against_time", figure)
    show(folder, "methods", rows)


def _scans(folder: Path, baseline: float) -> None:
    """The whole call, set-up and error estimates included, shared among its thresholds."""
    scan = partial(ff.scan_thresholds, ff.load_case("cod"), np.linspace(30, 90, SCANNED))
    fine, finest = (scan(cells=cells).revenue.values for cells in (400, 800))
    seconds, found = timed(partial(scan, workers=1))
    error = np.abs(found.revenue.values / ((4 * finest - fine) / 3) - 1).max()
    row = {
        "Thresholds": SCANNED,
        "Greatest error": f"{error:.1e}",
        "ms a run": rounded(1e3 * seconds / SCANNED),
        "Times faster than baseline": rounded(baseline * SCANNED / seconds),
    }
    show(folder, "scans", [row])


def main(folder: Path) -> None:
    for scheme in ("limited", "upwind"):  # loads the kernel and FiPy
        for engine in ("compiled", "fipy"):
            _engine(engine, scheme, 4)()
    baseline = timed(PlainCod(BASELINE_CELLS, THRESHOLD).euler, 2.0)[0]
    _methods(folder, baseline)
    _scans(folder, baseline)
