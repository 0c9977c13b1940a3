"""The run of record: the one that a result reports, with its error."""

from dataclasses import dataclass, replace

import numpy as np

from .._arguments import count
from .._errors import InputError
from .._laws.management import Management
from .._solvers.discretisation import Discretisation
from .._solvers.ledger import Ledger
from .._solvers.schemes import scheme_named
from .._types import Array
from .accuracy import Accuracy, assess, choose_mesh
from .problem import Problem

STORED_TIMES = 241
_MAX_STORED = 5e7


@dataclass(frozen=True)
class Solving:
    """How the caller wants a run solved. None leaves the choice to the error estimate."""

    engine: str
    scheme: str = "limited"
    cells: int | None = None
    courant: float | None = None
    stored_times: int = STORED_TIMES

    def check(self, problem: Problem) -> None:
        """Refuse before any long work what would be refused after it."""
        scheme = scheme_named(self.scheme)
        scheme.check_engine(problem.engine(self.engine))
        count("stored_times", self.stored_times, 2, 100_000)
        if self.cells is not None:
            mesh = problem.mesh(self.cells, scheme, self.courant)
            scheme.check_engine(self.engine, problem.discretise(mesh, Management()).steps)


@dataclass(frozen=True)
class Record:
    ledger: Ledger
    accuracy: Accuracy
    engine: str


def run_of_record(problem: Problem, management: Management, solving: Solving) -> Record:
    scheme, known = scheme_named(solving.scheme), None
    if cells := solving.cells or scheme.usual_cells:
        mesh = problem.mesh(cells, scheme, solving.courant, management.effort)
    else:
        known = choose_mesh(problem, management, solving.engine, solving.courant)
        mesh = known.mesh
    times = even_times(problem.discretise(mesh, management), solving.stored_times)
    ledger = problem.run(mesh, management, solving.engine, times)
    accuracy = (
        replace(known, totals=ledger.totals)
        if known
        else assess(problem, mesh, management, ledger.totals)
    )
    return Record(ledger, accuracy, solving.engine)


def even_times(on_mesh: Discretisation, stored_times: int) -> Array:
    if count("stored_times", stored_times, 2, 100_000) * on_mesh.cells.size > _MAX_STORED:
        raise InputError(f"stored_times x cells is past the limit of {_MAX_STORED:.0e}.")
    if not np.all(np.diff(on_mesh.cells.class_edges) > 0):  # density is reported per length
        raise InputError(
            f"With {on_mesh.mesh.cells:,} cells the last ones are too narrow to tell apart. Use "
            "fewer cells, or set sizes.maximum further below growth.l_inf."
        )
    return np.linspace(0.0, on_mesh.mesh.horizon, stored_times)
