"""The time steps, and what is released and discounted in each."""

from typing import NamedTuple

import numpy as np

from .._laws.bag import Trips
from .._laws.bins import middles, rebin, running_total
from .._laws.laws import Laws
from .._laws.management import Management
from .._laws.recruitment import in_season
from .._types import Array, Indices, Values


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
    effort: Array  # as a multiple of the fishing rate
    trips: Trips
    early_discount: Array  # on what is landed in the first half of the step
    late_discount: Array

    @property
    def discount(self) -> Array:
        return (self.early_discount + self.late_discount) / 2

    @property
    def first_calm_step(self) -> int:
        """From which all steps are alike."""
        settings = np.array(
            [
                self.dt,
                self.stocked,
                self.yearly_stocked,
                self.effort,
                self.recruitment_multiplier,
            ]
        )
        differs = np.abs(settings - settings[:, -1:]) > 1e-9 * settings[:, -1:]
        return int(np.flatnonzero(differs.any(0)).max(initial=-1)) + 1


def stretches(dates: Array, horizon: float) -> Array:
    """Edges from 0 to the horizon, between which nothing that people do changes."""
    inside = dates[(dates > 1e-9) & (dates < horizon - 1e-9)]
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
    management: Management,
    trips: Trips,
    discounts: tuple[Array, Array],
    multipliers: Array | None,
) -> Calendar:
    """`multipliers` of all recruits are given by year, and are 1 after the last."""
    plan, delay = laws.plan.replaced_by(management.stocking), laws.recruitment.delay
    stocked, by_step = plan.usual * steps.dt, np.ones(steps.dt.size)
    if plan.varies:
        dates = stretches(plan.dates(steps.edges[-1]), steps.edges[-1])
        stocked = rebin(plan.rate(middles(dates)) * np.diff(dates), dates, steps.edges)
    if multipliers is not None:
        years = np.arange(multipliers.size + 1)
        extra = np.interp(steps.edges, years, running_total(multipliers - 1))
        by_step = np.maximum(1 + np.diff(extra) / steps.dt, 0.0)
    times, count = middles(steps.edges), np.arange(steps.edges.size)
    effort = in_season(management.season, times) * management.open_effort
    spawned_at: Values = np.interp(times - delay, steps.edges, count) if delay else count[:-1] + 0.5
    entering_at = np.interp(times + delay, np.append(times, steps.edges[-1]), count)
    return Calendar(
        *steps,
        stocked,
        plan.yearly(times),
        by_step,
        spawned_at,
        entering_at,
        effort,
        trips,
        *discounts,
    )
