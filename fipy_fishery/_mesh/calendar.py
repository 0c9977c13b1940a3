"""The time steps, and what is released and discounted in each."""

from typing import NamedTuple

import numpy as np

from .._laws.bins import middles, rebin, running_total
from .._laws.curbs import Curbs
from .._laws.laws import Laws
from .._laws.management import Timing
from .._laws.recruitment import StockingPlan, in_season
from .._numbers import ROUND_OFF
from .._types import Array, Indices


class Steps(NamedTuple):
    edges: Array
    dt: Array  # exactly equal where steps are meant to be, unlike differences of the edges


class Calendar(NamedTuple):
    """Arrays by step, as the kernels take them."""

    edges: Array
    dt: Array
    stocked: Array  # fish released
    yearly_stocked: Array  # in the step's year
    recruitment_multiplier: Array
    # A delay before the middle of the step, counted in edges; and one after, counted in middles.
    spawned_at: Array
    entering_at: Array
    effort: Array  # by fleet too, as a multiple of the fishing rate
    curbs: Curbs
    early_discount: Array  # on what is landed in the first half of the step
    late_discount: Array

    @property
    def discount(self) -> Array:
        return (self.early_discount + self.late_discount) / 2

    @property
    def open_years(self) -> Array:
        """Each fleet's discounted years of effort."""
        return (self.dt * self.discount) @ self.effort

    @property
    def first_calm_step(self) -> int:
        """The step from which all steps are alike."""
        settings = np.array(
            [
                self.dt,
                self.stocked,
                self.yearly_stocked,
                *self.effort.T,
                self.recruitment_multiplier,
            ]
        )
        differs = np.abs(settings - settings[:, -1:]) > ROUND_OFF * settings[:, -1:]
        return int(np.flatnonzero(differs.any(0)).max(initial=-1)) + 1


def stretches(dates: Array, horizon: float) -> Array:
    """Edges from 0 to the horizon, between which nothing that people do changes."""
    inside = dates[(dates > ROUND_OFF) & (dates < horizon - ROUND_OFF)]
    return np.concatenate(([0.0], np.unique(inside.round(10)), [horizon]))


def even_steps(edges: Array, counts: Indices) -> Steps:
    """Each stretch cut into so many steps. A change inside a step would cost a scheme its order."""
    places = np.append(0, counts.cumsum())
    return Steps(
        np.interp(np.arange(places[-1] + 1), places, edges),
        (np.diff(edges) / counts).repeat(counts),
    )


def make_calendar(
    steps: Steps,
    laws: Laws,
    timing: Timing,
    curbs: Curbs,
    discounts: tuple[Array, Array],
    multipliers: Array | None,
) -> Calendar:
    """`multipliers` of all recruits are given by year, and are 1 after the last."""
    plan = laws.plan.replaced_by(timing.stocking)
    delay = laws.recruitment.delay
    times = middles(steps.edges)
    count = np.arange(steps.edges.size, dtype=np.float64)
    early_discount, late_discount = discounts
    return Calendar(
        edges=steps.edges,
        dt=steps.dt,
        stocked=_stocked(plan, steps),
        yearly_stocked=plan.yearly(times),
        recruitment_multiplier=_by_step(multipliers, steps),
        spawned_at=np.interp(times - delay, steps.edges, count) if delay else count[:-1] + 0.5,
        entering_at=np.interp(times + delay, np.append(times, steps.edges[-1]), count),
        effort=np.stack([in_season(season, times) for season in timing.seasons], 1)
        * timing.open_efforts,
        curbs=curbs,
        early_discount=early_discount,
        late_discount=late_discount,
    )


def _stocked(plan: StockingPlan, steps: Steps) -> Array:
    if not plan.varies:
        return plan.usual * steps.dt
    dates = stretches(plan.dates(steps.edges[-1]), steps.edges[-1])
    return rebin(plan.rate(middles(dates)) * np.diff(dates), dates, steps.edges)


def _by_step(by_year: Array | None, steps: Steps) -> Array:
    if by_year is None:
        return np.ones(steps.dt.size)
    extra = np.interp(steps.edges, np.arange(by_year.size + 1), running_total(by_year - 1))
    return np.maximum(1 + np.diff(extra) / steps.dt, 0.0)
