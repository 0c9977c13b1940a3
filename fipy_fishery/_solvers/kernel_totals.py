"""Many constant rules by the limited scheme, keeping only what their totals need."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._laws.management import Management
from .._laws.market import price_factor
from .._laws.tally import Tally, overheads
from .._mesh.calendar import Calendar
from .._mesh.rates import CellRates
from .._types import Array, Values
from .discretisation import Discretisation
from .jit import kernel, part
from .kernel_limited import Scratch, Step, new_scratch, set_fishing, spared, take_step
from .march import check_sound, starting_history
from .picard import STATE_TOLERANCE, unsettled
from .step import History

_CHECK_EVERY = 8  # steps


class Outlook(NamedTuple):
    """By step, what a run that settled there would still have before it."""

    early_discount: Array  # summed over the later steps
    late_discount: Array
    allowed_change: Array  # in the step, as a share of the fish, for the run to count as settled
    tolerance: float  # of the Picard sweeps


@lru_cache(8)
def _outlook(on_mesh: Discretisation, within: float) -> Outlook:
    """A change that went on in every later step would move the totals by less than `within`."""

    def later(values: Array) -> Array:
        return values.sum() - values.cumsum()

    calendar = on_mesh.calendar
    weights = calendar.discount * calendar.dt
    allowed = within * weights.sum() / (np.abs(later(later(weights))) + 1e-300)
    # With a delay, a change may be on its way though none shows.
    allowed[: on_mesh.steps if on_mesh.rates.recruitment.delay else calendar.first_calm_step] = 0.0
    return Outlook(
        later(calendar.early_discount),
        later(calendar.late_discount),
        allowed,
        max(within / 3, STATE_TOLERANCE),
    )


@part
def _add_exposure(step: Step, fish: Array, early: float, late: float, exposure: Array) -> None:
    rates, scratch = step.rates, step.scratch
    crowding, dt = step.history.felt_crowding[step.k], step.calendar.dt[step.k]
    for i in range(fish.size):
        before = fish[i] * spared(rates, crowding, rates.length[i], dt)
        exposure[i] += (early * before + late * scratch.moved[i]) * scratch.lived[i]


@part
def _is_settled(fish: Array, new: Array, landed: Array, allowed: float) -> bool:
    """In number, and among the fish that are landed, which may be few."""
    change = total = landed_change = landed_total = 0.0
    for i in range(fish.size):
        change, total = change + abs(new[i] - fish[i]), total + new[i]
        landed_change += landed[i] * abs(new[i] - fish[i])
        landed_total += landed[i] * new[i]
    return change < allowed * total and landed_change < allowed * landed_total


@part
def _price(step: Step, fish: Array, weight: Array) -> float:
    """As a multiple of the case's prices, at this step's landings."""
    rates, scratch, dt, landed = step.rates, step.scratch, step.calendar.dt[step.k], 0.0
    for i in range(fish.size):
        before = fish[i] * spared(rates, step.history.felt_crowding[step.k], rates.length[i], dt)
        landed += weight[i] * (before + scratch.moved[i]) * scratch.lived[i]
    return price_factor(rates.market, landed * step.history.effort[step.k] / dt)


class _Batch(NamedTuple):
    """By rule and cell."""

    fish: Array  # at the start
    killed: Array
    legal: Array
    weight: Array
    fished_years: Array  # discounted, and filled in by the kernel
    priced_years: Array  # the same, times the price where that moves


@kernel
def _expose(
    rates: CellRates,
    calendar: Calendar,
    outlook: Outlook,
    history: History,
    scratch: Scratch,
    spare: Array,
    batch: _Batch,
) -> int:
    """Gives a step that did not settle, or -1."""
    for rule in range(len(batch.fish)):
        fish, new, killed, legal, weight = (
            batch.fish[rule],
            spare,
            batch.killed[rule],
            batch.legal[rule],
            batch.weight[rule],
        )
        for k in range(calendar.dt.size):
            step = Step(rates, calendar, history, scratch, k, new)
            set_fishing(step, fish, killed, legal, k == 0)
            if not take_step(step, fish, outlook.tolerance):
                return k
            ends = k % _CHECK_EVERY == 0 and _is_settled(
                fish, new, weight, outlook.allowed_change[k]
            )
            early = history.effort[k] * (
                calendar.early_discount[k] + ends * outlook.early_discount[k]
            )
            late = history.effort[k] * (calendar.late_discount[k] + ends * outlook.late_discount[k])
            _add_exposure(step, fish, early, late, batch.fished_years[rule])
            if rates.market.flexibility:
                price = _price(step, fish, weight)
                _add_exposure(step, fish, price * early, price * late, batch.priced_years[rule])
            if ends:
                break
            fish, new = new, fish
    return -1


def _total(rates: Values, years: Array) -> Array:
    if np.ndim(rates) == 2:
        return np.einsum("rc,rc->r", rates, years)
    return years @ rates if np.ndim(rates) else np.zeros(len(years))  # an item that is not in use


def batch_totals(on_mesh: Discretisation, rules: Sequence[Management], within: float) -> Tally:
    """Discounted, by rule. A run stops once the rest of it is known `within` this share."""
    calendar, rates, (catch, legal) = (
        on_mesh.calendar,
        on_mesh.rates,
        on_mesh.gear.under_limits(rules),
    )
    starts, fished = on_mesh.start[None].repeat(len(rules), 0), np.zeros(legal.shape)
    priced = np.zeros(legal.shape) if rates.market.flexibility else fished
    batch = _Batch(starts, catch.killed, legal, catch.weight, fished, priced)
    workings = starting_history(on_mesh), new_scratch(on_mesh), on_mesh.start.copy()
    if (stuck := _expose(rates, calendar, _outlook(on_mesh, within), *workings, batch)) >= 0:
        raise unsettled(calendar.edges[stuck], "crowding")
    check_sound(fished, calendar.edges[-1])
    totals = Tally(*(_total(item, priced if item is catch.revenue else fished) for item in catch))
    effort = np.array([rule.fishing_rate for rule in rules]) * (
        calendar.dt * calendar.effort @ calendar.discount
    )
    return totals._replace(
        cost=totals.cost
        + overheads(on_mesh.laws, rules[0], effort, calendar.stocked @ calendar.discount)
    )
