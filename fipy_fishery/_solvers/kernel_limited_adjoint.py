"""The adjoint of the limited scheme, compiled. `fipy_limited` is its solver of record."""

import math
from typing import NamedTuple

from .._laws.crowding import added_deaths, either_side
from .._laws.sums import CROWDING, SPAWNING
from .._mesh.rates import CellRates
from .._types import Array
from .discretisation import Discretisation
from .history import AdjointHistory
from .jit import kernel, part
from .kernel_limited import Run, Scratch, new_scratch, set_courant, set_deaths, spared
from .legs import AdjointLeg, own_row
from .picard import ADJOINT_TOLERANCE, Picard, new_picard, picard_loop
from .step import guess_values, imply_values, set_value_of_spawning


class Return(NamedTuple):
    """An `AdjointLeg`, as the kernels take it."""

    first: int
    fish: Array
    shadow: Array
    killed: Array
    worth: Array
    values: AdjointHistory
    full: bool


class _Step(NamedTuple):
    run: Run
    leg: Return
    row: int


class _Coupling(NamedTuple):
    """One group's part of C."""

    net: float
    gross: float
    at_entry: float  # the value of a recruit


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
def source_of(rates: CellRates, values: Array, cell: int) -> float:
    """What one fish is worth in a year through all that it adds to the sums."""
    return (
        values[CROWDING] * rates.weights[CROWDING, cell]
        + values[SPAWNING] * rates.weights[SPAWNING, cell]
    )


@part
def _transport_back(step: _Step, group: int, values: Array) -> _Coupling:
    rates, calendar, history, scratch = step.run
    leg = step.leg
    start = rates.first_cell[group]
    cells = slice(start, rates.first_cell[group + 1])
    dt = calendar.dt[leg.first + step.row]
    crowding = history.felt_crowding[leg.first + step.row]
    discount = math.exp(-rates.discount_rate * dt / 4)
    earlier = leg.shadow[step.row, cells]
    later = leg.shadow[step.row + 1, cells]
    worth = leg.worth[step.row, cells]
    length = rates.length[cells]
    held = scratch.held[cells]
    survival = scratch.survival[cells]
    lived = scratch.lived[cells]
    for i in range(held.size):
        earlier[i] = 0.5 * dt * source_of(rates, values, start + i)
        keep = spared(rates, crowding, length[i], dt) * survival[i] * discount**2
        held[i] = (later[i] + earlier[i]) * keep + worth[i] * lived[i] * discount
    courant = scratch.courant
    face = scratch.flux
    set_courant(rates, group, crowding, dt, courant)
    set_courant_slope(rates, group, crowding, scratch)
    _set_faces(held, courant, rates.stays[group], face)
    before = leg.fish[step.row, cells]
    after = leg.fish[step.row + 1, cells]
    net = gross = 0.0
    for i in range(held.size):
        across = face[i + 1] - face[i]
        rise = 0.5 * (courant[i] + courant[i + 1]) * across
        kept = (held[i] + rise) * survival[i] * discount + worth[i] * lived[i]
        earlier[i] += spared(rates, crowding, length[i], dt) * discount * kept
        faster = 0.5 * (scratch.slope[i] + scratch.slope[i + 1]) * across
        deadlier = deaths_slope(rates, crowding, length[i]) * (held[i] + 0.5 * rise)
        fish = 0.5 * (before[i] + after[i])
        net += fish * (faster - deadlier)
        gross += fish * (abs(faster) + abs(deadlier))
    return _Coupling(net, gross, face[0])


@part
def _sweep(step: _Step, picard: Picard) -> None:
    rates, calendar, history, _ = step.run
    values = step.leg.values
    k = step.leg.first + step.row
    net = gross = wild = stocked = 0.0
    for group in range(rates.l_inf.size):
        own = _transport_back(step, group, picard.guess)
        net += own.net
        gross += own.gross
        wild += rates.wild_share[group] * own.at_entry
        stocked += rates.stocked_share[group] * own.at_entry
    values.sums[k, CROWDING] = net if step.leg.full else 0.0
    set_value_of_spawning(rates, calendar, history, values, k, wild, stocked)
    imply_values(values, k, gross, picard)


_settle = part(picard_loop(_sweep))


@kernel
def _go_back(run: Run, picard: Picard, leg: Return) -> None:
    for row in range(len(leg.worth) - 1, -1, -1):
        k = leg.first + row
        set_deaths(run, k, leg.killed[own_row(leg.killed, row)])
        guess_values(leg.values, k, picard)
        leg.values.sweeps[k] = _settle(_Step(run, leg, row), picard, ADJOINT_TOLERANCE)


class Backward:
    go_back = staticmethod(_go_back)

    def __init__(self, on_mesh: Discretisation) -> None:
        self._on_mesh = on_mesh
        self._scratch = new_scratch(on_mesh)
        self._picard = new_picard(on_mesh.sums)

    def solve(self, back: AdjointLeg) -> None:
        leg = back.leg
        run = Run(self._on_mesh.rates, self._on_mesh.calendar, leg.history, self._scratch)
        own = Return(
            leg.steps.start,
            leg.fish,
            back.shadow,
            leg.fishing.killed,
            back.worth,
            back.values,
            back.full,
        )
        self.go_back(run, self._picard, own)
