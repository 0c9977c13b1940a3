"""Where the implicit scheme serves, and where the limited one does better, on FiPy."""

from pathlib import Path

import numpy as np
import xarray as xr

import fipy_fishery as ff

from .measure import show

YEARS = {"economics.horizon": 30}
RUNS = {
    "A steady start": ({}, {"threshold": 60}),
    "An empty start": ({"initial.state": "empty"}, {"threshold": 60}),
    "Releases in a quarter of each year": ({"recruitment.season": [0.25, 0.5]}, {"threshold": 60}),
    "Fishing in every other year": (
        {},
        {"control": lambda time, length: 0.5 * (length > 60) * (time % 2 < 1)},
    ),
}


def _outcome(case: ff.Case, options: dict, scheme: str, exact: xr.Dataset) -> str:
    try:
        run = ff.simulate(case, scheme=scheme, **options)
    except ff.SolverError:
        return "density falls below zero"
    early = [one.density.sel(time=3) for one in (run, exact)]
    ripple = np.abs(early[0] - np.interp(run.length, exact.length, early[1])) @ run.length_width
    revenue, density = abs(run.revenue / exact.revenue - 1), ripple / run.population.sel(time=3)
    return f"{float(revenue):.0e}, {float(density):.1%}, {run.sweeps.item()}"


def main(folder: Path) -> None:
    rows = []
    for name, (changes, options) in RUNS.items():
        case = ff.load_case("cod", YEARS | changes)
        exact = ff.simulate(case, engine="compiled", cells=1500, **options)
        rows.append(
            {"Run": name} | {s: _outcome(case, options, s, exact) for s in ("implicit", "limited")}
        )
    show(folder, "schemes", rows)
