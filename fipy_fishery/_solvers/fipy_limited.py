"""The limited scheme and its adjoint on FiPy. Tests hold the kernels to them."""

import math

import numpy as np

from .._types import Array, Curve, Values
from .discretisation import Discretisation
from .fipy_explicit import AdjointEquation, StateEquation, courant_numbers
from .fipy_sweeps import Conditions, FipyBackward, FipyForward, Swept, SweptBack
from .picard import TINY
from .step import MAX_HAZARD, dying


def van_leer_slopes(fish: Array) -> Array:
    """End cells take a one-sided slope, limited so that no cell is overdrawn."""
    rise = np.diff(fish)
    behind = rise[:-1]
    ahead = rise[1:]
    size = 2 * np.maximum(behind * ahead - TINY, 0.0) / (abs(behind) + abs(ahead) + TINY)
    first, last = np.clip(rise[[0, -1]], -2 * fish[[0, -1]], 2 * fish[[0, -1]])
    return np.concatenate(([first], np.copysign(size, ahead), [last]))


def _by_group(on_mesh: Discretisation, slopes: Curve, values: Array) -> Array:
    return np.concatenate([slopes(own) for own in np.split(values, on_mesh.cells.first_cell[1:-1])])


def _spared(now: Conditions) -> Values:
    """Survival from crowding over half a step."""
    return np.exp(-np.minimum(now.dt / 2 * now.crowding_deaths, MAX_HAZARD))


class Forward(FipyForward):
    def __init__(self, on_mesh: Discretisation) -> None:
        super().__init__(on_mesh)
        self._equation = StateEquation(on_mesh.cells)

    def step(self, fish: Array, recruits: Array, now: Conditions) -> Swept:
        cells = self.on_mesh.cells
        survival, lived = dying(now.dt / 2 * now.deaths)
        spared = _spared(now)
        held = fish * survival
        courant = courant_numbers(cells, now.pace, now.dt)
        into = courant[cells.left_face]
        out = courant[cells.left_face + 1]
        slopes = _by_group(self.on_mesh, van_leer_slopes, held)
        at_faces = held * (1 - (out - into) / 2) + (1 - out) * slopes / 2
        flux = np.clip(out * at_faces, 0.0, held) * spared
        new = np.maximum(
            self._equation.sweep(held * spared, flux, recruits, survival * spared), 0.0
        )
        # In the first half of a step crowding kills first, and in the second half last.
        early = fish * spared * lived * now.dt / 2
        late = new / (spared * survival) * lived * now.dt / 2
        crowded_out = ((fish + new / spared) * (1 - spared)).sum()
        return Swept(new, flux[cells.last_cell].sum(), crowded_out, early + late, early, late)


class Backward(FipyBackward):
    """The shadow value is continuous and may be negative, so its slopes are centred."""

    def __init__(self, on_mesh: Discretisation) -> None:
        super().__init__(on_mesh)
        self._equation = AdjointEquation(on_mesh.cells)

    def step(self, later: Array, worth: Array, source: Array, now: Conditions) -> SweptBack:
        cells = self.on_mesh.cells
        half = now.dt / 2
        survival, lived = dying(half * now.deaths)
        spared = _spared(now)
        discount = math.exp(-self.on_mesh.rates.discount_rate * half / 2)
        keep = spared * survival * discount**2
        gain = worth * lived * half * discount
        held = (later + source * half) * keep + gain
        courant = cells.speed * now.pace * now.dt
        slopes = _by_group(self.on_mesh, np.gradient, held)
        at_faces = held - (1 - courant[cells.left_face]) * slopes / 2
        across = cells.rise_across(at_faces)
        centred = cells.at_centres(courant)
        return SweptBack(
            shadow=self._equation.sweep(held, across, centred, keep, spared * gain + source * half),
            value=held + centred * across / 2,
            rise=across,
            at_entry=at_faces[cells.first_cell[:-1]],
        )
