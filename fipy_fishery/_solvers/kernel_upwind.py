"""The paper's scheme and its transpose, compiled. `fipy_upwind` is their solver of record."""

import math

from .._laws.crowding import added_deaths
from .._mesh.calendar import Calendar
from .._mesh.rates import CellRates
from .._types import Array
from . import kernel_limited, kernel_limited_adjoint
from .jit import kernel
from .kernel_limited import Scratch, set_courant
from .kernel_limited_adjoint import deaths_slope, set_courant_slope
from .step import (
    AdjointHistory,
    History,
    arrivals,
    enter_recruits,
    set_effort,
    set_value_of_spawning,
)


@kernel
def _advance(
    rates: CellRates,
    calendar: Calendar,
    history: History,
    scratch: Scratch,
    first: int,
    fish: Array,
    killed: Array,
    legal: Array,
) -> None:
    for row in range(len(fish) - 1):
        k, old, new, fishing = (
            first + row,
            fish[row],
            fish[row + 1],
            killed[min(row, len(killed) - 1)],
        )
        crowding, dt = history.crowding[k], calendar.dt[k]
        history.felt_crowding[k], history.sweeps[k] = crowding, 1
        set_effort(calendar, history, k, legal[min(row, len(legal) - 1)], old)
        enter_recruits(rates, calendar, history, k, history.spawning[k])
        for group in range(rates.l_inf.size):
            set_courant(rates, group, crowding, dt, scratch.courant)
            start, inflow = rates.first_cell[group], arrivals(rates, history, k, group)
            for i in range(start, rates.first_cell[group + 1]):
                added = added_deaths(rates.crowding_law, crowding, rates.length[i])
                outflow = scratch.courant[i - start + 1] * old[i]
                new[i] = (
                    old[i]
                    * (1 - (rates.mortality[i] + history.effort[k] * fishing[i] + added) * dt)
                    - outflow
                    + inflow
                )
                inflow = outflow
            history.outgrown[k] += inflow
        total_crowding = total_spawning = 0.0
        for i in range(new.size):
            total_crowding += rates.crowding[i] * new[i]
            total_spawning += rates.fertility[i] * new[i]
        history.crowding[k + 1], history.spawning[k + 1] = total_crowding, total_spawning


@kernel
def _go_back(
    rates: CellRates,
    calendar: Calendar,
    history: History,
    values: AdjointHistory,
    scratch: Scratch,
    first: int,
    fish: Array,
    shadow: Array,
    killed: Array,
    worth: Array,
    full: bool,
) -> None:
    for row in range(len(fish) - 2, -1, -1):
        k, earlier, later, own = (
            first + row,
            shadow[row],
            shadow[row + 1],
            min(row, len(killed) - 1),
        )
        crowding, dt = history.crowding[k], calendar.dt[k]
        coupling = wild = stocked = 0.0
        for group in range(rates.l_inf.size):
            set_courant(rates, group, crowding, dt, scratch.courant)
            set_courant_slope(rates, group, crowding, scratch)
            start, stop = rates.first_cell[group], rates.first_cell[group + 1]
            wild += rates.wild_share[group] * later[start]
            stocked += rates.stocked_share[group] * later[start]
            for i in range(start, stop):
                across = (later[i + 1] if i + 1 < stop else 0.0) - later[i]
                earlier[i] = scratch.courant[i - start + 1] * across
                deadlier = deaths_slope(rates, crowding, rates.length[i]) * later[i]
                coupling += full * fish[row, i] * (scratch.slope[i - start + 1] * across - deadlier)
        set_value_of_spawning(rates, calendar, history, values, k, wild, stocked)
        values.crowding[k], values.sweeps[k], spawning = coupling, 1, values.spawning[k]
        discount = math.exp(-rates.discount_rate * dt / 2)
        for i in range(later.size):
            added = added_deaths(rates.crowding_law, crowding, rates.length[i])
            kept = later[i] * (1 - (rates.mortality[i] + killed[own, i] + added) * dt) + earlier[i]
            source = coupling * rates.crowding[i] + spawning * rates.fertility[i]
            earlier[i] = discount * (
                discount * (kept + dt * source) + dt * worth[min(row, len(worth) - 1), i]
            )


class Forward(kernel_limited.Forward):
    advance = staticmethod(_advance)


class Backward(kernel_limited_adjoint.Backward):
    go_back = staticmethod(_go_back)
