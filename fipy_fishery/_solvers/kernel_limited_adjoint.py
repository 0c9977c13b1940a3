"""The adjoint of the limited scheme, compiled. `fipy_limited` is its solver of record."""

import math
from typing import NamedTuple

from .._laws.crowding import added_deaths, either_side
from .._mesh.calendar import Calendar
from .._mesh.rates import CellRates
from .._types import Array
from .discretisation import AdjointLeg, Discretisation
from .jit import kernel, part
from .kernel_limited import Scratch, new_scratch, set_courant, set_deaths, spared
from .picard import ADJOINT_TOLERANCE, Feedback, picard_loop
from .step import AdjointHistory, History, first_values, set_value_of_spawning


class _Step(NamedTuple):
    rates: CellRates
    calendar: Calendar
    history: History
    values: AdjointHistory
    scratch: Scratch
    k: int
    fish: Array  # at both ends of the step, like the shadow value
    shadow: Array
    worth: Array
    full: bool


@part
def set_courant_slope(rates: CellRates, group: int, crowding: float, scratch: Scratch) -> None:
    """How cells a year rise with crowding at the group's faces, into `scratch.slope`."""
    low, high = either_side(crowding)
    set_courant(rates, group, low, 1.0, scratch.moved)
    set_courant(rates, group, high, 1.0, scratch.slope)
    for i in range(rates.first_cell[group + 1] - rates.first_cell[group] + 1):
        scratch.slope[i] = (scratch.slope[i] - scratch.moved[i]) / (high - low)


@part
def deaths_slope(rates: CellRates, crowding: float, length: float) -> float:
    low, high = either_side(crowding)
    law = rates.crowding_law
    return (added_deaths(law, high, length) - added_deaths(law, low, length)) / (high - low)


@part
def _set_faces(held: Array, courant: Array, stays: bool, face: Array) -> None:
    """The shadow value is continuous and may be negative, so its slopes are centred."""
    last = held.size - 1
    for i in range(last - 1):
        face[i + 1] = held[i + 1] - 0.25 * (1 - courant[i + 1]) * (held[i + 2] - held[i])
    face[0] = held[0] - 0.5 * (1 - courant[0]) * (held[1] - held[0])
    face[last] = held[last] - 0.5 * (1 - courant[last]) * (held[last] - held[last - 1])
    face[last + 1] = face[last] if stays else 0.0


@part
def _transport_back(step: _Step, group: int, guess: Feedback) -> tuple[float, float, float]:
    """Gives the group's part of C, its gross size, and the value of a recruit."""
    rates, scratch, dt = step.rates, step.scratch, step.calendar.dt[step.k]
    cells = slice(rates.first_cell[group], rates.first_cell[group + 1])
    crowding, discount = step.history.felt_crowding[step.k], math.exp(-rates.discount_rate * dt / 4)
    earlier, later, before, after = (
        step.shadow[0, cells],
        step.shadow[1, cells],
        step.fish[0, cells],
        step.fish[1, cells],
    )
    length, worth, held, face = (
        rates.length[cells],
        step.worth[cells],
        scratch.held[cells],
        scratch.flux,
    )
    survival, lived, courant = scratch.survival[cells], scratch.lived[cells], scratch.courant
    adds_crowding, adds_spawning = rates.crowding[cells], rates.fertility[cells]
    set_courant(rates, group, crowding, dt, courant)
    set_courant_slope(rates, group, crowding, scratch)
    for i in range(held.size):
        earlier[i] = (
            0.5 * dt * (guess.crowding * adds_crowding[i] + guess.spawning * adds_spawning[i])
        )
        keep = spared(rates, crowding, length[i], dt) * survival[i] * discount**2
        held[i] = (later[i] + earlier[i]) * keep + worth[i] * lived[i] * discount
    _set_faces(held, courant, rates.stays[group], face)
    coupling = gross = 0.0
    for i in range(held.size):
        across, uncrowded = face[i + 1] - face[i], spared(rates, crowding, length[i], dt)
        rise, fish = 0.5 * (courant[i] + courant[i + 1]) * across, 0.5 * (before[i] + after[i])
        earlier[i] += (
            uncrowded * discount * ((held[i] + rise) * survival[i] * discount + worth[i] * lived[i])
        )
        faster = 0.5 * (scratch.slope[i] + scratch.slope[i + 1]) * across
        deadlier = deaths_slope(rates, crowding, length[i]) * (held[i] + 0.5 * rise)
        coupling += fish * (faster - deadlier)
        gross += fish * (abs(faster) + abs(deadlier))
    return coupling, gross, face[0]


@part
def _sweep(step: _Step, guess: Feedback) -> tuple[Feedback, Feedback]:
    rates, values, k = step.rates, step.values, step.k
    coupling = gross = wild = stocked = 0.0
    for group in range(rates.l_inf.size):
        own, size, at_entry = _transport_back(step, group, guess)
        coupling, gross = coupling + own * step.full, gross + size
        wild += rates.wild_share[group] * at_entry
        stocked += rates.stocked_share[group] * at_entry
    values.crowding[k] = coupling
    set_value_of_spawning(rates, step.calendar, step.history, values, k, wild, stocked)
    return Feedback(values.crowding[k], values.spawning[k]), Feedback(gross, 0.0)


_settle = part(picard_loop(_sweep))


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
        k, ends = first + row, slice(row, row + 2)
        set_deaths(rates, scratch, killed[min(row, len(killed) - 1)], 1.0, calendar.dt[k])
        earning = worth[min(row, len(worth) - 1)]
        step = _Step(
            rates, calendar, history, values, scratch, k, fish[ends], shadow[ends], earning, full
        )
        _, values.sweeps[k] = _settle(step, first_values(values, k), ADJOINT_TOLERANCE)


class Backward:
    go_back = staticmethod(_go_back)

    def __init__(self, on_mesh: Discretisation) -> None:
        self._on_mesh, self._scratch = on_mesh, new_scratch(on_mesh)

    def solve(self, back: AdjointLeg) -> None:
        on_mesh, leg = self._on_mesh, back.leg
        run = on_mesh.rates, on_mesh.calendar, leg.history, back.values, self._scratch
        self.go_back(
            *run, leg.steps.start, leg.fish, back.shadow, leg.catch.killed, back.worth, back.full
        )
