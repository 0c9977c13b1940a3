"""The limited scheme, compiled. `fipy_limited` is its solver of record."""

import math
from typing import NamedTuple

import numpy as np

from .._laws.crowding import added_deaths, pace
from .._laws.sums import CROWDING, SPAWNING
from .._mesh.calendar import Calendar
from .._mesh.rates import CellRates
from .._types import Array
from .discretisation import Discretisation
from .history import History
from .jit import kernel, part
from .legs import Fishing, Passage, own_row
from .picard import STATE_TOLERANCE, TINY, Picard, new_picard, picard_loop
from .step import (
    MAX_HAZARD,
    arrivals,
    dying,
    enter_recruits,
    fishing_deaths,
    guess_sums,
    imply_sums,
    set_effort,
)


class Scratch(NamedTuple):
    """Room for one step's workings, by cell or by face."""

    effort: Array  # by fleet: that which the next two were worked out for
    survival: Array  # over half a step, of the deaths that do not depend on crowding
    lived: Array  # years, in that time
    held: Array  # the fish after it
    slope: Array
    courant: Array
    flux: Array
    moved: Array  # the fish after transport


def new_scratch(on_mesh: Discretisation) -> Scratch:
    by_face = np.zeros((len(Scratch._fields) - 1, on_mesh.cells.faces.size))
    return Scratch(np.zeros(len(on_mesh.laws.fleets)), *by_face)


class Run(NamedTuple):
    """What stays the same from step to step."""

    rates: CellRates
    calendar: Calendar
    history: History
    scratch: Scratch


class Step(NamedTuple):
    run: Run
    k: int
    old: Array  # the fish at its start
    new: Array
    killed: Array  # by fleet and cell
    weights: Array  # by sum and cell


@part
def set_deaths(run: Run, k: int, killed: Array) -> None:
    scratch = run.scratch
    effort = run.history.effort[k]
    half = 0.5 * run.calendar.dt[k]
    mortality = run.rates.mortality
    for i in range(mortality.size):  # a loop of its own lets the next one vectorise
        scratch.lived[i] = half * (mortality[i] + fishing_deaths(effort, killed, i))
    for i in range(mortality.size):
        survival, lived = dying(scratch.lived[i])
        scratch.survival[i] = survival
        scratch.lived[i] = half * lived
    for fleet in range(effort.size):
        scratch.effort[fleet] = effort[fleet]


@part
def _is_new_effort(run: Run, k: int) -> bool:
    is_new = False
    for fleet in range(run.scratch.effort.size):
        is_new |= run.history.effort[k, fleet] != run.scratch.effort[fleet]
    return is_new


@part
def add_up(weights: Array, fish: Array, sums: Array) -> None:
    for row in range(sums.size):
        total = 0.0
        for i in range(fish.size):
            total += weights[row, i] * fish[i]
        sums[row] = total


@part
def spared(rates: CellRates, crowding: float, length: float, dt: float) -> float:
    """Survival from crowding over half a step. If length plays no part, it is found only once."""
    return math.exp(-min(0.5 * dt * added_deaths(rates.crowding_law, crowding, length), MAX_HAZARD))


@part
def set_courant(rates: CellRates, group: int, crowding: float, dt: float, courant: Array) -> None:
    """Fill in the Courant numbers of the group's faces, from index 0."""
    faces = slice(rates.first_cell[group] + group, rates.first_cell[group + 1] + group + 1)
    speed = rates.speed[faces]
    length = rates.face_length[faces]
    l_inf = rates.l_inf[group]
    for i in range(speed.size):
        courant[i] = speed[i] * (dt * pace(rates.crowding_law, crowding, length[i], l_inf))


@part
def _set_slopes(held: Array, slope: Array) -> None:
    """Van Leer's. End cells take a one-sided slope, limited so that no cell is overdrawn."""
    last = held.size - 1
    for i in range(last - 1):
        behind = held[i + 1] - held[i]
        ahead = held[i + 2] - held[i + 1]
        size = 2 * max(behind * ahead - TINY, 0.0) / (abs(behind) + abs(ahead) + TINY)
        slope[i + 1] = math.copysign(size, ahead)
    slope[0] = min(max(held[1] - held[0], -2 * held[0]), 2 * held[0])
    slope[last] = min(max(held[last] - held[last - 1], -2 * held[last]), 2 * held[last])


@part
def _hold(step: Step) -> None:
    """The first half of the deaths that do not depend on crowding, and the slopes after it."""
    rates = step.run.rates
    scratch = step.run.scratch
    for i in range(step.old.size):
        scratch.held[i] = step.old[i] * scratch.survival[i]
    for group in range(rates.l_inf.size):
        cells = slice(rates.first_cell[group], rates.first_cell[group + 1])
        _set_slopes(scratch.held[cells], scratch.slope[cells])


