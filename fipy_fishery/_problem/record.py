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
from .._solvers.schemes import IMPLICIT, LIMITED, Scheme, scheme_named
from .._types import Array
from .accuracy import Accuracy
from .choice import choose_resolution, refine_until_accurate
from .features import Place, obstacle
from .implicit import first_resolution, implicit_run
from .problem import Problem
from .sizes import first_cells
from .trials import Trials

STORED_TIMES = 241
_MOST_STORED_TIMES = 100_000
_MAX_STORED = 5e7
_MOST_IMPLICIT_STEPS = 2000


@dataclass(frozen=True)
class Solving:
    """How the caller wants a run solved. None leaves the choice to the package."""

    engine: str
    scheme: str | None = None
    cells: int | None = None
    courant: float | None = None
    stored_times: int = STORED_TIMES

    @property
    def explicit_scheme(self) -> Scheme:
        return LIMITED if self.scheme is None else scheme_named(self.scheme)

    def check(self, problem: Problem) -> None:
        """Refuse before any long work what would be refused after it."""
        scheme = self.explicit_scheme
        engine = problem.engine(self.engine, scheme)
        count("stored_times", self.stored_times, 2, _MOST_STORED_TIMES)
        if self.cells is not None:
            resolution = problem.resolution(self.cells, scheme, self.courant)
            check_engine(scheme, engine, problem.discretise(resolution, Management()).steps)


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
    if solving.scheme or solving.engine == "compiled":
        return _explicit(Trials(problem, management), solving, searched)
    outcome = _implicit_if_it_serves(problem, management, solving, searched)
    if isinstance(outcome, Record):
        return outcome
    return replace(_explicit(Trials(problem, management), solving, searched), fallback=outcome)


def _explicit(trials: Trials, solving: Solving, searched: Resolution | None) -> Record:
    """Choose a mesh, run it, and judge its error."""
    problem = trials.problem
    scheme = solving.explicit_scheme
    if cells := solving.cells or scheme.usual_cells:
        given = problem.resolution(cells, scheme, solving.courant, trials.management.fishing_rate)
        return record_on(trials, given._replace(nodes=(searched or given).nodes), solving)
    resolution = searched or choose_resolution(trials, solving.engine, solving.courant)
    run = lru_cache(1)(lambda chosen: _run(trials, chosen, solving))
    accuracy = refine_until_accurate(trials, resolution, solving.engine, lambda r: run(r).totals)
    return Record(run(accuracy.resolution), accuracy, solving.engine)


def record_on(trials: Trials, resolution: Resolution, solving: Solving) -> Record:
    """On this mesh, however accurate it is."""
    ledger = _run(trials, resolution, solving)
    return Record(ledger, trials.judge(resolution, ledger.totals), solving.engine)


def _run(trials: Trials, resolution: Resolution, solving: Solving) -> Ledger:
    problem = trials.problem
    times = even_times(problem.discretise(resolution, trials.management), solving.stored_times)
    return problem.run(resolution, trials.management, solving.engine, times)


def _implicit_if_it_serves(
    problem: Problem, management: Management, solving: Solving, searched: Resolution | None
) -> Record | str:
    """Its record, or else the reason against it."""
    if solving.cells or solving.courant:
        return "its mesh was given"
    if reason := obstacle(Place.IMPLICIT, problem.laws, management):
        return reason
    rival = searched or problem.resolution(2 * first_cells(problem, management))
    try:
        record = _implicit(
            problem, management, solving, problem.discretise(rival, management).steps
        )
    except SolverError:
        return "the implicit scheme did not keep the density positive, or did not settle"
    if record.accuracy.is_as_promised:
        return record
    return "the implicit scheme would need more steps for the usual accuracy"


def _implicit(
    problem: Problem, management: Management, solving: Solving, most_steps: int
) -> Record:
    resolution = first_resolution(problem, management)
    if solving.cells or solving.courant:
        cells = solving.cells or resolution.cells
        resolution = problem.resolution(cells, IMPLICIT, solving.courant, management.fishing_rate)
        most_steps = 0
    resolution = resolution._replace(busiest="always" if management.varies else "start")
    times = even_times(problem.discretise(resolution, management), solving.stored_times)
    return Record(*implicit_run(problem, management, resolution, times, most_steps), "fipy")


def even_times(on_mesh: Discretisation, stored_times: int) -> Array:
    if (
        count("stored_times", stored_times, 2, _MOST_STORED_TIMES) * on_mesh.cells.size
        > _MAX_STORED
    ):
        raise InputError(f"stored_times x cells is past the limit of {_MAX_STORED:.0e}.")
    if not np.all(np.diff(on_mesh.cells.class_edges) > 0):  # density is reported per length
        raise InputError(
            f"With {on_mesh.resolution.cells:,} cells the last ones are too narrow to tell apart. "
            "Use fewer cells, or set sizes.maximum further below growth.l_inf."
        )
    return np.linspace(0.0, on_mesh.resolution.horizon, stored_times)
