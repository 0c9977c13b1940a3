"""The record of a run: where the fish went, what they earned, and the state at stored times."""

from collections.abc import Iterable, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from .._laws.accounts import Accounts, Inputs, close_accounts, no_inputs, prices_at, take_of
from .._laws.bins import middles, running_total
from .._laws.management import Management
from .._laws.tally import Tally
from .._numbers import TRACE
from .._types import Array, Indices
from .discretisation import Discretisation
from .history import History
from .legs import Leg, Takes
from .samples import Samples

_WATCHED = 2000  # times at which the settling of crowding and population is looked at
_SETTLED = 0.01  # share of the final value


def _joined(by_leg: Sequence[list[Tally]]) -> list[Tally]:
    """Each fleet's tally over all steps, from each leg's tallies by fleet."""
    by_fleet = zip(*by_leg, strict=True)
    return [Tally(*np.concatenate(legs, axis=1)) for legs in by_fleet]


def _whole(by_leg: Sequence[Takes]) -> Takes:
    return Takes(
        taken=_joined([leg.taken for leg in by_leg]), earned=_joined([leg.earned for leg in by_leg])
    )


def summed(by_step: Tally) -> Tally:
    return Tally(*(float(np.sum(item)) for item in by_step))


class Books(NamedTuple):
    """Accounts by step."""

    plain: Accounts
    discounted: Accounts


def _books(
    on_mesh: Discretisation, management: Management, takes: Takes, whole: Takes, inputs: Inputs
) -> Books:
    """The books of `takes`, which may be part of the `whole`, whose landings move the prices."""
    calendar = on_mesh.calendar
    prices = prices_at(on_mesh.laws, [take.weight / calendar.dt for take in whole.taken])
    close = partial(close_accounts, on_mesh.laws, management)
    return Books(
        close(takes.taken, prices, inputs),
        close(takes.earned, prices, inputs.times(calendar.discount)),
    )


def _paid_rates(management: Management, history: History) -> Array:
    """The fishing rates that are paid for, by fleet and step."""
    return (history.paid_effort * [rule.fishing_rate for rule in management.fleets]).T


def _inputs(on_mesh: Discretisation, management: Management, history: History) -> Inputs:
    calendar = on_mesh.calendar
    return Inputs(
        fishing=_paid_rates(management, history) * calendar.dt,
        stocked=calendar.stocked,
        crowding=middles(history.crowding) * calendar.dt,
    )


def discounted_totals(
    on_mesh: Discretisation, management: Management, legs: Iterable[Leg]
) -> Tally:
    """The totals of a `Ledger`, without the rest of it."""
    by_leg = []
    for leg in legs:
        by_leg.append(leg.takes)
    takes = _whole(by_leg)
    inputs = _inputs(on_mesh, management, leg.history)
    return summed(_books(on_mesh, management, takes, takes, inputs).discounted.total)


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
        by_leg = []
        of_sexes = []
        shapes = []
        for leg in legs:
            self._count_fish(leg)
            by_leg.append(leg.takes)
            of_sexes.append(leg.of_sexes)
            by_fleet = zip(leg.catches, leg.exposed_fish, strict=True)
            shapes.append([self._shape(catch.tally, fish, leg) for catch, fish in by_fleet])
        self.history = leg.history
        self.last_fish = leg.last_fish
        self.last_catches = leg.catches
        takes = _whole(by_leg)
        self._takes = takes.taken
        self._shapes = _joined(shapes)
        inputs = _inputs(on_mesh, management, self.history)
        self.books = _books(on_mesh, management, takes, takes, inputs)
        self.books_of_sexes = [
            _books(on_mesh, management, _whole(own), takes, no_inputs(on_mesh.laws))
            for own in zip(*of_sexes, strict=True)
        ]

    def _count_fish(self, leg: Leg) -> None:
        self._died += leg.died.sum()
        self._population[leg.steps.start : leg.steps.stop + 1] = leg.fish.sum(1)
        stored = self.fish[self._samples.within(leg.steps)]
        np.maximum(self._samples.of(leg.fish, leg.steps), 0.0, out=stored)

    def _shape(self, catch: Tally, fish: Array, leg: Leg) -> Tally:
        """The catch at each of the leg's stored times, over the mean of that at its step's ends."""
        chosen = self._samples.within(leg.steps)
        rows = self._samples.step[chosen] - leg.steps.start
        own = _rows_of(catch, rows)
        opening = np.array(take_of(own, fish[rows]))
        closing = np.array(take_of(own, fish[rows + 1]))
        between = opening + self._samples.share[chosen] * (closing - opening)
        mean = (opening + closing) / 2
        return Tally(*((between + TRACE) / (mean + TRACE)))

    @property
    def taken(self) -> Tally:
        """All fleets' tally, by step."""
        return self.books.plain.total

    @property
    def earned(self) -> Tally:
        """All fleets' discounted tally, by step."""
        return self.books.discounted.total

    @cached_property
    def totals(self) -> Tally:
        """All fleets' discounted tally, over the run."""
        return summed(self.earned)

    def so_far(self, by_step: Array) -> Array:
        """The sum from time 0 to each stored time."""
        return np.interp(self.times, self.on_mesh.calendar.edges, running_total(by_step))

    def per_year(self, by_step: Array) -> Array:
        """The mean rate in the step of each stored time."""
        return (by_step / self.on_mesh.calendar.dt)[..., self._samples.step]

    @cached_property
    def rates(self) -> Accounts:
        """The rates at the stored times. They follow the fish, but each step's mean is its take.

        Under heavy fishing, the fish left at the end of a step would understate it.
        """
        calendar = self.on_mesh.calendar
        means = [Tally(*self.per_year(np.array(take))) for take in self._takes]
        takes = [Tally(*np.multiply(*pair)) for pair in zip(means, self._shapes, strict=True)]
        inputs = Inputs(
            fishing=_paid_rates(self.management, self.history)[:, self._samples.step],
            stocked=self.per_year(calendar.stocked),
            crowding=self.fish @ self.on_mesh.rates.crowding,
        )
        prices = prices_at(self.on_mesh.laws, [mean.weight for mean in means])
        return close_accounts(self.on_mesh.laws, self.management, takes, prices, inputs)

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
