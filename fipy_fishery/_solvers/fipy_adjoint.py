"""The adjoint in FiPy, the solver of record. With s running backwards from the horizon,

    (1 / v) dlambda/ds - dlambda/da + (r + mu + z) lambda / v = (c u + chi C + m B' lambda(l0)) / v.

Dividing by the speed v makes the transport conservative with velocity -1. No value flows in at
the maximum length. The shadow value is continuous and may be negative, so its slopes are centred
and enter as a flux correction, with the outflow at the entry face.
"""

import numpy as np

from .._mesh.feedback import wild_slope
from .._mesh.stock import Stock
from .._types import Array, Values
from . import picard
from .fipy_terms import convection_term, exact_solver, fipy, line_mesh
from .march import Leg
from .schemes import spared


class AdjointEquation:
    def __init__(self, cells: int) -> None:
        mesh = line_mesh(nx=cells, dx=1.0)
        self._shadow = fipy.CellVariable(mesh=mesh, value=0.0, hasOld=True)
        self._slowness, self._decay, self._source = (
            fipy.CellVariable(mesh=mesh, value=1.0) for _ in range(3)
        )
        self._solver = exact_solver()
        self._equation = (
            fipy.TransientTerm(coeff=self._slowness)
            + convection_term(fipy.FaceVariable(mesh=mesh, rank=1, value=-1.0))
            + fipy.ImplicitSourceTerm(coeff=self._decay)
            == self._source
        )

    def sweep(self, old: Array, faces: Array, courant: Array, keep: Values, gain: Array) -> Array:
        """keep x (old, transported with these values at each cell's left face) + gain."""
        correction = np.append(faces - np.append(0.0, old[1:]), 0.0)
        self._shadow.value = 0.0
        self._shadow.old.value = old
        self._slowness.value = 1 / courant
        self._decay.value = (1 / keep - 1) / courant
        self._source.value = np.diff(correction) + gain / (keep * courant)
        self._equation.sweep(var=self._shadow, dt=1.0, solver=self._solver)
        return np.array(self._shadow.value)


class FipyAdjoint:
    def __init__(self, stock: Stock, discount: float, full: bool) -> None:
        self._stock, self._discount, self._full = stock, discount, full
        self._equation, self._memory = AdjointEquation(stock.grid.cells), picard.new_memory(0, 0)

    def retreat(self, leg: Leg, gain: Array, shadow: Array, log: Array) -> None:
        step = self._limited if self._stock.grid.scheme == "limited" else self._upwind
        for k in reversed(range(len(log))):
            row = min(k, len(gain) - 1)
            shadow[k], log[k] = step(leg, k, shadow[k + 1], leg.decay.survival[row], gain[row])

    def _at(self, crowding: float) -> tuple[Array, Array, Values]:
        """Courant numbers and d ln(g) / dE at faces, and d mu / dE."""
        grid, feedback = self._stock.grid, self._stock.feedback
        psi, death_slope = feedback.slopes(crowding)
        courant = grid.speed * grid.dt * feedback.pace(crowding)
        return courant, np.broadcast_to(psi, courant.shape), death_slope

    def _recruits(self, leg: Leg, k: int, fish: Array) -> float:
        stock = self._stock
        return stock.luck[leg.first + k] * wild_slope(stock.fertility @ fish, stock.wild)

    def _upwind(
        self, leg: Leg, k: int, later: Array, survival: Array, gain: Array
    ) -> tuple[Array, tuple[float, int]]:
        stock, fish, dt = self._stock, leg.fish[k], self._stock.grid.dt
        courant, psi, death_slope = self._at(leg.crowding[k])
        rise = courant[1:] * np.diff(later, append=0.0)
        coupling = self._full * float(fish @ (psi[1:] * rise / dt - death_slope * later))
        deaths = 1 - survival + stock.feedback.deaths(leg.crowding[k]) * dt
        source = (
            coupling * stock.crowding + self._recruits(leg, k, fish) * later[0] * stock.fertility
        )
        gain = gain + self._discount * (dt * source - deaths * later)
        return self._equation.sweep(later, later, courant[1:], self._discount, gain), (coupling, 1)

    def _limited(
        self, leg: Leg, k: int, later: Array, survival: Array, gain: Array
    ) -> tuple[Array, tuple[float, int]]:
        stock, dt = self._stock, self._stock.grid.dt
        fish, uncrowded = (leg.fish[k] + leg.fish[k + 1]) / 2, spared(stock, leg.crowding[k])
        courant, psi, death_slope = self._at(leg.crowding[k])
        keep, recruits = uncrowded * survival * self._discount, self._recruits(leg, k, fish)

        def sweep(of_crowding: float, of_spawning: float) -> picard.Sweep:
            source = dt / 2 * (of_crowding * stock.crowding + of_spawning * stock.fertility)
            held = (later + source) * keep + gain
            faces = held - 0.5 * (1 - courant[:-1]) * np.gradient(held)
            added = uncrowded * gain + source
            earlier = self._equation.sweep(held, faces, _centred(courant), keep, added)
            rise = (earlier - added) / keep - held
            slower, deadlier = _centred(psi) * rise / dt, death_slope * (held + rise / 2)
            results = self._full * fish @ (slower - deadlier), recruits * faces[0]
            return earlier, results, (fish @ (abs(slower) + abs(deadlier)), 0.0)

        time, what = (leg.first + k) * dt, "the adjoint's coupling"
        earlier, sweeps = picard.iterate(sweep, self._memory, picard.ADJOINT_TOLERANCE, time, what)
        return earlier, (self._memory[0, 3], sweeps)


def _centred(at_faces: Array) -> Array:
    return (at_faces[1:] + at_faces[:-1]) / 2
