"""The accounts of a run: where the fish went, what they earned, and the state at stored times."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from .._laws.bins import running_total
from .._laws.management import Management
from .._laws.tally import Tally, overheads
from .._types import Array
from .discretisation import Discretisation, Leg

_WATCHED = 2000  # times at which the settling of crowding and population is looked at


class Samples:
    """Picks the stored times out of values known at the edges of steps."""

    def __init__(self, times: Array, on_mesh: Discretisation) -> None:
        position = np.interp(times, on_mesh.calendar.edges, np.arange(on_mesh.steps + 1))
        self.step = np.minimum((position + 1e-9).astype(int), on_mesh.steps - 1)
        self.share = np.maximum(position - self.step, 0.0)

    def within(self, steps: slice) -> slice:
        return slice(*np.searchsorted(self.step, (steps.start, steps.stop)))

    def of(self, values: Array, steps: slice) -> Array:
        """From a leg's values by edge and cell, those of its own stored times."""
        chosen = self.within(steps)
        step, share = self.step[chosen] - steps.start, self.share[chosen, None]
        before, between = values[step], values[step + 1]  # in place, as these are large
        between -= before
        between *= share
        between += before
        return between


def _summed(rates: Array, fish: Array) -> Array:
    """By item and step, from rates by item, row and cell, and fish by step and cell."""
    return rates[:, 0] @ fish.T if rates.shape[1] == 1 else np.einsum("ikc,kc->ik", rates, fish)


def earnings(on_mesh: Discretisation, legs: Iterable[Leg], objective: Tally) -> float:
    """Discounted, without overheads."""
    return sum(
        float(
            _summed((leg.catch.worth(objective) * end.years)[None], end.fish)[0]
            @ end.discounted_share
        )
        for leg in legs
        for end in on_mesh.mesh.scheme.exposure(on_mesh, leg).ends
    )


class Ledger:
    def __init__(
        self, on_mesh: Discretisation, management: Management, legs: Iterable[Leg], times: Array
    ) -> None:
        self.on_mesh, self.management, self.times = on_mesh, management, times
        self._samples, steps = Samples(times, on_mesh), on_mesh.steps
        self.fish = np.empty((times.size, on_mesh.cells.size))  # at the stored times
        self._population, self._died = np.empty(steps + 1), np.empty(steps)
        # By item of a Tally and step: as it is, discounted, and as rates at the step's two ends.
        self._taken, self._earned, self._opening, self._closing = np.zeros(
            (4, len(Tally._fields), steps)
        )
        for leg in legs:
            self._enter(leg)
        self.history, calendar = leg.history, on_mesh.calendar
        effort = management.effort * calendar.dt
        self.taken = self._with_overheads(Tally(*self._taken), effort, calendar.stocked)
        self.earned = self._with_overheads(
            Tally(*self._earned), effort * calendar.discount, calendar.stocked * calendar.discount
        )

    def _with_overheads(self, tally: Tally, effort: Array, stocked: Array) -> Tally:
        return tally._replace(
            cost=tally.cost + overheads(self.on_mesh.laws, self.management, effort, stocked)
        )

    def _enter(self, leg: Leg) -> None:
        on_mesh, steps, catch = self.on_mesh, leg.steps, np.array(leg.catch)
        exposure = on_mesh.mesh.scheme.exposure(on_mesh, leg)
        Tally(*catch).crowding[:] = on_mesh.rates.crowding
        self._died[steps] = exposure.crowded_out
        for end in exposure.ends:
            sums = _summed(catch * end.years, end.fish)
            self._taken[:, steps] += sums * end.share
            self._earned[:, steps] += sums * end.discounted_share
            self._died[steps] += (
                end.share * _summed((on_mesh.rates.mortality * end.years)[None], end.fish)[0]
            )
        self._opening[:, steps] = _summed(catch, leg.fish[:-1])
        self._closing[:, steps] = _summed(catch, leg.fish[1:])
        self._population[steps.start : steps.stop + 1] = leg.fish.sum(1)
        np.maximum(
            self._samples.of(leg.fish, steps), 0.0, out=self.fish[self._samples.within(steps)]
        )

    @cached_property
    def totals(self) -> Tally:
        """Discounted."""
        return Tally(*(float(values.sum()) for values in self.earned))

    def so_far(self, by_step: Array) -> Array:
        """The sum from time 0 to each stored time."""
        return np.interp(self.times, self.on_mesh.calendar.edges, running_total(by_step))

    def per_year(self, by_step: Array) -> Array:
        """In the step of each stored time."""
        return (by_step / self.on_mesh.calendar.dt)[self._samples.step]

    @property
    def rates(self) -> Tally:
        """At the stored times. They follow the fish, scaled so that each step's mean is its take.

        Under heavy fishing, the fish left at the end of a step would understate it.
        """
        step, share, calendar = self._samples.step, self._samples.share, self.on_mesh.calendar
        opening, closing, dt = self._opening[:, step], self._closing[:, step], calendar.dt[step]
        shape = (opening + share * (closing - opening) + 1e-250) / (
            (opening + closing) / 2 + 1e-250
        )
        rates = Tally(*(self._taken[:, step] / dt * shape))
        effort = np.full(step.size, self.management.effort)
        return self._with_overheads(rates, effort, calendar.stocked[step] / dt)

    def fish_accounts(self) -> dict[str, float]:
        history, landed = self.history, self.taken.landed.sum()
        came = {
            "fish_at_start": self._population[0],
            "fish_in": (history.wild + history.stocked).sum(),
        }
        went = {
            "fish_died": self._died.sum(),
            "fish_landed": landed,
            "fish_dead_releases": self.taken.dead_releases.sum(),
            "fish_grew_out": history.outgrown.sum(),
        }
        entered = sum(came.values())
        missing = abs(entered - sum(went.values()) - self._population[-1])
        rest = {
            "fish_stocked": self.on_mesh.calendar.stocked.sum(),
            "balance_error": missing / (entered or 1.0),
        }
        return {name: float(value) for name, value in (came | went | rest).items()}

    def settling_times(self) -> list[float]:
        """From when crowding and population stay within 1% of their final values."""
        edges = self.on_mesh.calendar.edges
        times, found = np.linspace(0.0, edges[-1], _WATCHED), []
        for levels in (self.history.crowding, self._population):
            outside = np.abs(np.interp(times, edges, levels) - levels[-1]) > 0.01 * levels[-1]
            found.append(float(times[np.flatnonzero(outside)[-1] + 1]) if outside.any() else 0.0)
        return found
