"""Runs by the implicit scheme, with an error estimate that owes nothing to the kernel."""

import math
from dataclasses import replace

import numpy as np

from .._laws.management import Management
from .._laws.spread import USUAL_NODES
from .._numerics import extrapolate
from .._solvers.ledger import Ledger
from .._solvers.picard import implicit_tolerance
from .._solvers.resolution import Resolution
from .._solvers.schemes import IMPLICIT
from .._types import Array
from .accuracy import Accuracy, aims_of
from .problem import Problem
from .richardson import Limit
from .sizes import first_cells

_COURSE = 0.01  # by how much of its peak the crowding may differ between two meshes, at any time
_MOST_CELLS = 40_000  # of all groups
# Found by trial on the paper's cod and on stocks from sprat to rockfish.
_CELLS_TO_LIMITED = 6  # times those of that scheme's first try
_STEPS_TO_ROOT = 8  # times the root of the horizon in lifetimes
_FEWER_ON_A_COAST = 2  # as less accuracy is promised there
_FIRST_AREAS = 16
_FEWEST_STEPS = 24
_MOST_FIRST_STEPS = 400
_SEASON_STEPS = 8  # a year
# Errors of length and of time may partly cancel, so half the estimate is added to it.
_MARGIN = 1 / 6


def first_resolution(problem: Problem, management: Management) -> Resolution:
    """A sweep costs FiPy much the same on any mesh, so it gets many cells and few steps."""
    biology = problem.biology
    horizon = problem.case.economics.horizon
    deaths = biology.of_usual(biology.mortality, biology.maximum) + management.fishing_rate
    steps = _STEPS_TO_ROOT * math.sqrt(horizon * (biology.growth_keys.k + deaths))
    steps = 2 * math.ceil(np.clip(steps, _FEWEST_STEPS, _MOST_FIRST_STEPS) / 2)
    if management.has_season:
        steps = max(steps, math.ceil(_SEASON_STEPS * horizon))
    groups = problem.steady.population(management, USUAL_NODES).size
    wanted = _CELLS_TO_LIMITED * first_cells(problem, management, biology.span)
    if problem.is_along_coast(management):
        wanted //= _FEWER_ON_A_COAST
    half = min(wanted, _MOST_CELLS // groups) // 2
    courant = 2 * half * horizon / (biology.span * steps)
    plain = problem.resolution(2 * half, IMPLICIT, courant, management.fishing_rate)
    # The few steps between the dates of a season must double exactly with the cells.
    refinement = 2 if management.has_season else 1
    return plain._replace(nodes=USUAL_NODES + 1, refinement=refinement, areas=_FIRST_AREAS)


def implicit_run(
    problem: Problem, management: Management, resolution: Resolution, times: Array, most_steps: int
) -> tuple[Ledger, Accuracy]:
    """A run on this mesh, doubled until it is as promised or would pass `most_steps`."""
    half = resolution.coarsened(2)._replace(nodes=resolution.nodes - 1)
    half = half._replace(areas=resolution.areas // 2)
    coarse = problem.run(half, management, "fipy", times)
    while True:
        fine = problem.run(resolution, management, "fipy", times)
        accuracy = _accuracy(problem, coarse, fine)
        is_large = fine.on_mesh.start.size > _MOST_CELLS and fine.on_mesh.coast
        if accuracy.is_as_promised or 2 * fine.on_mesh.steps > most_steps or is_large:
            return fine, accuracy
        coarse = fine
        doubled = resolution.with_cells(2 * resolution.cells)
        if resolution.refinement > 1:
            doubled = resolution.refined(2)
        resolution = doubled._replace(nodes=resolution.nodes + 2, areas=2 * resolution.areas)


def _accuracy(problem: Problem, coarse: Ledger, fine: Ledger) -> Accuracy:
    on_mesh = fine.on_mesh
    rough = np.array(coarse.totals)
    totals = np.array(fine.totals)
    left_by_sweeps = implicit_tolerance(on_mesh.resolution.cells, on_mesh.steps) * np.abs(totals)
    limit = Limit(extrapolate(rough, totals), _MARGIN * np.abs(totals - rough) + left_by_sweeps)
    aims = aims_of(problem.objective, problem.is_along_coast(fine.management))
    accuracy = Accuracy(aims, on_mesh.resolution, fine.totals, limit)
    # Discounting hides the late years, where the steps are longest and a stock may still cycle.
    course = np.interp(coarse.on_mesh.calendar.edges, on_mesh.calendar.edges, fine.history.crowding)
    strays = np.abs(course - coarse.history.crowding).max() > _COURSE * course.max()
    return replace(accuracy, strays=strays)
