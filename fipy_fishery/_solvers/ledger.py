"""The accounts of a run: where the fish went, what they earned, and the state at stored times."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from .._laws.bins import running_total
from .._laws.management import Management
from .._laws.market import price_factor
from .._laws.tally import Tally, overheads
from .._types import Array, Values
from .discretisation import Discretisation, Leg
from .exposure import summed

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


def _stacked(items: Iterable[Values], like: Array) -> Array:
    return np.array(
        [
            item if np.shape(item) == like.shape else np.broadcast_to(item, like.shape)
            for item in items
        ]
    )


def landings(on_mesh: Discretisation, leg: Leg) -> tuple[Array, Array]:
    """Weight and revenue a year in each step, at the case's own prices."""
    rates = np.array([leg.catch.weight, leg.catch.revenue])
    weight, revenue = (
        on_mesh.mesh.scheme.exposure(on_mesh, leg).totals(rates)[0] / on_mesh.calendar.dt[leg.steps]
    )
    return weight, revenue


def earnings(on_mesh: Discretisation, legs: Iterable[Leg], objective: Tally) -> float:
    """Discounted, without overheads."""
    total, market = 0.0, on_mesh.rates.market
    for leg in legs:
        catch = leg.catch
        if market.flexibility:
            catch = catch._replace(
                revenue=catch.revenue * price_factor(market, landings(on_mesh, leg)[0])[:, None]
            )
        worth = np.atleast_2d(catch.worth(objective))[None]
        total += on_mesh.mesh.scheme.exposure(on_mesh, leg).totals(worth)[1].sum()
    return float(total)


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
        effort = management.fishing_rate * calendar.effort * calendar.dt
        if (market := on_mesh.rates.market).flexibility:
            price = price_factor(market, Tally(*self._taken).weight / calendar.dt)
            for sums in (self._taken, self._earned):
                Tally(*sums).revenue[:] *= price
        self.taken = self._with_overheads(Tally(*self._taken), effort, calendar.stocked)
        self.earned = self._with_overheads(
            Tally(*self._earned), effort * calendar.discount, calendar.stocked * calendar.discount
        )

    def _with_overheads(self, tally: Tally, effort: Array, stocked: Array) -> Tally:
        return tally._replace(
            cost=tally.cost + overheads(self.on_mesh.laws, self.management, effort, stocked)
        )

    def _enter(self, leg: Leg) -> None:
        on_mesh, steps, catch = self.on_mesh, leg.steps, _stacked(leg.catch, leg.catch.killed)
        exposure = on_mesh.mesh.scheme.exposure(on_mesh, leg)
        self._taken[:, steps], self._earned[:, steps] = exposure.totals(catch)
        (natural,), _ = exposure.totals(on_mesh.rates.mortality[None, None])
        self._died[steps] = natural + exposure.crowded_out
        self._opening[:, steps] = summed(catch, leg.fish[:-1])
        self._closing[:, steps] = summed(catch, leg.fish[1:])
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
        effort = self.management.fishing_rate * calendar.effort[step]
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
            "fish_caught": self.taken.caught.sum(),
            "fish_landed_illegally": self.taken.illegal.sum(),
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
