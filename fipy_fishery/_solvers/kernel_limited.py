"""The limited scheme, compiled. `fipy_limited` is its solver of record."""

import math
from typing import NamedTuple

import numpy as np

from .._laws.crowding import added_deaths, pace
from .._mesh.calendar import Calendar
from .._mesh.rates import CellRates
from .._types import Array
from .discretisation import Discretisation, Leg
from .jit import kernel, part
from .picard import STATE_TOLERANCE, TINY, Feedback, picard_loop
from .step import (
    MAX_HAZARD,
    History,
    arrivals,
    dying,
    enter_recruits,
    first_guess,
    implied,
    set_effort,
)


class Scratch(NamedTuple):
    """Room for one step's workings, by cell or by face."""

    survival: Array  # over half a step, of the deaths that do not depend on crowding
    lived: Array  # years, in that time
    held: Array  # the fish after it
    slope: Array
    courant: Array
    flux: Array
    moved: Array  # the fish after transport


def new_scratch(on_mesh: Discretisation) -> Scratch:
    return Scratch(*np.zeros((len(Scratch._fields), on_mesh.cells.faces.size)))


class Step(NamedTuple):
    rates: CellRates
    calendar: Calendar
    history: History
    scratch: Scratch
    k: int
    new: Array


@part
def set_deaths(rates: CellRates, scratch: Scratch, killed: Array, effort: float, dt: float) -> None:
    for i in range(killed.size):
        survival, lived = dying(0.5 * dt * (rates.mortality[i] + effort * killed[i]))
        scratch.survival[i], scratch.lived[i] = survival, 0.5 * dt * lived


@part
def set_fishing(step: Step, fish: Array, killed: Array, legal: Array, is_new: bool) -> None:
    """Deaths are worked out again only after a change. `is_new` says that the catch is."""
    dt, effort, k = step.calendar.dt, step.history.effort, step.k
    set_effort(step.calendar, step.history, k, legal, fish)
    if is_new or dt[k] != dt[k - 1] or effort[k] != effort[k - 1]:
        set_deaths(step.rates, step.scratch, killed, effort[k], dt[k])


@part
def spared(rates: CellRates, crowding: float, length: float, dt: float) -> float:
    """By crowding, over half a step. If length plays no part, the compiler finds it only once."""
    return math.exp(-min(0.5 * dt * added_deaths(rates.crowding_law, crowding, length), MAX_HAZARD))


@part
def set_courant(rates: CellRates, group: int, crowding: float, dt: float, courant: Array) -> None:
    """At the group's faces, from index 0."""
    faces = slice(rates.first_cell[group] + group, rates.first_cell[group + 1] + group + 1)
    speed, length, l_inf = rates.speed[faces], rates.face_length[faces], rates.l_inf[group]
    for i in range(speed.size):
        courant[i] = speed[i] * (dt * pace(rates.crowding_law, crowding, length[i], l_inf))


@part
def _set_slopes(held: Array, slope: Array) -> None:
    """Van Leer's. End cells take a one-sided slope, limited so that no cell is overdrawn."""
    last = held.size - 1
    for i in range(last - 1):
        behind, ahead = held[i + 1] - held[i], held[i + 2] - held[i + 1]
        size = 2 * max(behind * ahead - TINY, 0.0) / (abs(behind) + abs(ahead) + TINY)
        slope[i + 1] = math.copysign(size, ahead)
    slope[0] = min(max(held[1] - held[0], -2 * held[0]), 2 * held[0])
    slope[last] = min(max(held[last] - held[last - 1], -2 * held[last]), 2 * held[last])


@part
def _transport(step: Step, group: int, crowding: float) -> tuple[float, float, float]:
    """With the deaths of crowding, and the second half of the others. Gives E, S and outflow."""
    rates, scratch, dt = step.rates, step.scratch, step.calendar.dt[step.k]
    cells = slice(rates.first_cell[group], rates.first_cell[group + 1])
    held, slope, survival = scratch.held[cells], scratch.slope[cells], scratch.survival[cells]
    length, moved, new = rates.length[cells], scratch.moved[cells], step.new[cells]
    adds_crowding, adds_spawning = rates.crowding[cells], rates.fertility[cells]
    courant, flux = scratch.courant, scratch.flux
    set_courant(rates, group, crowding, dt, courant)
    flux[0] = arrivals(rates, step.history, step.k, group)
    for i in range(held.size):
        out, speeding = courant[i + 1], courant[i + 1] - courant[i]
        at_face = held[i] * (1 - 0.5 * speeding) + 0.5 * (1 - out) * slope[i]
        flux[i + 1] = min(max(out * at_face, 0.0), held[i]) * spared(rates, crowding, length[i], dt)
    total_crowding = total_spawning = 0.0
    for i in range(held.size):
        uncrowded = spared(rates, crowding, length[i], dt)
        moved[i] = fish = max(held[i] * uncrowded - flux[i + 1] + flux[i], 0.0)
        new[i] = fish = fish * uncrowded * survival[i]
        total_crowding += adds_crowding[i] * fish
        total_spawning += adds_spawning[i] * fish
    return total_crowding, total_spawning, flux[held.size]


@part
def _sweep(step: Step, guess: Feedback) -> tuple[Feedback, Feedback]:
    rates, history, k = step.rates, step.history, step.k
    enter_recruits(rates, step.calendar, history, k, guess.spawning)
    history.crowding[k + 1] = history.spawning[k + 1] = history.outgrown[k] = 0.0
    for group in range(rates.l_inf.size):
        crowding, spawning, outgrown = _transport(step, group, guess.crowding)
        history.crowding[k + 1] += crowding
        history.spawning[k + 1] += spawning
        history.outgrown[k] += outgrown
    return implied(rates, history, k)


_settle = part(picard_loop(_sweep))


@part
def take_step(step: Step, fish: Array, tolerance: float) -> bool:
    """From `fish` to `step.new`, with the deaths that `set_deaths` has set. True if it settles."""
    rates, scratch, history, k = step.rates, step.scratch, step.history, step.k
    for i in range(fish.size):
        scratch.held[i] = fish[i] * scratch.survival[i]
    for group in range(rates.l_inf.size):
        cells = slice(rates.first_cell[group], rates.first_cell[group + 1])
        _set_slopes(scratch.held[cells], scratch.slope[cells])
    felt, sweeps = _settle(step, first_guess(history, step.calendar, k), tolerance)
    history.felt_crowding[k], history.sweeps[k] = felt.crowding, sweeps
    return sweeps > 0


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
        own, step = (
            min(row, len(killed) - 1),
            Step(rates, calendar, history, scratch, first + row, fish[row + 1]),
        )
        set_fishing(step, fish[row], killed[own], legal[own], row == own)
        if not take_step(step, fish[row], STATE_TOLERANCE):
            return


class Forward:
    advance = staticmethod(_advance)

    def __init__(self, on_mesh: Discretisation) -> None:
        self._on_mesh, self._scratch = on_mesh, new_scratch(on_mesh)

    def solve(self, leg: Leg) -> None:
        rates, calendar = self._on_mesh.rates, self._on_mesh.calendar
        self.advance(
            rates,
            calendar,
            leg.history,
            self._scratch,
            leg.steps.start,
            leg.fish,
            leg.catch.killed,
            leg.legal,
        )
