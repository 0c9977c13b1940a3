"""The adjoint on either engine, solved backwards along the legs of a run."""

from collections.abc import Iterator, Sequence

import numpy as np

from .._errors import InputError, SolverError
from .._laws.accounts import at_the_margins
from .._laws.management import Management
from .._laws.tally import Tally
from .._progress import announce
from .._types import Array
from .discretisation import Discretisation
from .engines import backward_solver
from .history import Terminal, new_adjoint_history
from .legs import AdjointLeg, Leg
from .march import march
from .picard import unsettled

MAX_HISTORY = 5e7  # cells times steps, since the adjoint needs every step of the run


def check_history(on_mesh: Discretisation, bands: int = 0) -> None:
    if max(on_mesh.cells.size, bands) * on_mesh.steps > MAX_HISTORY:
        raise InputError(
            f"This needs all {on_mesh.steps:,} steps of {on_mesh.cells.size:,} cells in memory; "
            f"the limit is {MAX_HISTORY:.0e} values. Use fewer cells or years."
        )


def whole_run(
    on_mesh: Discretisation, management: Management, engine: str, objective: Tally
) -> list[Leg]:
    """All legs of a run, with the items that the objective and the market need."""
    check_history(on_mesh)
    return list(march(on_mesh, management, engine, objective._replace(weight=1.0, revenue=1.0)))


def march_back(
    on_mesh: Discretisation,
    legs: Sequence[Leg],
    objective: Tally,
    terminal: Terminal,
    full: bool,
    engine: str,
) -> Iterator[AdjointLeg]:
    """Legs of the adjoint, the last first. Without `full`, the crowding term is dropped."""
    solver = backward_solver(on_mesh, engine)
    values = new_adjoint_history(on_mesh.steps, terminal)
    later = terminal.fish
    for leg in reversed(legs):
        objectives = _at_the_margin(on_mesh, leg, objective)
        shadow = np.empty_like(leg.fish)
        shadow[-1] = later
        back = AdjointLeg(leg, shadow, objectives, _worth(leg, objectives), values, full)
        solver.solve(back)
        if not values.sweeps[leg.steps].all():
            raise unsettled(on_mesh.calendar.edges[leg.steps.stop], "the adjoint's coupling")
        later = shadow[0]
        if not np.isfinite(later).all():
            raise SolverError("The shadow value is not finite. Use more cells or fewer years.")
        announce(f"Solving the adjoint ({engine})", on_mesh.steps - leg.steps.start, on_mesh.steps)
        yield back


def _at_the_margin(on_mesh: Discretisation, leg: Leg, objective: Tally) -> list[Tally]:
    dt = on_mesh.calendar.dt[leg.steps]
    yearly = [Tally(*np.divide(take, dt)[..., None]) for take in leg.takes.taken]
    return at_the_margins(on_mesh.laws, objective, yearly)


def _worth(leg: Leg, objectives: list[Tally]) -> Array:
    worth = np.zeros(leg.fish[1:].shape)
    efforts = leg.history.effort[leg.steps].T
    for catch, objective, effort in zip(leg.catches, objectives, efforts, strict=True):
        worth += effort[:, None] * catch.tally.worth(objective)
    return worth
