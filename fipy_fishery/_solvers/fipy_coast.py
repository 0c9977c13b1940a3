"""The transport equation on a FiPy mesh of length by position, where fish wander too.

The steps are those of `fipy_implicit`. Picard sweeps (`fipy_areas`) settle each area's crowding.
"""

import numpy as np

from .._numbers import TRACE
from .._types import Array, Indices
from .discretisation import Discretisation
from .fipy_areas import AreasForward
from .fipy_implicit import inside_groups
from .fipy_sweeps import Conditions, Swept
from .fipy_terms import exact_solver, fipy, plane_mesh, unconstrained
from .picard import implicit_tolerance


class Forward(AreasForward):
    """dx/dt + d(g x)/dl + (mu + z) x = d/dy (D dx/dy). The ends of the coast turn fish back."""

    def __init__(self, on_mesh: Discretisation) -> None:
        super().__init__(on_mesh)
        cells = on_mesh.cells
        coast = on_mesh.coast
        assert coast is not None
        self.tolerance = implicit_tolerance(on_mesh.resolution.cells, on_mesh.steps)
        mesh = plane_mesh(dx=cells.widths, dy=coast.widths)
        self.widths = mesh.cellVolumes.reshape(on_mesh.start.shape) / coast.widths[:, None]
        self.along_length = np.abs(mesh.faceNormals[0]) > 0.5
        self.into_plus_cell = np.isin(np.arange(cells.size + 1), cells.plus_cells)
        self.solver = exact_solver()
        self.density = fipy.CellVariable(mesh=mesh, value=0.0, hasOld=True)
        self.growth, self.last_growth = (fipy.FaceVariable(mesh=mesh, rank=1) for _ in range(2))
        self.losses, self.inflow = (fipy.CellVariable(mesh=mesh, value=0.0) for _ in range(2))
        # FiPy's upwind term divides by it, so it is nowhere quite 0.
        wandering = fipy.FaceVariable(mesh, value=coast.diffusivity * ~self.along_length + TRACE)
        transport = unconstrained(fipy.CentralDifferenceConvectionTerm(coeff=self.growth))
        if self.into_plus_cell.any():
            transport += unconstrained(fipy.UpwindConvectionTerm(coeff=self.last_growth))
        self.equation = (
            fipy.TransientTerm() + transport + fipy.ImplicitSourceTerm(coeff=self.losses)
            == fipy.DiffusionTerm(coeff=wandering) + self.inflow
        )

    def step(self, fish: Array, recruits: Array, now: list[Conditions]) -> Swept:
        cells = self.on_mesh.cells
        dt = now[0].dt
        growth = np.array([self.on_mesh.growth(area.pace) for area in now])
        crowding_deaths = np.array([area.crowding_deaths + np.zeros(cells.size) for area in now])
        deaths = np.array([area.deaths for area in now]) + crowding_deaths
        inside = np.vstack([inside_groups(cells, own) for own in growth])
        outflow = self._through_a_face(cells.last_cell, growth[:, cells.exit_face])
        self.growth.value = self._on_faces(inside * ~self.into_plus_cell)
        self.last_growth.value = self._on_faces(inside * self.into_plus_cell)
        self.losses.value = (deaths + outflow).ravel()
        self.inflow.value = self._through_a_face(cells.first_cell[:-1], recruits / dt).ravel()
        self.density.old.value = (fish / self.widths).ravel()
        self.density.value = 0.0
        self.equation.sweep(var=self.density, dt=dt / 2, solver=self.solver)
        middle = self.density.value.reshape(fish.shape) * self.widths
        new = 2 * middle - fish
        outgrown, crowded_out = ((dt * own * middle).sum(1) for own in (outflow, crowding_deaths))
        return Swept(new, outgrown, crowded_out, dt * middle, dt / 2 * fish, dt / 2 * new)

    def _on_faces(self, growth: Array) -> Array:
        """A FiPy vector along length, from growth by area and face."""
        vector = np.zeros((2, self.along_length.size))
        vector[0, self.along_length] = growth.ravel()
        return vector

    def _through_a_face(self, cell: Indices, flux: Array) -> Array:
        """The divergence of a flux through one end of each group."""
        divergence = np.zeros(self.widths.shape)
        divergence[:, cell] = flux / self.widths[:, cell]
        return divergence
