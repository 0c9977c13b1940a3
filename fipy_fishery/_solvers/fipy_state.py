"""The state equation in FiPy, the solver of record: dn/dt + d(v n)/da + (mu + z) n = 0.

    | feeder |--0--|--1--| ... |--N-1--| drain |

The mesh counts cells and steps, so v is a Courant number. The feeder empties through the entry
face in each step, which fixes the recruit flux. The drain collects the free outflow.
"""

import numpy as np

from .._errors import SolverError
from .._mesh.feedback import wild_recruits
from .._mesh.stock import Stock
from .._types import Array, Values
from . import picard
from .fipy_terms import convection_term, exact_solver, fipy, line_mesh
from .schemes import first_memory, negligible_crowding, spared


class StateEquation:
    """Three terms, built once. Only their coefficients change."""

    def __init__(self, cells: int) -> None:
        mesh = line_mesh(nx=cells + 2, dx=1.0)
        self._fish = fipy.CellVariable(mesh=mesh, value=0.0, hasOld=True)
        self._velocity = fipy.FaceVariable(mesh=mesh, rank=1, value=0.0)
        self._deaths = fipy.CellVariable(mesh=mesh, value=0.0)
        self._solver = exact_solver()
        self._equation = (
            fipy.TransientTerm()
            + convection_term(self._velocity)
            + fipy.ImplicitSourceTerm(coeff=self._deaths)
        )

    def sweep(self, fish: Array, flux: Array, arrivals: Array, survival: Values) -> Array:
        """The cells and the drain, after `flux` has left each cell and `survival` has acted."""
        fish = fish + np.append(0.0, arrivals[1:])  # stocked above the entry length
        # The scheme's face value is folded into the velocity, since FiPy's own second-order
        # term is only first order where growth varies with length.
        velocity = np.divide(flux, fish, out=np.zeros(fish.size), where=fish > 0)
        self._fish.value = 0.0  # FiPy corrects this value, and would round a small cell away
        self._fish.old.value = np.concatenate(([arrivals[0]], fish, [0.0]))
        self._velocity.value = np.concatenate(([0.0, 1.0], velocity, [0.0]))[None]
        # Fitted so that the implicit term gives the exact exponential.
        self._deaths.value = np.pad(np.broadcast_to(1 / survival - 1, fish.shape), 1)
        self._equation.sweep(var=self._fish, dt=1.0, solver=self._solver)
        return np.array(self._fish.value[1:])


def van_leer_slopes(fish: Array) -> Array:
    """End cells take a one-sided slope, limited so that no cell is overdrawn."""
    rise = np.diff(fish)
    behind, ahead = rise[:-1], rise[1:]
    size = (
        2 * np.maximum(behind * ahead - picard.TINY, 0.0) / (abs(behind) + abs(ahead) + picard.TINY)
    )
    first, last = np.clip(rise[[0, -1]], -2 * fish[[0, -1]], 2 * fish[[0, -1]])
    return np.concatenate(([first], np.copysign(size, ahead), [last]))


class FipyState:
    def __init__(self, stock: Stock) -> None:
        self._stock, self._memory = stock, first_memory(stock)
        self._equation = StateEquation(stock.grid.cells)

    def advance(self, first: int, fish: Array, survival: Array, log: Array) -> None:
        step = self._limited if self._stock.grid.scheme == "limited" else self._upwind
        for k in range(len(log)):
            row = survival[min(k, len(survival) - 1)]
            solved, crowding, wild, sweeps = step(first + k, fish[k], row)
            fish[k + 1], log[k] = solved[:-1], (crowding, wild, solved[-1], sweeps)

    def _courant(self, crowding: float) -> Array:
        grid = self._stock.grid
        courant = grid.speed * grid.dt * self._stock.feedback.pace(crowding)
        if courant.max() > 1:
            raise SolverError(
                f"At crowding {crowding:g} growth outruns the time step. Pass a smaller courant."
            )
        return courant

    def _arrivals(self, step: int, recruits: float) -> tuple[Array, float]:
        stock = self._stock
        arrivals = stock.luck[step] * stock.stocked[step] * stock.release
        wild = recruits * stock.luck[step] * stock.grid.dt
        arrivals[0] += wild
        return arrivals, wild

    def _upwind(self, step: int, fish: Array, survival: Array) -> tuple[Array, float, float, int]:
        stock = self._stock
        crowding = float(stock.crowding @ fish)
        arrivals, wild = self._arrivals(step, wild_recruits(stock.fertility @ fish, stock.wild))
        alive = fish * (survival - stock.feedback.deaths(crowding) * stock.grid.dt)
        flux = self._courant(crowding)[1:] * fish
        return self._equation.sweep(alive, flux, arrivals, 1.0), crowding, wild, 1

    def _sweep(self, fish: Array, survival: Array, crowding: float, arrivals: Array) -> Array:
        survival = survival * spared(self._stock, crowding)
        alive, courant = fish * survival, self._courant(crowding)
        slopes = self._stock.sloped * van_leer_slopes(alive)
        # The last term is zero unless crowding slows some lengths more than others.
        faces = alive + 0.5 * (1 - courant[1:]) * slopes - 0.5 * np.diff(courant) * alive
        flux = np.clip(courant[1:] * faces, 0.0, alive)
        return self._equation.sweep(alive, flux, arrivals, survival)

    def _limited(self, step: int, fish: Array, survival: Array) -> tuple[Array, float, float, int]:
        stock, memory = self._stock, self._memory
        scales = negligible_crowding(stock), stock.stocked[step] / stock.grid.dt

        def sweep(crowding: float, recruits: float) -> picard.Sweep:
            solved = self._sweep(fish, survival, crowding, self._arrivals(step, recruits)[0])
            middle = (fish + solved[:-1]) / 2
            results = stock.crowding @ middle, wild_recruits(stock.fertility @ middle, stock.wild)
            return solved, results, scales

        time = step * stock.grid.dt
        solved, sweeps = picard.iterate(sweep, memory, picard.STATE_TOLERANCE, time, "crowding")
        return solved, memory[0, 3], self._arrivals(step, memory[1, 3])[1], sweeps
