"""The transport equation and its adjoint as FiPy equations on real lengths and times.

Each step is the implicit midpoint rule: FiPy solves backward Euler to the middle of the step, and
the end is as far again. Picard sweeps (`fipy_sweeps`) settle the crowding E of that middle.
"""

import numpy as np

from .._mesh.cells import Cells
from .._types import Array, Values
from .discretisation import Discretisation
from .fipy_sweeps import Conditions, FipyBackward, FipyForward, Swept, SweptBack
from .fipy_terms import exact_solver, fipy, line_mesh, unconstrained
from .picard import implicit_tolerance

_AT_REST = 1e-9  # cells a year, which the adjoint is divided by


def length_mesh(cells: Cells) -> "fipy.Grid1D":
    """A mesh from the entry length. Each further group's cells follow on from the last's."""
    return line_mesh(dx=cells.widths) + np.array([[cells.faces[0]]])


def inside_groups(cells: Cells, at_faces: Array) -> Array:
    """A FiPy vector on faces. It is zero at the ends of groups, where no term carries fish."""
    values = np.append(at_faces[cells.left_face], 0.0)
    values[cells.first_cell] = 0.0
    return values[None]


class Forward(FipyForward):
    """dx/dt + d(g x)/dl + (mu + z) x = 0, with recruits flowing in and outgrown fish out."""

    def __init__(self, on_mesh: Discretisation) -> None:
        super().__init__(on_mesh)
        self.tolerance = implicit_tolerance(on_mesh.resolution.cells, on_mesh.steps)
        mesh = length_mesh(on_mesh.cells)
        self.widths = np.array(mesh.cellVolumes)
        self.solver = exact_solver()
        self.density = fipy.CellVariable(mesh=mesh, value=0.0, hasOld=True)
        self.growth = fipy.FaceVariable(mesh=mesh, rank=1, value=0.0)
        self.deaths, self.outflow, self.inflow = (
            fipy.CellVariable(mesh=mesh, value=0.0) for _ in range(3)
        )
        transport = unconstrained(fipy.CentralDifferenceConvectionTerm(coeff=self.growth))
        # Fish gather in a last cell that keeps them, and must not pull on those before it.
        self.into_plus_cell = np.isin(np.arange(mesh.numberOfFaces), on_mesh.cells.plus_cells)
        self.last_growth = fipy.FaceVariable(mesh=mesh, rank=1, value=0.0)
        if self.into_plus_cell.any():
            transport += unconstrained(fipy.UpwindConvectionTerm(coeff=self.last_growth))
        self.equation = (
            fipy.TransientTerm()
            + transport
            + fipy.ImplicitSourceTerm(coeff=self.deaths + self.outflow)
            == self.inflow
        )

    def step(self, fish: Array, recruits: Array, now: Conditions) -> Swept:
        cells = self.on_mesh.cells
        dt = now.dt
        growth = self.on_mesh.growth(now.pace)
        inside = inside_groups(cells, growth)
        self.growth.value = np.where(self.into_plus_cell, 0.0, inside)
        self.last_growth.value = np.where(self.into_plus_cell, inside, 0.0)
        self.deaths.value = now.deaths + now.crowding_deaths
        self.inflow.value = self._through_a_face(cells.first_cell[:-1], recruits / dt)
        self.outflow.value = self._through_a_face(cells.last_cell, growth[cells.exit_face])
        self.density.old.value = fish / self.widths
        self.density.value = 0.0  # FiPy corrects this value, and would round a small cell away
        self.equation.sweep(var=self.density, dt=dt / 2, solver=self.solver)
        middle = self.density.value * self.widths
        new = 2 * middle - fish
        outgrown = dt * self.outflow.value @ middle
        crowded_out = dt * (now.crowding_deaths * middle).sum()
        return Swept(new, outgrown, crowded_out, dt * middle, dt / 2 * fish, dt / 2 * new)

    def _through_a_face(self, cell: Values, flux: Array) -> Array:
        """The divergence of a flux through one end of each group."""
        return np.bincount(cell, flux, self.widths.size) / self.widths


class Backward(FipyBackward):
    """(1 / g) dlambda/ds - dlambda/dl + (r + mu + z) lambda / g = source / g, with s backwards.

    Divided by the growth g, it is transport at velocity -1. Nothing flows in where fish leave the
    model, and a last cell that keeps its fish has no transport.
    """

    def __init__(self, on_mesh: Discretisation) -> None:
        super().__init__(on_mesh)
        cells = on_mesh.cells
        mesh = length_mesh(on_mesh.cells)
        self.widths = np.array(mesh.cellVolumes)
        self.solver = exact_solver()
        self.shadow = fipy.CellVariable(mesh=mesh, value=0.0, hasOld=True)
        self.slowness, self.decay, self.source = (
            fipy.CellVariable(mesh=mesh, value=1.0) for _ in range(3)
        )
        backwards = fipy.FaceVariable(
            mesh=mesh, rank=1, value=inside_groups(cells, -np.ones(cells.faces.size))
        )
        self.is_first = cells.place == 0
        outflow = fipy.CellVariable(mesh=mesh, value=self.is_first / self.widths)
        self.equation = (
            fipy.TransientTerm(coeff=self.slowness)
            + unconstrained(fipy.CentralDifferenceConvectionTerm(coeff=backwards))
            + fipy.ImplicitSourceTerm(coeff=self.slowness * self.decay + outflow)
            == self.slowness * self.source
        )

    def step(self, later: Array, worth: Array, source: Array, now: Conditions) -> SweptBack:
        cells = self.on_mesh.cells
        # Value flows out of a first cell at its centre, so only half of that cell counts.
        counted = 1 - self.is_first / 2
        speed = cells.at_centres(cells.speed * now.pace)
        speed[cells.plus_cells] = 0.0
        self.slowness.value = counted / (np.maximum(speed, _AT_REST) * self.widths)
        self.decay.value = self.on_mesh.rates.discount_rate + now.deaths + now.crowding_deaths
        self.source.value = worth + source
        self.shadow.old.value = later
        self.shadow.value = 0.0
        self.equation.sweep(var=self.shadow, dt=now.dt / 2, solver=self.solver)
        middle = np.array(self.shadow.value)
        at_faces = (
            np.where(self.is_first, 3 * middle - np.roll(middle, -1), middle + np.roll(middle, 1))
            / 2
        )
        rise = cells.rise_across(at_faces)
        return SweptBack(2 * middle - later, middle, rise, at_faces[self.is_first])
