"""A run of the state equation on either engine, leg by leg."""

from collections.abc import Iterator

import numpy as np

from .._errors import SolverError
from .._laws.accounts import take_of
from .._laws.management import Management
from .._laws.tally import EVERYTHING, Tally
from .._mesh.gear import Catch
from .._progress import announce
from .._types import Array
from .discretisation import Discretisation
from .engines import forward_solver
from .history import History
from .legs import Leg, Passage
from .picard import unsettled

_LEG_VALUES = 2**17  # few enough to stay in cache
_FEWEST_LEG_STEPS = 32
_FIPY_LEG_STEPS = 16  # few enough to show progress
_SIGNLESS = 1e-290  # arithmetic on smaller numbers has too few digits to keep their sign


def march(
    on_mesh: Discretisation, management: Management, engine: str, counted: Tally = EVERYTHING
) -> Iterator[Leg]:
    """The legs of a run. Only the items that are not 0 in `counted` are added up."""
    solver = forward_solver(on_mesh, engine)
    harvest = on_mesh.fleets.harvest(management)
    history = on_mesh.new_history()
    latest = on_mesh.start
    length = _leg_steps(on_mesh, engine)
    years = np.empty((length, latest.size))
    discounted_years = np.empty((length, latest.size))
    for first in range(0, on_mesh.steps, length):
        count = min(length, on_mesh.steps - first)
        steps = slice(first, first + count)
        catches = harvest(on_mesh.calendar.edges[first : steps.stop + 1])
        fishing = on_mesh.fishing(catches)
        fish = np.empty((count + 1, latest.size))
        fish[0] = latest
        solver.solve(
            Passage(first, fish, years[:count], discounted_years[:count]), fishing, history
        )
        _check_leg(on_mesh, steps, fish, history)
        announce(f"Solving {latest.size} cells ({engine})", steps.stop, on_mesh.steps)
        effort = history.effort[steps]
        taken = _takes(catches, counted, years[:count], effort)
        earned = _takes(catches, counted, discounted_years[:count], effort)
        died = years[:count] @ on_mesh.rates.mortality + history.crowded_out[steps]
        latest = fish[-1]
        yield Leg(steps, fish, catches, fishing, taken, earned, died, history)


def _leg_steps(on_mesh: Discretisation, engine: str) -> int:
    if engine == "fipy":
        return _FIPY_LEG_STEPS
    return min(max(_LEG_VALUES // on_mesh.cells.size, _FEWEST_LEG_STEPS), on_mesh.steps)


def _takes(catches: list[Catch], counted: Tally, years: Array, effort: Array) -> list[Tally]:
    """Each fleet's take, by step. `effort` is by step and fleet."""
    return [
        take_of(catch.tally.only(counted), years).times(own_effort)
        for catch, own_effort in zip(catches, effort.T, strict=True)
    ]


def _check_leg(on_mesh: Discretisation, steps: slice, fish: Array, history: History) -> None:
    edges = on_mesh.calendar.edges
    if not history.sweeps[steps].all():
        raise unsettled(edges[steps.start + history.sweeps[steps].argmin()], "crowding")
    check_sound(fish, edges[steps.stop], on_mesh.resolution.scheme.negative_share)


def check_sound(fish: Array, time: float, negative_share: float = 0.0) -> None:
    """`fish` is by row and cell."""
    if not fish.min() > -_SIGNLESS and np.isfinite(fish).all():
        is_sound = (np.minimum(fish, 0.0).sum(-1) >= -negative_share * fish.sum(-1)).all()
    else:
        is_sound = np.isfinite(fish[-1]).all()
    if not is_sound:
        raise SolverError(
            f"The density became negative or not finite by year {time:.3g}. "
            "Use the limited scheme, or more cells."
        )
