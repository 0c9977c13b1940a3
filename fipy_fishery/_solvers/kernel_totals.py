"""Many constant rules at fixed prices by the limited scheme, keeping only what totals need."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._laws.accounts import Inputs, close_accounts, take_of
from .._laws.management import Management
from .._laws.sums import CROWDING
from .._laws.tally import Tally
from .._numbers import ALMOST_ZERO
from .._types import Array
from .discretisation import Discretisation
from .jit import kernel, part
from .kernel_limited import Run, Step, new_scratch, spared, take_step
from .legs import Fishing, own_row
from .march import check_sound
from .picard import STATE_TOLERANCE, Picard, new_picard, unsettled

_CHECK_EVERY = 8  # steps
_SWEEPS_SHARE = 1 / 3  # of the allowed error, that the Picard sweeps may leave


class Outlook(NamedTuple):
    """What a run that settled in each step would still have before it."""

    early_discount: Array  # summed over the later steps
    late_discount: Array
    allowed_change: Array  # in the step, as a share of the fish, for the run to count as settled
    tolerance: float  # of the Picard sweeps


def _later(values: Array) -> Array:
    return values.sum() - values.cumsum()


def _outlook(on_mesh: Discretisation, within: float) -> Outlook:
    """A change that went on in every later step would move the totals by less than `within`."""
    calendar = on_mesh.calendar
    weights = calendar.discount * calendar.dt
    allowed = within * weights.sum() / (np.abs(_later(_later(weights))) + ALMOST_ZERO)
    # With a delay, a change may be on its way though none shows.
    allowed[: on_mesh.steps if on_mesh.rates.recruitment.delay else calendar.first_calm_step] = 0.0
    tolerance = max(_SWEEPS_SHARE * within, STATE_TOLERANCE)
    return Outlook(
        _later(calendar.early_discount), _later(calendar.late_discount), allowed, tolerance
    )


class _Batch(NamedTuple):
    """Arrays by rule. The last three are discounted, and are filled in by the kernel."""

    fish: Array  # by cell too, at the start
    landed: Array  # by cell too: weight, per fish and year
    fished_years: Array  # by fleet and cell too: the years lived times the effort
    paid_years: Array  # by fleet too: the effort that is paid for, times the years
    crowded_years: Array  # the crowding times the years


@part
def _add_years(step: Step, early: float, late: float, fished_years: Array) -> None:
    """`early` and `late` are the discounts on the two halves of the step."""
    rates, calendar, history, scratch = step.run
    crowding = history.felt_crowding[step.k]
    dt = calendar.dt[step.k]
    for fleet in range(len(fished_years)):
        effort = history.effort[step.k, fleet]
        total = fished_years[fleet]
        for i in range(total.size if effort else 0):
            before = step.old[i] * spared(rates, crowding, rates.length[i], dt)
            total[i] += effort * (early * before + late * scratch.moved[i]) * scratch.lived[i]


@part
def _is_settled(step: Step, landed: Array, allowed: float) -> bool:
    """Whether the step changed little, in number and among the landed fish, which may be few."""
    change = total = landed_change = landed_total = 0.0
    for i in range(landed.size):
        own_change = abs(step.new[i] - step.old[i])
        change += own_change
        total += step.new[i]
        landed_change += landed[i] * own_change
        landed_total += landed[i] * step.new[i]
    return change < allowed * total and landed_change < allowed * landed_total


@kernel
def _expose(
    run: Run, picard: Picard, outlook: Outlook, fishing: Fishing, batch: _Batch, spare: Array
) -> int:
    """Gives a step that did not settle, or -1."""
    calendar = run.calendar
    for rule in range(len(batch.fish)):
        old = batch.fish[rule]
        new = spare
        for k in range(calendar.dt.size):
            step = Step(
                run,
                k,
                old,
                new,
                fishing.killed[own_row(fishing.killed, rule)],
                fishing.weights[own_row(fishing.weights, rule)],
            )
            if not take_step(step, picard, k == 0, outlook.tolerance):
                return k
            early = calendar.early_discount[k]
            late = calendar.late_discount[k]
            may_end = k % _CHECK_EVERY == 0 and outlook.allowed_change[k] > 0
            ends = may_end and _is_settled(step, batch.landed[rule], outlook.allowed_change[k])
            if ends:
                early += outlook.early_discount[k]
                late += outlook.late_discount[k]
            _add_years(step, early, late, batch.fished_years[rule])
            years = calendar.dt[k] * (early + late) / 2
            batch.crowded_years[rule] += picard.result[CROWDING] * years
            for fleet in range(batch.paid_years.shape[1]):
                batch.paid_years[rule, fleet] += run.history.paid_effort[k, fleet] * years
            if ends:
                break
            old, new = new, old
    return -1


def batch_totals(on_mesh: Discretisation, rules: Sequence[Management], within: float) -> Tally:
    """Each rule's discounted totals. A run stops once the rest is known `within` this share."""
    calendar = on_mesh.calendar
    catches = on_mesh.fleets.under_limits(rules)
    fishing = on_mesh.fishing(catches)
    batch = _Batch(
        fish=on_mesh.start[None].repeat(len(rules), 0),
        landed=sum(catch.tally.weight for catch in catches) + np.zeros((len(rules), 1)),
        fished_years=np.zeros((len(rules), *fishing.killed.shape[1:])),
        paid_years=np.zeros((len(rules), len(catches))),
        crowded_years=np.zeros(len(rules)),
    )
    run = Run(on_mesh.rates, calendar, on_mesh.new_history(), new_scratch(on_mesh))
    picard = new_picard(on_mesh.sums)
    stuck = _expose(run, picard, _outlook(on_mesh, within), fishing, batch, on_mesh.start.copy())
    if stuck >= 0:
        raise unsettled(calendar.edges[stuck], "crowding")
    check_sound(batch.fished_years, calendar.edges[-1])
    takes = [take_of(c.tally, batch.fished_years[:, fleet]) for fleet, c in enumerate(catches)]
    rates = np.array([[own.fishing_rate for own in rule.fleets] for rule in rules])
    inputs = Inputs(
        fishing=(rates * batch.paid_years).T,
        stocked=calendar.stocked @ calendar.discount,
        crowding=batch.crowded_years,
    )
    prices = [1.0] * len(takes)
    return close_accounts(on_mesh.laws, rules[0], takes, prices, inputs).total
