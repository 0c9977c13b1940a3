"""The run of record: the one that a result reports, with its error."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from .._arguments import count
from .._errors import InputError, SolverError
from .._laws.management import Management
from .._solvers.discretisation import Discretisation
from .._solvers.engines import check_engine
from .._solvers.ledger import Ledger
from .._solvers.resolution import Resolution
from .._solvers.schemes import IMPLICIT, LIMITED, scheme_named
from .._types import Array
from .accuracy import Accuracy, assess, choose_resolution
from .implicit import first_resolution, implicit_run, why_not_implicit
from .problem import Problem
from .sizes import first_cells

STORED_TIMES = 241
_MAX_STORED = 5e7
_MOST_IMPLICIT_STEPS = 2000


@dataclass(frozen=True)
class Solving:
    """How the caller wants a run solved. None leaves the choice to the error estimate."""

    engine: str
    scheme: str | None = None
    cells: int | None = None
    courant: float | None = None
    stored_times: int = STORED_TIMES

    def check(self, problem: Problem) -> None:
        """Refuse before any long work what would be refused after it."""
        scheme = LIMITED if self.scheme is None else scheme_named(self.scheme)
        problem.engine(self.engine, scheme)
        count("stored_times", self.stored_times, 2, 100_000)
        if self.cells is not None:
            resolution = problem.resolution(self.cells, scheme, self.courant)
            check_engine(scheme, self.engine, problem.discretise(resolution, Management()).steps)


@dataclass(frozen=True)
class Record:
    ledger: Ledger
    accuracy: Accuracy
    engine: str
    fallback: str | None = None  # why FiPy did not use the implicit scheme, its default


def run_of_record(
    problem: Problem, management: Management, solving: Solving, searched: Resolution | None = None
) -> Record:
    """`searched` is the mesh that a search has found the limited scheme to need."""
    if solving.scheme == IMPLICIT.name:
        return _implicit(problem, management, solving, _MOST_IMPLICIT_STEPS)
    if solving.scheme or solving.engine != "fipy":
        return _explicit(problem, management, solving, searched)
    reason = (
        "its mesh was given"
        if solving.cells or solving.courant
        else why_not_implicit(problem, management)
    )
    if reason is None:
        rival = searched or problem.resolution(2 * first_cells(problem, management))
        try:
            record = _implicit(
                problem, management, solving, problem.discretise(rival, management).steps
            )
            if record.accuracy.is_as_promised:
                return record
            reason = "the implicit scheme would need more steps for the usual accuracy"
        except SolverError:
            reason = "the implicit scheme did not keep the density positive, or did not settle"
    return replace(_explicit(problem, management, solving, searched), fallback=reason)


def _implicit(
    problem: Problem, management: Management, solving: Solving, most_steps: int
) -> Record:
    resolution = first_resolution(problem, management)
    if solving.cells or solving.courant:
        resolution, most_steps = (
            problem.resolution(
                solving.cells or resolution.cells,
                IMPLICIT,
                solving.courant,
                management.fishing_rate,
            ),
            0,
        )
    resolution = resolution._replace(busiest="always" if management.varies else "start")
    times = even_times(problem.discretise(resolution, management), solving.stored_times)
    return Record(*implicit_run(problem, management, resolution, times, most_steps), "fipy")


def _explicit(
    problem: Problem, management: Management, solving: Solving, searched: Resolution | None
) -> Record:
    @lru_cache(1)
    def run(resolution: Resolution) -> Ledger:
        times = even_times(problem.discretise(resolution, management), solving.stored_times)
        return problem.run(resolution, management, solving.engine, times)

    scheme = scheme_named(solving.scheme or LIMITED.name)
    if cells := solving.cells or scheme.usual_cells or (searched and searched.cells):
        resolution = problem.resolution(cells, scheme, solving.courant, management.fishing_rate)
        resolution = resolution._replace(nodes=(searched or resolution).nodes)
        return Record(
            run(resolution),
            assess(problem, resolution, management, run(resolution).totals),
            solving.engine,
        )
    solve = (
        (lambda resolution: run(resolution).totals)
        if solving.engine == problem.fastest_engine
        else None
    )
    accuracy = choose_resolution(problem, management, solving.engine, solving.courant, solve)
    ledger = run(accuracy.resolution)
    return Record(ledger, replace(accuracy, totals=ledger.totals), solving.engine)


def even_times(on_mesh: Discretisation, stored_times: int) -> Array:
    if count("stored_times", stored_times, 2, 100_000) * on_mesh.cells.size > _MAX_STORED:
        raise InputError(f"stored_times x cells is past the limit of {_MAX_STORED:.0e}.")
    if not np.all(np.diff(on_mesh.cells.class_edges) > 0):  # density is reported per length
        raise InputError(
            f"With {on_mesh.resolution.cells:,} cells the last ones are too narrow to tell apart. Use "
            "fewer cells, or set sizes.maximum further below growth.l_inf."
        )
    return np.linspace(0.0, on_mesh.resolution.horizon, stored_times)
