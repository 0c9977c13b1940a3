"""Runs by the implicit scheme, with an error estimate that owes nothing to the kernel."""

import math
from dataclasses import replace

import numpy as np

from .._laws.management import Management
from .._laws.spread import USUAL_NODES
from .._solvers.ledger import Ledger
from .._solvers.picard import implicit_tolerance
from .._solvers.resolution import Resolution
from .._solvers.schemes import IMPLICIT
from .._types import Array
from .accuracy import Accuracy, aims_of
from .problem import Problem
from .richardson import Limit, extrapolate
from .sizes import first_cells

_COURSE = 0.01  # by how much of its peak the crowding may differ between two meshes, at any time
_MOST_CELLS = 40_000  # of all groups


def why_not_implicit(problem: Problem, management: Management) -> str | None:
    """Central differences ripple behind a jump in density, and long steps need a calm future."""
    laws = problem.laws
    if management.varies or management.season:
        return "the rule varies in time"
    if laws.plan.replaced_by(management.stocking).varies:
        return "fish are released in pulses"
    if laws.biology.crowding_law.stunting:
        return "stunted fish gather at one length"
    same = management.stocking in (None, laws.plan.usual) and management.release_length in (
        None,
        laws.release_length,
    )
    if problem.steady_start is None or not same:
        return "the density has a jump, from its start or from a change in stocking"
    return None


def first_resolution(problem: Problem, management: Management) -> Resolution:
    """A sweep costs FiPy the same on any mesh, so it gets many cells and few steps."""
    laws, case = problem.laws, problem.case
    rates = (
        case.growth.k
        + laws.biology.mortality.at(np.array([laws.biology.maximum])).item()
        + management.fishing_rate
    )
    steps = 2 * math.ceil(np.clip(4 * math.sqrt(case.economics.horizon * rates), 12, 200))
    groups = problem.steady.population(management, USUAL_NODES).size
    cells = 2 * min(3 * first_cells(problem, management), _MOST_CELLS // (2 * groups))
    courant = cells * case.economics.horizon / (laws.biology.span * steps)
    return problem.resolution(cells, IMPLICIT, courant, management.fishing_rate)._replace(
        nodes=USUAL_NODES + 1
    )


def implicit_run(
    problem: Problem, management: Management, resolution: Resolution, times: Array, most_steps: int
) -> tuple[Ledger, Accuracy]:
    """On this mesh, doubled until it is as accurate as promised or would pass `most_steps`."""
    coarse = problem.run(
        resolution._replace(cells=max(resolution.cells // 2, 2), nodes=resolution.nodes - 1),
        management,
        "fipy",
        times,
    )
    while True:
        fine = problem.run(resolution, management, "fipy", times)
        accuracy = _accuracy(problem, coarse, fine)
        if accuracy.is_as_promised or 2 * fine.on_mesh.steps > most_steps:
            return fine, accuracy
        coarse, resolution = (
            fine,
            resolution._replace(cells=2 * resolution.cells, nodes=resolution.nodes + 2),
        )


def _accuracy(problem: Problem, coarse: Ledger, fine: Ledger) -> Accuracy:
    rough, totals = np.array(coarse.totals), np.array(fine.totals)
    # Errors of length and of time may partly cancel, and the Picard sweeps leave their own.
    margin = np.abs(totals - rough) / 6 + implicit_tolerance(
        fine.on_mesh.resolution.cells, fine.on_mesh.steps
    ) * np.abs(totals)
    limit = Limit(extrapolate(rough, totals), margin, totals, fine.on_mesh.resolution.cells)
    accuracy = Accuracy(aims_of(problem.objective), fine.on_mesh.resolution, fine.totals, limit)
    # Discounting hides the late years, where the steps are longest and a stock may still cycle.
    course = np.interp(
        coarse.on_mesh.calendar.edges, fine.on_mesh.calendar.edges, fine.history.crowding
    )
    return replace(
        accuracy, strays=np.abs(course - coarse.history.crowding).max() > _COURSE * course.max()
    )
