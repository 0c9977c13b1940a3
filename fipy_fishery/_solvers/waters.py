"""The water of a run, as one whole or as areas: how it is solved, and summed over."""

import numpy as np

from .._laws.management import Management
from .._laws.sums import FIRST_CURB
from .._mesh.coast import Coast
from .._types import Array
from .areas import links_of
from .discretisation import Discretisation
from .engines import forward_solver
from .history import History
from .legs import Fished, Fishing, Passage


class Water:
    """A stock that is the same everywhere."""

    def __init__(self, on_mesh: Discretisation, engine: str) -> None:
        self.on_mesh = on_mesh
        self.engine = engine
        self.solver = forward_solver(on_mesh, engine)
        self.history = on_mesh.new_history()  # of the whole stock
        self._fleets = len(on_mesh.laws.fleets)

    def solve(self, passage: Passage, fishing: Fishing) -> None:
        self.solver.solve(passage, fishing, self.history)

    @property
    def _felt_sums(self) -> Array:
        """By area, step edge and sum."""
        return self.history.sums[None]

    def take_over(self, earlier: "Water") -> None:
        """Go on from the past of a run under another rule, whose steps and curbs may differ."""
        edges = self.on_mesh.calendar.edges
        earlier_edges = earlier.on_mesh.calendar.edges
        for own, past in zip(self._felt_sums, earlier._felt_sums, strict=True):
            for place in range(own.shape[1] if own.shape[1] == past.shape[1] else FIRST_CURB):
                own[:, place] = np.interp(edges, earlier_edges, past[:, place])

    def total(self, values: Array) -> Array:
        """Rows of fish, or of their years, over all the water."""
        return values

    def exposed(self, fish: Array) -> list[Array]:
        """The same for each fleet, times its exposure."""
        return [fish] * self._fleets

    def fished(self, years: Array, steps: slice) -> list[Fished]:
        return [Fished(years, effort) for effort in self.history.effort[steps].T]


class CoastalWater(Water):
    """Its rows have an axis of areas before that of cells."""

    def __init__(
        self, on_mesh: Discretisation, engine: str, coast: Coast, management: Management
    ) -> None:
        super().__init__(on_mesh, engine)
        self._widths = coast.widths
        self._exposure = coast.exposure(management)
        self._by_area = History(*(np.zeros((coast.size, *own.shape)) for own in self.history))
        self._links = links_of(coast, on_mesh.calendar, management, self.solver.holds_fish_still)

    def solve(self, passage: Passage, fishing: Fishing) -> None:
        self.solver.solve(passage, fishing, self._by_area, self._links)
        edges = slice(passage.first, passage.first + len(passage.fish))
        for whole, by_area in zip(self.history, self._by_area, strict=True):
            whole[edges] = np.einsum("a,a...->...", self._widths, by_area[:, edges])
        self.history.sweeps[edges] = self._by_area.sweeps[:, edges].max(0)

    @property
    def _felt_sums(self) -> Array:
        return self._by_area.sums

    def total(self, values: Array) -> Array:
        return self._widths @ values

    def exposed(self, fish: Array) -> list[Array]:
        return [(own * self._widths) @ fish for own in self._exposure]

    def fished(self, years: Array, steps: slice) -> list[Fished]:
        efforts = self._by_area.effort[:, steps].T * self._widths  # by fleet, step and area
        return [Fished(np.einsum("sa,sac->sc", own, years), np.ones(len(years))) for own in efforts]


def water_of(on_mesh: Discretisation, management: Management, engine: str) -> Water:
    if on_mesh.coast is None:
        return Water(on_mesh, engine)
    return CoastalWater(on_mesh, engine, on_mesh.coast, management)
