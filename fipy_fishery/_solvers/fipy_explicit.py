"""FiPy's equations for the two explicit schemes. Their mesh counts cells and steps.

Each scheme's value at a face is folded into the velocity or the source, because FiPy's own
second-order term is only first order where growth varies with length.
"""

import numpy as np

from .._errors import SolverError
from .._mesh.cells import Cells
from .._types import Array, Values
from .fipy_terms import exact_solver, fipy, line_mesh, unconstrained

_AT_REST = 1e-30  # a Courant number, which the equation is divided by


class StateEquation:
    """dn/dt + d(v n)/da + (mu + z) n = 0, where v is a Courant number."""

    def __init__(self, cells: Cells) -> None:
        mesh = line_mesh(nx=cells.size, dx=1.0)
        self._cells = cells
        self._fish = fipy.CellVariable(mesh=mesh, value=0.0, hasOld=True)
        self._velocity = fipy.FaceVariable(mesh=mesh, rank=1, value=0.0)
        self._deaths = fipy.CellVariable(mesh=mesh, value=0.0)
        self._solver = exact_solver()
        self._equation = (
            fipy.TransientTerm()
            + unconstrained(fipy.ExplicitUpwindConvectionTerm(coeff=self._velocity))
            + fipy.ImplicitSourceTerm(coeff=self._deaths)
        )

    def sweep(self, fish: Array, flux: Array, arrivals: Array, survival: Values) -> Array:
        """The fish after `flux` has left each cell, recruits have come and `survival` has acted."""
        first = self._cells.first_cell[:-1]
        last = self._cells.last_cell
        fish = fish.copy()
        inner = flux.copy()
        fish[first] += arrivals
        # No fish passes into the next group.
        fish[last] = fish[last] - flux[last]
        inner[last] = 0.0
        self._fish.value = 0.0  # FiPy corrects this value, and would round a small cell away
        self._fish.old.value = fish
        self._velocity.value = np.append(0.0, inner / np.where(fish == 0, 1.0, fish))[None]
        # Fitted so that the implicit term gives the exact exponential.
        self._deaths.value = 1 / survival - 1
        self._equation.sweep(var=self._fish, dt=1.0, solver=self._solver)
        return np.array(self._fish.value)


class AdjointEquation:
    """(1 / v) dlambda/ds - dlambda/da + (r + mu + z) lambda / v = source / v, with s backwards.

    Dividing by the speed v makes the transport conservative, with velocity -1.
    """

    def __init__(self, cells: Cells) -> None:
        mesh = line_mesh(nx=cells.size, dx=1.0)
        self._cells = cells
        self._inner = np.ones(cells.size + 1)
        self._inner[cells.first_cell] = 0.0
        self._shadow = fipy.CellVariable(mesh=mesh, value=0.0, hasOld=True)
        self._slowness, self._decay, self._source = (
            fipy.CellVariable(mesh=mesh, value=1.0) for _ in range(3)
        )
        velocity = fipy.FaceVariable(mesh=mesh, rank=1, value=-self._inner[None])
        self._solver = exact_solver()
        self._equation = (
            fipy.TransientTerm(coeff=self._slowness)
            + unconstrained(fipy.ExplicitUpwindConvectionTerm(coeff=velocity))
            + fipy.ImplicitSourceTerm(coeff=self._decay)
            == self._source
        )

    def sweep(self, old: Array, across: Array, courant: Array, keep: Values, gain: Array) -> Array:
        """keep x (old + courant x the rise across each cell) + gain."""
        upwind = np.diff(np.append(old, 0.0) * self._inner)
        courant = np.maximum(courant, _AT_REST)
        self._shadow.value = 0.0
        self._shadow.old.value = old
        self._slowness.value = 1 / courant
        self._decay.value = (1 / keep - 1) / courant
        self._source.value = across - upwind + gain / (keep * courant)
        self._equation.sweep(var=self._shadow, dt=1.0, solver=self._solver)
        return np.array(self._shadow.value)


def courant_numbers(cells: Cells, pace: Values, dt: float) -> Array:
    courant = cells.speed * pace * dt
    if courant.max() > 1:
        raise SolverError("At this crowding growth outruns the time step. Pass a smaller courant.")
    return courant
