"""The paper's scheme and its transpose, compiled. `fipy_upwind` is their solver of record."""

import math

from .._laws.crowding import added_deaths
from .._laws.sums import CROWDING, SPAWNING
from .._types import Array
from . import kernel_limited, kernel_limited_adjoint
from .jit import kernel, part
from .kernel_limited import Run, add_up, set_courant
from .kernel_limited_adjoint import Return, deaths_slope, set_courant_slope, source_of
from .legs import Fishing, Passage, own_row
from .picard import Picard
from .step import arrivals, enter_recruits, fishing_deaths, set_effort, set_value_of_spawning


@part
def _move(run: Run, k: int, old: Array, new: Array, killed: Array) -> None:
    rates, calendar, history, scratch = run
    crowding = history.felt_crowding[k]
    dt = calendar.dt[k]
    for group in range(rates.l_inf.size):
        set_courant(rates, group, crowding, dt, scratch.courant)
        start = rates.first_cell[group]
        inflow = arrivals(rates, history, k, group)
        for i in range(start, rates.first_cell[group + 1]):
            added = added_deaths(rates.crowding_law, crowding, rates.length[i])
            deaths = rates.mortality[i] + fishing_deaths(history.effort[k], killed, i) + added
            outflow = scratch.courant[i - start + 1] * old[i]
            new[i] = old[i] * (1 - deaths * dt) - outflow + inflow
            history.crowded_out[k] += old[i] * added * dt
            inflow = outflow
        history.outgrown[k] += inflow


@kernel
def _advance(run: Run, picard: Picard, passage: Passage, fishing: Fishing) -> None:
    rates, calendar, history, _ = run
    for row in range(len(passage.years)):
        k = passage.first + row
        old = passage.fish[row]
        new = passage.fish[row + 1]
        weights = fishing.weights[own_row(fishing.weights, row)]
        if row < len(fishing.killed):
            add_up(weights, old, history.sums[k])
        history.felt_crowding[k] = history.sums[k, CROWDING]
        history.sweeps[k] = 1
        set_effort(calendar, history, k, history.sums[k])
        enter_recruits(rates, calendar, history, k, history.sums[k, SPAWNING])
        _move(run, k, old, new, fishing.killed[own_row(fishing.killed, row)])
        add_up(weights, new, history.sums[k + 1])
        early = 0.5 * calendar.dt[k] * calendar.early_discount[k]
        late = 0.5 * calendar.dt[k] * calendar.late_discount[k]
        for i in range(old.size):
            passage.years[row, i] = calendar.dt[k] * old[i]
            passage.discounted_years[row, i] = early * old[i] + late * new[i]


@part
def _move_back(run: Run, leg: Return, row: int) -> None:
    """Set the values of the sums, and leave what transport adds in the earlier shadow value."""
    rates, calendar, history, scratch = run
    k = leg.first + row
    crowding = history.felt_crowding[k]
    later = leg.shadow[row + 1]
    coupling = wild = stocked = 0.0
    for group in range(rates.l_inf.size):
        set_courant(rates, group, crowding, calendar.dt[k], scratch.courant)
        set_courant_slope(rates, group, crowding, scratch)
        start = rates.first_cell[group]
        stop = rates.first_cell[group + 1]
        wild += rates.wild_share[group] * later[start]
        stocked += rates.stocked_share[group] * later[start]
        for i in range(start, stop):
            across = (later[i + 1] if i + 1 < stop else 0.0) - later[i]
            leg.shadow[row, i] = scratch.courant[i - start + 1] * across
            deadlier = deaths_slope(rates, crowding, rates.length[i]) * later[i]
            coupling += leg.fish[row, i] * (scratch.slope[i - start + 1] * across - deadlier)
    leg.values.sums[k, CROWDING] = coupling if leg.full else 0.0
    set_value_of_spawning(rates, calendar, history, leg.values, k, wild, stocked)


@kernel
def _go_back(run: Run, picard: Picard, leg: Return) -> None:
    rates, calendar, history, _ = run
    for row in range(len(leg.worth) - 1, -1, -1):
        k = leg.first + row
        _move_back(run, leg, row)
        leg.values.sweeps[k] = 1
        dt = calendar.dt[k]
        discount = math.exp(-rates.discount_rate * dt / 2)
        killed = leg.killed[own_row(leg.killed, row)]
        for i in range(rates.length.size):
            added = added_deaths(rates.crowding_law, history.felt_crowding[k], rates.length[i])
            deaths = rates.mortality[i] + fishing_deaths(history.effort[k], killed, i) + added
            kept = leg.shadow[row + 1, i] * (1 - deaths * dt) + leg.shadow[row, i]
            later = kept + dt * source_of(rates, leg.values.sums[k], i)
            leg.shadow[row, i] = discount * (discount * later + dt * leg.worth[row, i])


class Forward(kernel_limited.Forward):
    advance = staticmethod(_advance)


class Backward(kernel_limited_adjoint.Backward):
    go_back = staticmethod(_go_back)
