"""The limited scheme and its adjoint on FiPy. Tests hold the kernels to them."""

import math

import numpy as np

from .._types import Array, Curve, Values
from .discretisation import Discretisation
from .fipy_explicit import AdjointEquation, StateEquation, courant_numbers
from .fipy_sweeps import FipyBackward, FipyForward, Swept, SweptBack
from .picard import TINY
from .step import MAX_HAZARD, dying


def van_leer_slopes(fish: Array) -> Array:
    """End cells take a one-sided slope, limited so that no cell is overdrawn."""
    rise = np.diff(fish)
    behind, ahead = rise[:-1], rise[1:]
    size = 2 * np.maximum(behind * ahead - TINY, 0.0) / (abs(behind) + abs(ahead) + TINY)
    first, last = np.clip(rise[[0, -1]], -2 * fish[[0, -1]], 2 * fish[[0, -1]])
    return np.concatenate(([first], np.copysign(size, ahead), [last]))


def _by_group(on_mesh: Discretisation, slopes: Curve, values: Array) -> Array:
    return np.concatenate([slopes(own) for own in np.split(values, on_mesh.cells.first_cell[1:-1])])


def _spared(on_mesh: Discretisation, crowding: float, dt: float) -> Values:
    return np.exp(-np.minimum(dt / 2 * on_mesh.added_deaths(crowding), MAX_HAZARD))


class Forward(FipyForward):
    def __init__(self, on_mesh: Discretisation) -> None:
        super().__init__(on_mesh)
        self._equation = StateEquation(on_mesh.cells)

    def step(
        self, fish: Array, killed: Array, recruits: Array, crowding: float, dt: float
    ) -> Swept:
        on_mesh, cells = self.on_mesh, self.on_mesh.cells
        survival, _ = dying(dt / 2 * (on_mesh.rates.mortality + killed))
        held, spared = fish * survival, _spared(on_mesh, crowding, dt)
        courant = courant_numbers(on_mesh, crowding, dt)
        into, out = courant[cells.left_face], courant[cells.left_face + 1]
        slopes = _by_group(on_mesh, van_leer_slopes, held)
        at_faces = held * (1 - (out - into) / 2) + (1 - out) * slopes / 2
        flux = np.clip(out * at_faces, 0.0, held) * spared
        new = self._equation.sweep(held * spared, flux, recruits, survival * spared)
        return Swept(np.maximum(new, 0.0), flux[cells.last_cell].sum())


class Backward(FipyBackward):
    """The shadow value is continuous and may be negative, so its slopes are centred."""

    def __init__(self, on_mesh: Discretisation) -> None:
        super().__init__(on_mesh)
        self._equation = AdjointEquation(on_mesh.cells)

    def step(
        self, later: Array, killed: Array, worth: Array, source: Array, crowding: float, dt: float
    ) -> SweptBack:
        on_mesh, cells = self.on_mesh, self.on_mesh.cells
        survival, lived = dying(dt / 2 * (on_mesh.rates.mortality + killed))
        spared, discount = (
            _spared(on_mesh, crowding, dt),
            math.exp(-on_mesh.rates.discount_rate * dt / 4),
        )
        keep, gain = spared * survival * discount**2, worth * lived * dt / 2 * discount
        held, courant = (later + source * dt / 2) * keep + gain, on_mesh.speed(crowding) * dt
        at_faces = held - (1 - courant[cells.left_face]) * _by_group(on_mesh, np.gradient, held) / 2
        across, centred = cells.rise_across(at_faces), cells.at_centres(courant)
        return SweptBack(
            self._equation.sweep(held, across, centred, keep, spared * gain + source * dt / 2),
            cells.at_centres(on_mesh.speed_slope(crowding)) * across,
            on_mesh.laws.biology.deaths_slope(crowding, cells.centres)
            * (held + centred * across / 2),
            at_faces[cells.first_cell[:-1]],
        )
