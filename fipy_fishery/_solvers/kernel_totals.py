"""Many constant rules by the limited scheme, keeping only what their totals need."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._laws.management import Management
from .._laws.tally import Tally, overheads
from .._mesh.calendar import Calendar
from .._mesh.rates import CellRates
from .._types import Array
from .discretisation import Discretisation
from .jit import kernel, part
from .kernel_limited import Scratch, Step, new_scratch, set_deaths, spared, take_step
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


@kernel
def _expose(
    rates: CellRates,
    calendar: Calendar,
    outlook: Outlook,
    history: History,
    scratch: Scratch,
    starts: Array,
    spare: Array,
    killed: Array,
    landed: Array,
    exposure: Array,
) -> int:
    """Each rule's discounted years lived in each cell. Gives a step that did not settle, or -1."""
    for rule in range(len(killed)):
        fish, new = starts[rule], spare
        for k in range(calendar.dt.size):
            if k == 0 or calendar.dt[k] != calendar.dt[k - 1]:
                set_deaths(rates, scratch, killed[rule], calendar.dt[k])
            step = Step(rates, calendar, history, scratch, k, new)
            if not take_step(step, fish, outlook.tolerance):
                return k
            ends = k % _CHECK_EVERY == 0 and _is_settled(
                fish, new, landed[rule], outlook.allowed_change[k]
            )
            early = calendar.early_discount[k] + ends * outlook.early_discount[k]
            late = calendar.late_discount[k] + ends * outlook.late_discount[k]
            _add_exposure(step, fish, early, late, exposure[rule])
            if ends:
                break
            fish, new = new, fish
    return -1


def batch_totals(on_mesh: Discretisation, rules: Sequence[Management], within: float) -> Tally:
    """Discounted, by rule. A run stops once the rest of it is known `within` this share."""
    calendar, catch = on_mesh.calendar, on_mesh.gear.under_limits(rules)
    starts, exposure = on_mesh.start[None].repeat(len(rules), 0), np.zeros_like(catch.killed)
    workings = starting_history(on_mesh), new_scratch(on_mesh), starts, on_mesh.start.copy()
    outlook = _outlook(on_mesh, within)
    stuck = _expose(
        on_mesh.rates, calendar, outlook, *workings, catch.killed, catch.weight, exposure
    )
    if stuck >= 0:
        raise unsettled(calendar.edges[stuck], "crowding")
    check_sound(exposure, calendar.edges[-1])
    totals = Tally(*(np.einsum("rc,rc->r", rate, exposure) for rate in catch))
    effort = np.array([rule.effort for rule in rules]) * (calendar.dt @ calendar.discount)
    fixed = overheads(on_mesh.laws, rules[0], effort, calendar.stocked @ calendar.discount)
    return totals._replace(cost=totals.cost + fixed, crowding=exposure @ on_mesh.rates.crowding)
