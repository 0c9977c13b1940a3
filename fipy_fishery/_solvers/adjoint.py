"""The adjoint on either engine, solved backwards along the legs of a run."""

from collections.abc import Iterator, Sequence

import numpy as np

from .._errors import InputError, SolverError
from .._laws.management import Management
from .._laws.tally import Tally, at_the_margin
from .._progress import announce
from .discretisation import AdjointLeg, Discretisation, Leg
from .ledger import landings
from .march import march
from .picard import unsettled
from .step import AdjointHistory, Terminal

MAX_HISTORY = 5e7  # cells times steps, since the adjoint needs every step of the run


def check_history(on_mesh: Discretisation, bands: int = 0) -> None:
    if max(on_mesh.cells.size, bands) * on_mesh.steps > MAX_HISTORY:
        raise InputError(
            f"This needs all {on_mesh.steps:,} steps of {on_mesh.cells.size:,} cells in memory; "
            f"the limit is {MAX_HISTORY:.0e} values. Use fewer cells or years."
        )


def refuse_bag(management: Management, question: str) -> None:
    if management.bag:
        raise InputError(f"{question} cannot take a bag limit. Remove harvest.bag.")


def whole_run(on_mesh: Discretisation, management: Management, engine: str) -> list[Leg]:
    check_history(on_mesh)
    return list(march(on_mesh, management, engine))


def march_back(
    on_mesh: Discretisation,
    legs: Sequence[Leg],
    objective: Tally,
    terminal: Terminal,
    full: bool,
    engine: str,
) -> Iterator[AdjointLeg]:
    """Legs of the adjoint, the last first. Without `full`, the crowding term is dropped."""
    solver = on_mesh.mesh.scheme.solver(on_mesh, engine, backward=True)
    values = AdjointHistory(*np.zeros((len(AdjointHistory._fields), on_mesh.steps + 3)))
    values.parents[on_mesh.steps :], later = terminal.spawning, terminal.fish
    for leg in reversed(legs):
        marginal, market = objective, on_mesh.rates.market
        if market.flexibility:
            marginal = at_the_margin(
                objective, market, *(rates[:, None] for rates in landings(on_mesh, leg))
            )
        worth = np.zeros(leg.catch.killed.shape) + leg.catch.worth(marginal)
        back = AdjointLeg(leg, np.empty_like(leg.fish), marginal, worth, values, full)
        back.shadow[-1] = later
        solver.solve(back)
        if not values.sweeps[leg.steps].all():
            raise unsettled(on_mesh.calendar.edges[leg.steps.stop], "the adjoint's coupling")
        later = back.shadow[0]
        if not np.isfinite(later).all():
            raise SolverError("The shadow value is not finite. Use more cells or fewer years.")
        announce(f"Solving the adjoint ({engine})", on_mesh.steps - leg.steps.start, on_mesh.steps)
        yield back
