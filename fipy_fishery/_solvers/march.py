"""A run of the state equation on either engine, leg by leg."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._errors import SolverError
from .._laws.management import Management
from .._progress import announce
from .._types import Array
from .discretisation import Discretisation, Leg
from .picard import unsettled
from .step import History, new_history

_LEG_VALUES = 2**17  # small enough to stay in cache
_FIPY_LEG_STEPS = 16  # few enough to show progress


def starting_history(on_mesh: Discretisation) -> History:
    history = new_history(on_mesh.steps)
    history.crowding[0] = on_mesh.rates.crowding @ on_mesh.start
    history.spawning[0] = on_mesh.rates.fertility @ on_mesh.start
    return history


def march(on_mesh: Discretisation, management: Management, engine: str) -> Iterator[Leg]:
    solver, harvest = on_mesh.mesh.scheme.solver(on_mesh, engine), on_mesh.gear.harvest(management)
    latest, history, edges = on_mesh.start, starting_history(on_mesh), on_mesh.calendar.edges
    length = _FIPY_LEG_STEPS if engine == "fipy" else max(_LEG_VALUES // latest.size, 32)
    for first in range(0, on_mesh.steps, length):
        last = min(first + length, on_mesh.steps)
        fish = np.empty((last - first + 1, latest.size))
        fish[0] = latest
        leg = Leg(slice(first, last), fish, *harvest(edges[first : last + 1]), history)
        solver.solve(leg)
        if not history.sweeps[leg.steps].all():
            raise unsettled(edges[first + history.sweeps[leg.steps].argmin()], "crowding")
        check_sound(fish, edges[last], on_mesh.mesh.scheme.negative_share)
        latest = fish[-1]
        announce(f"Solving {latest.size} cells ({engine})", last, on_mesh.steps)
        effort = history.effort[leg.steps, None]
        yield leg if (effort == 1).all() else replace(leg, catch=leg.catch.times(effort))


def check_sound(fish: Array, time: float, negative_share: float = 0.0) -> None:
    # Arithmetic on numbers below 1e-290 has too few digits to keep their sign.
    if not fish.min() > -1e-290 and np.isfinite(fish).all():
        is_sound = (np.minimum(fish, 0.0).sum(1) >= -negative_share * fish.sum(1)).all()
    else:
        is_sound = np.isfinite(fish[-1]).all()
    if not is_sound:
        raise SolverError(
            f"The density became negative or not finite by year {time:.3g}. "
            "Use the limited scheme, or more cells."
        )
