"""The run of record: the one that a result reports, with its error."""

from dataclasses import dataclass, replace

import numpy as np

from .._arguments import count
from .._errors import InputError, SolverError
from .._laws.management import Management, idle
from .._solvers.discretisation import Discretisation
from .._solvers.engines import check_engine
from .._solvers.ledger import Ledger
from .._solvers.resolution import Resolution
from .._solvers.schemes import IMPLICIT, LIMITED, Scheme, scheme_named
from .._types import Array
from .accuracy import Accuracy
from .choice import choose_resolution, finer_than, foreseen_resolution, refined_until_accurate
from .features import Place, obstacle
from .fipy_check import FipyCheck, check_on_fipy, patience
from .implicit import first_resolution, implicit_run
from .problem import Problem
from .sizes import first_cells
from .trials import Trials

STORED_TIMES = 241
_MOST_STORED_TIMES = 100_000
_MAX_STORED = 5e7
_MOST_IMPLICIT_STEPS = 2000
_IMPLICIT_COST = 2.5  # of a step, to an explicit one's: it takes more sweeps, and has coarser runs


@dataclass(frozen=True)
class Solving:
    """How the caller wants a run solved. None leaves the choice to the package."""

    engine: str | None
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
            check_engine(scheme, engine, problem.discretise(resolution, idle(problem.laws)).steps)


@dataclass(frozen=True)
class Record:
    ledger: Ledger
    accuracy: Accuracy
    engine: str
    fallback: str | None = None  # why FiPy did not use the implicit scheme, its default
    check: FipyCheck | None = None  # of a compiled run that stands in for FiPy's


class _UnsuitedError(Exception):
    """Why FiPy's default scheme, the implicit one, does not suit a run."""


def run_of_record(
    problem: Problem, management: Management, solving: Solving, searched: Resolution | None = None
) -> Record:
    """`searched` is the mesh that a search has found the limited scheme to need."""
    if solving.scheme == IMPLICIT.name:
        return _implicit(problem, management, solving, _MOST_IMPLICIT_STEPS)
    trials = Trials(problem, management)
    if solving.scheme or solving.engine == "compiled":
        return _explicit(trials, solving, searched)
    try:
        return _implicit_if_it_serves(problem, management, solving, searched)
    except _UnsuitedError as reason:
        fallback = str(reason)
    return replace(_explicit(trials, solving, searched), fallback=fallback)


def _explicit(trials: Trials, solving: Solving, searched: Resolution | None) -> Record:
    """Choose a mesh and an engine, run it, and judge its error."""
    given = _given_resolution(trials, solving, searched)
    resolution = given or searched or _default_resolution(trials, solving)
    engine = solving.engine or _engine_for(trials, resolution)
    if given:
        record = record_on(trials, given, engine, solving.stored_times)
    else:
        record = _accurate_record(trials, resolution, engine, solving.stored_times)
    if engine == "compiled" and solving.engine is None:
        return replace(record, check=check_on_fipy(trials, record.accuracy.resolution))
    return record


def _default_resolution(trials: Trials, solving: Solving) -> Resolution:
    if solving.engine:
        return foreseen_resolution(trials, solving.engine, solving.courant)
    # The engine will be chosen by the size of the mesh, which must then be final.
    return choose_resolution(trials, trials.problem.fastest_engine, solving.courant)


def _given_resolution(
    trials: Trials, solving: Solving, searched: Resolution | None
) -> Resolution | None:
    scheme = solving.explicit_scheme
    if not (cells := solving.cells or scheme.usual_cells):
        return None
    rate = trials.management.fishing_rate
    resolution = trials.problem.resolution(cells, scheme, solving.courant, rate)
    found = searched or _parts_for(trials, resolution, solving.stored_times)
    return resolution._replace(nodes=found.nodes, areas=found.areas)


def _parts_for(trials: Trials, given: Resolution, stored_times: int) -> Resolution:
    """Whoever asks for more cells than the default has must not get fewer groups or areas."""
    problem = trials.problem
    is_chosen = trials.has_parts and problem.has_kernel and given.scheme is LIMITED
    if not is_chosen or given.cells <= 2 * first_cells(problem, trials.management):
        return given
    default = foreseen_resolution(trials, problem.fastest_engine)
    fuller = given._replace(nodes=default.nodes, areas=default.areas)
    stored = stored_times * problem.discretise(fuller, trials.management).cells.size
    return fuller if given.cells >= default.cells and stored <= _MAX_STORED else given


def _engine_for(trials: Trials, resolution: Resolution) -> str:
    """FiPy, unless the user would wait long for it and need not."""
    on_mesh = trials.problem.discretise(resolution, trials.management)
    return "fipy" if on_mesh.steps <= patience(on_mesh) else trials.problem.fastest_engine


def record_on(
    trials: Trials, resolution: Resolution, engine: str, stored_times: int = STORED_TIMES
) -> Record:
    """The run on this mesh, however accurate it is."""
    problem = trials.problem
    times = even_times(problem.discretise(resolution, trials.management), stored_times)
    ledger = problem.run(resolution, trials.management, engine, times)
    return Record(ledger, trials.judge(resolution, ledger.totals), engine)


def _accurate_record(
    trials: Trials, resolution: Resolution, engine: str, stored_times: int
) -> Record:
    """The run on this mesh, or on a finer one if it misses the aim."""
    if engine != trials.problem.fastest_engine:
        # The engines agree, so a slower one waits until the mesh is known to do.
        resolution = refined_until_accurate(trials, resolution, engine)
    while True:
        record = record_on(trials, resolution, engine, stored_times)
        finer = finer_than(trials, record.accuracy, engine)
        if finer == resolution:
            return record
        resolution = finer


def _implicit_if_it_serves(
    problem: Problem, management: Management, solving: Solving, searched: Resolution | None
) -> Record:
    if solving.cells or solving.courant:
        raise _UnsuitedError("its mesh was given")
    if reason := obstacle(Place.IMPLICIT, problem.laws, management):
        raise _UnsuitedError(reason)
    rival = searched or problem.resolution(2 * first_cells(problem, management))
    most_steps = problem.discretise(rival, management).steps
    if solving.engine is None and problem.has_kernel:
        first = problem.discretise(first_resolution(problem, management), management)
        bearable = int(patience(first) / _IMPLICIT_COST)
        if first.steps > bearable:
            raise _UnsuitedError("the implicit scheme would take long")
        most_steps = min(most_steps, bearable)
    try:
        record = _implicit(problem, management, solving, most_steps)
    except SolverError as error:
        raise _UnsuitedError(
            "the implicit scheme did not keep the density positive, or did not settle"
        ) from error
    if not record.accuracy.is_as_promised:
        raise _UnsuitedError("the implicit scheme would need more steps for the usual accuracy")
    return record


def _implicit(
    problem: Problem, management: Management, solving: Solving, most_steps: int
) -> Record:
    resolution = first_resolution(problem, management)
    if solving.cells or solving.courant:
        cells = solving.cells or resolution.cells
        resolution = problem.resolution(cells, IMPLICIT, solving.courant, management.fishing_rate)
        most_steps = 0  # a mesh that was given is never refined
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
