"""Many constant rules by the limited scheme, keeping only what their totals need."""

from collections.abc import Sequence

import numpy as np

from .._laws.management import Management
from .._laws.tally import Tally
from .._mesh.calendar import Calendar
from .._mesh.rates import CellRates
from .._types import Array
from .discretisation import Discretisation
from .jit import kernel, part
from .kernel_limited import Scratch, Step, new_scratch, set_deaths, spared, take_step
from .ledger import with_overheads
from .march import check_sound, starting_history
from .picard import STATE_TOLERANCE, unsettled
from .step import History


@part
def _add_exposure(step: Step, fish: Array, exposure: Array) -> None:
    rates, scratch, calendar, k = step.rates, step.scratch, step.calendar, step.k
    crowding, dt = step.history.felt_crowding[k], calendar.dt[k]
    early, late = calendar.early_discount[k], calendar.late_discount[k]
    for i in range(fish.size):
        before = fish[i] * spared(rates, crowding, rates.length[i], dt)
        exposure[i] += (early * before + late * scratch.moved[i]) * scratch.lived[i]


@kernel
def _expose(
    rates: CellRates,
    calendar: Calendar,
    history: History,
    scratch: Scratch,
    starts: Array,
    spare: Array,
    killed: Array,
    exposure: Array,
) -> int:
    """Each rule's discounted years lived in each cell. Gives a step that did not settle, or -1."""
    for rule in range(len(killed)):
        fish, new = starts[rule], spare
        for k in range(calendar.dt.size):
            if k == 0 or calendar.dt[k] != calendar.dt[k - 1]:
                set_deaths(rates, scratch, killed[rule], calendar.dt[k])
            step = Step(rates, calendar, history, scratch, k, new)
            if not take_step(step, fish, STATE_TOLERANCE):
                return k
            _add_exposure(step, fish, exposure[rule])
            fish, new = new, fish
    return -1


def batch_totals(on_mesh: Discretisation, rules: Sequence[Management]) -> Tally:
    """Discounted, by rule. The rules may differ in their limits and their fishing rate."""
    calendar, catch = on_mesh.calendar, on_mesh.gear.under_limits(rules)
    starts, exposure = np.tile(on_mesh.start, (len(rules), 1)), np.zeros_like(catch.killed)
    workings = starting_history(on_mesh), new_scratch(on_mesh), starts, on_mesh.start.copy()
    stuck = _expose(on_mesh.rates, calendar, *workings, catch.killed, exposure)
    if stuck >= 0:
        raise unsettled(calendar.edges[stuck], "crowding")
    check_sound(exposure, calendar.edges[-1])
    totals = Tally(*(np.einsum("rc,rc->r", rate, exposure) for rate in catch))
    effort = np.array([rule.effort for rule in rules]) * (calendar.dt @ calendar.discount)
    totals = with_overheads(on_mesh, totals, effort, calendar.stocked @ calendar.discount)
    return totals._replace(crowding=np.einsum("rc,c->r", exposure, on_mesh.rates.crowding))
