"""A run of the state equation on either engine, leg by leg."""

from collections.abc import Iterator

import numpy as np

from .._errors import SolverError
from .._laws.accounts import take_of
from .._laws.kinds import FEMALE, MALE
from .._laws.management import Management
from .._laws.tally import EVERYTHING, Tally
from .._mesh.gear import Catch
from .._progress import announce
from .._types import Array, Flags
from .discretisation import Discretisation
from .history import History
from .legs import Fished, Leg, Passage, Takes
from .picard import unsettled
from .waters import Water, water_of

_LEG_VALUES = 2**17  # few enough to stay in cache
_FEWEST_LEG_STEPS = 32
_FIPY_LEG_STEPS = 16  # few enough to show progress
_SIGNLESS = 1e-290  # arithmetic on smaller numbers has too few digits to keep their sign


def march(
    on_mesh: Discretisation, management: Management, engine: str, counted: Tally = EVERYTHING
) -> Iterator[Leg]:
    """The legs of a run. Only the items that are not 0 in `counted` are added up."""
    water = water_of(on_mesh, management, engine)
    return march_on(water, management, on_mesh.start, range(on_mesh.steps), counted)


def march_on(
    water: Water, management: Management, latest: Array, within: range, counted: Tally = EVERYTHING
) -> Iterator[Leg]:
    """The same for some steps only, from the `latest` fish."""
    on_mesh = water.on_mesh
    engine = water.engine
    history = water.history
    harvest = on_mesh.fleets.harvest(management)
    length = min(_leg_steps(on_mesh, engine), len(within))
    years, discounted_years = np.empty((2, length, *latest.shape))
    sexes = _cells_of_sexes(on_mesh) if counted is EVERYTHING else []
    for first in within[::length]:
        count = min(length, within.stop - first)
        steps = slice(first, first + count)
        catches = harvest(on_mesh.calendar.edges[first : steps.stop + 1])
        fishing = on_mesh.fishing(catches)
        passage = Passage(
            first, np.empty((count + 1, *latest.shape)), years[:count], discounted_years[:count]
        )
        passage.fish[0] = latest
        water.solve(passage, fishing)
        fish = water.total(passage.fish)
        _check_leg(on_mesh, steps, fish, history)
        announce(f"Solving {latest.size} cells ({engine})", steps.stop, on_mesh.steps)
        fished = water.fished(passage.years, steps)
        both = fished, water.fished(passage.discounted_years, steps)
        takes = _takes(catches, counted, *both)
        of_sexes = [_takes(_only(catches, own), counted, *both) for own in sexes]
        died = water.total(passage.years) @ on_mesh.rates.mortality + history.crowded_out[steps]
        latest = passage.fish[-1]
        exposed = water.exposed(passage.fish)
        yield Leg(
            steps, fish, catches, fishing, takes, of_sexes, died, history, exposed, latest, fished
        )


def _leg_steps(on_mesh: Discretisation, engine: str) -> int:
    if engine == "fipy":
        return _FIPY_LEG_STEPS
    return max(_LEG_VALUES // on_mesh.start.size, _FEWEST_LEG_STEPS)


def _cells_of_sexes(on_mesh: Discretisation) -> list[Flags]:
    biology = on_mesh.laws.biology
    return [on_mesh.cells.kinds.sex == sex for sex in (FEMALE, MALE) if biology.has_sexes]


def _only(catches: list[Catch], cells: Flags) -> list[Catch]:
    return [catch._replace(tally=catch.tally.times(cells)) for catch in catches]


def _takes(
    catches: list[Catch], counted: Tally, plain: list[Fished], discounted: list[Fished]
) -> Takes:
    def over(by_fleet: list[Fished]) -> list[Tally]:
        return [
            take_of(catch.tally.only(counted), years).times(effort)
            for catch, (years, effort) in zip(catches, by_fleet, strict=True)
        ]

    return Takes(over(plain), over(discounted))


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