@part
def _transport(step: Step, group: int, crowding: float) -> float:
    """Move a group, with the rest of its deaths. Gives the fish that grow out of it."""
    rates = step.run.rates
    scratch = step.run.scratch
    dt = step.run.calendar.dt[step.k]
    cells = slice(rates.first_cell[group], rates.first_cell[group + 1])
    length = rates.length[cells]
    held = scratch.held[cells]
    slope = scratch.slope[cells]
    courant = scratch.courant
    flux = scratch.flux
    set_courant(rates, group, crowding, dt, courant)
    flux[0] = arrivals(rates, step.run.history, step.k, group)
    for i in range(held.size):
        out = courant[i + 1]
        at_face = held[i] * (1 - 0.5 * (out - courant[i])) + 0.5 * (1 - out) * slope[i]
        flux[i + 1] = min(max(out * at_face, 0.0), held[i]) * spared(rates, crowding, length[i], dt)
    survival = scratch.survival[cells]
    moved = scratch.moved[cells]
    new = step.new[cells]
    for i in range(held.size):
        uncrowded = spared(rates, crowding, length[i], dt)
        fish = max(held[i] * uncrowded - flux[i + 1] + flux[i], 0.0)
        moved[i] = fish
        new[i] = fish * uncrowded * survival[i]
    return flux[held.size]


@part
def solve_step(step: Step, sums: Array) -> None:
    """Fill in `step.new`, with these sums and the effort that the history holds."""
    rates, calendar, history, _ = step.run
    k = step.k
    is_new_effort = _is_new_effort(step.run, k)
    if is_new_effort:
        set_deaths(step.run, k, step.killed)
    if is_new_effort or history.sweeps[k] == 0:
        _hold(step)
    history.sweeps[k] += 1
    enter_recruits(rates, calendar, history, k, sums[SPAWNING])
    outgrown = 0.0
    for group in range(rates.l_inf.size):
        outgrown += _transport(step, group, sums[CROWDING])
    history.outgrown[k] = outgrown
    history.felt_crowding[k] = sums[CROWDING]


@part
def _sweep(step: Step, picard: Picard) -> None:
    rates, calendar, history, _ = step.run
    set_effort(calendar, history, step.k, picard.guess)
    solve_step(step, picard.guess)
    add_up(step.weights, step.new, history.sums[step.k + 1])
    imply_sums(rates, calendar, history, step.k, picard)


_settle = part(picard_loop(_sweep))


@part
def begin_step(run: Run, k: int, picard: Picard, is_new_catch: bool) -> None:
    """The history must hold the sums at the step's start."""
    if is_new_catch or run.calendar.dt[k] != run.calendar.dt[k - 1]:
        run.scratch.effort[0] = np.inf  # no effort, so that deaths are worked out again
    guess_sums(run.calendar, run.history, k, picard)
    run.history.sweeps[k] = 0


@part
def take_step(step: Step, picard: Picard, is_new_catch: bool, tolerance: float) -> bool:
    """Fill in `step.new`. True if the sweeps settle."""
    history = step.run.history
    if is_new_catch:
        add_up(step.weights, step.old, history.sums[step.k])
    begin_step(step.run, step.k, picard, is_new_catch)
    history.sweeps[step.k] = _settle(step, picard, tolerance)
    return history.sweeps[step.k] > 0


@part
def record_years(step: Step, years: Array, discounted_years: Array) -> None:
    """In the first half of a step crowding kills first, and in the second half last."""
    rates, calendar, history, scratch = step.run
    crowding = history.felt_crowding[step.k]
    dt = calendar.dt[step.k]
    early_discount = calendar.early_discount[step.k]
    late_discount = calendar.late_discount[step.k]
    crowded_out = 0.0
    for i in range(years.size):
        uncrowded = spared(rates, crowding, rates.length[i], dt)
        early = step.old[i] * uncrowded * scratch.lived[i]
        late = scratch.moved[i] * scratch.lived[i]
        years[i] = early + late
        discounted_years[i] = early * early_discount + late * late_discount
        crowded_out += (step.old[i] + scratch.moved[i] * scratch.survival[i]) * (1 - uncrowded)
    history.crowded_out[step.k] = crowded_out


@kernel
def _advance(run: Run, picard: Picard, passage: Passage, fishing: Fishing) -> None:
    for row in range(len(passage.years)):
        killed = fishing.killed[own_row(fishing.killed, row)]
        weights = fishing.weights[own_row(fishing.weights, row)]
        step = Step(
            run, passage.first + row, passage.fish[row], passage.fish[row + 1], killed, weights
        )
        if not take_step(step, picard, row < len(fishing.killed), STATE_TOLERANCE):
            return
        record_years(step, passage.years[row], passage.discounted_years[row])


class Forward:
    advance = staticmethod(_advance)

    def __init__(self, on_mesh: Discretisation) -> None:
        self._on_mesh = on_mesh
        self._scratch = new_scratch(on_mesh)
        self._picard = new_picard(on_mesh.sums)

    def solve(self, passage: Passage, fishing: Fishing, history: History) -> None:
        run = Run(self._on_mesh.rates, self._on_mesh.calendar, history, self._scratch)
        self.advance(run, self._picard, passage, fishing)
