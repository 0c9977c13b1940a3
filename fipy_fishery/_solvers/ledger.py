"""The record of a run: where the fish went, what they earned, and the state at stored times."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from .._laws.accounts import Accounts, Inputs, close_accounts, take_of
from .._laws.bins import middles, running_total
from .._laws.management import Management
from .._laws.tally import Tally
from .._numbers import TRACE
from .._types import Array, Indices, Values
from .discretisation import Discretisation
from .history import History
from .legs import Leg
from .samples import Samples

_WATCHED = 2000  # times at which the settling of crowding and population is looked at
_SETTLED = 0.01  # share of the final value


def _joined(by_leg: Sequence[list[Tally]]) -> list[Tally]:
    """Each fleet's tally over all steps, from each leg's tallies by fleet."""
    return [Tally(*np.concatenate(own, axis=1)) for own in zip(*by_leg, strict=True)]


def _accounts(
    on_mesh: Discretisation,
    management: Management,
    history: History,
    takes: list[Tally],
    taken: list[Tally],
    discount: Values,
) -> Accounts:
    """The accounts by step. `takes` have been discounted so, and `taken` have not."""
    calendar = on_mesh.calendar
    inputs = Inputs(
        fishing=management.fishing_rate * calendar.effort * calendar.dt * discount,
        stocked=calendar.stocked * discount,
        crowding=middles(history.crowding) * calendar.dt * discount,
    )
    landings = [take.weight / calendar.dt for take in taken]
    return close_accounts(on_mesh.laws, management, takes, landings, inputs)


def discounted_totals(
    on_mesh: Discretisation, management: Management, legs: Iterable[Leg]
) -> Tally:
    """The totals of a `Ledger`, without the rest of it."""
    taken = []
    earned = []
    for leg in legs:
        taken.append(leg.taken)
        earned.append(leg.earned)
    discount = on_mesh.calendar.discount
    by_step = _accounts(on_mesh, management, leg.history, _joined(earned), _joined(taken), discount)
    return Tally(*np.sum(by_step.total, axis=1).tolist())


class Ledger:
    def __init__(
        self, on_mesh: Discretisation, management: Management, legs: Iterable[Leg], times: Array
    ) -> None:
        self.on_mesh = on_mesh
        self.management = management
        self.times = times
        self.fish = np.empty((times.size, on_mesh.cells.size))  # at the stored times
        self._samples = Samples(times, on_mesh)
        self._population = np.empty(on_mesh.steps + 1)
        self._died = 0.0
        taken = []
        earned = []
        shapes = []
        for leg in legs:
            self._count_fish(leg)
            taken.append(leg.taken)
            earned.append(leg.earned)
            shapes.append([self._shape(catch.tally, leg) for catch in leg.catches])
        self.history = leg.history
        self._takes = _joined(taken)
        self._shapes = _joined(shapes)
        run = (on_mesh, management, self.history)
        self.accounts = _accounts(*run, self._takes, self._takes, 1.0)
        discount = on_mesh.calendar.discount
        self.discounted_accounts = _accounts(*run, _joined(earned), self._takes, discount)

    def _count_fish(self, leg: Leg) -> None:
        self._died += leg.died.sum()
        self._population[leg.steps.start : leg.steps.stop + 1] = leg.fish.sum(1)
        stored = self.fish[self._samples.within(leg.steps)]
        np.maximum(self._samples.of(leg.fish, leg.steps), 0.0, out=stored)

    def _shape(self, catch: Tally, leg: Leg) -> Tally:
        """The catch at each of the leg's stored times, over the mean of that at its step's ends."""
        chosen = self._samples.within(leg.steps)
        rows = self._samples.step[chosen] - leg.steps.start
        own = _rows_of(catch, rows)
        opening = np.array(take_of(own, leg.fish[rows]))
        closing = np.array(take_of(own, leg.fish[rows + 1]))
        between = opening + self._samples.share[chosen] * (closing - opening)
        return Tally(*(between + TRACE) / ((opening + closing) / 2 + TRACE))

    @property
    def taken(self) -> Tally:
        """All fleets' tally, by step."""
        return self.accounts.total

    @property
    def earned(self) -> Tally:
        """All fleets' discounted tally, by step."""
        return self.discounted_accounts.total

    @cached_property
    def totals(self) -> Tally:
        """All fleets' discounted tally, over the run."""
        return Tally(*np.sum(self.earned, axis=1).tolist())

    def so_far(self, by_step: Array) -> Array:
        """The sum from time 0 to each stored time."""
        return np.interp(self.times, self.on_mesh.calendar.edges, running_total(by_step))

    def per_year(self, by_step: Array) -> Array:
        """The mean rate in the step of each stored time."""
        return (by_step / self.on_mesh.calendar.dt)[..., self._samples.step]

    @property
    def rates(self) -> Tally:
        """The rates at the stored times. They follow the fish, but each step's mean is its take.

        Under heavy fishing, the fish left at the end of a step would understate it.
        """
        calendar = self.on_mesh.calendar
        means = [Tally(*self.per_year(np.array(take))) for take in self._takes]
        takes = [Tally(*np.multiply(*pair)) for pair in zip(means, self._shapes, strict=True)]
        inputs = Inputs(
            fishing=self.management.fishing_rate * calendar.effort[self._samples.step],
            stocked=self.per_year(calendar.stocked),
            crowding=self.fish @ self.on_mesh.rates.crowding,
        )
        landings = [mean.weight for mean in means]
        return close_accounts(self.on_mesh.laws, self.management, takes, landings, inputs).total

    def fish_accounts(self) -> dict[str, float]:
        history = self.history
        came = {
            "fish_at_start": self._population[0],
            "fish_in": (history.wild + history.stocked).sum(),
        }
        went = {
            "fish_died": self._died,
            "fish_landed": self.taken.landed.sum(),
            "fish_dead_releases": self.taken.dead_releases.sum(),
            "fish_grew_out": history.outgrown.sum(),
        }
        entered = sum(came.values())
        missing = abs(entered - sum(went.values()) - self._population[-1])
        rest = {
            "fish_caught": self.taken.caught.sum(),
            "fish_landed_illegally": self.taken.illegal.sum(),
            "fish_stocked": self.on_mesh.calendar.stocked.sum(),
            "balance_error": missing / (entered or 1.0),
        }
        return {name: float(value) for name, value in (came | went | rest).items()}

    def settling_times(self) -> list[float]:
        """The times from which crowding and population stay near their final values."""
        edges = self.on_mesh.calendar.edges
        times = np.linspace(0.0, edges[-1], _WATCHED)
        found = []
        for levels in (self.history.crowding, self._population):
            outside = np.abs(np.interp(times, edges, levels) - levels[-1]) > _SETTLED * levels[-1]
            found.append(float(times[np.flatnonzero(outside)[-1] + 1]) if outside.any() else 0.0)
        return found


def _rows_of(catch: Tally, rows: Indices) -> Tally:
    """An item with one row for all steps stays as it is."""
    return Tally(*(item[rows] if np.ndim(item) == 2 and len(item) > 1 else item for item in catch))
