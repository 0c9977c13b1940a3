"""A case on one mesh."""

from dataclasses import dataclass

import numpy as np

from .._laws.law import Law
from .._laws.laws import Laws
from .._laws.sums import FIRST_CURB, places_of
from .._mesh.calendar import Calendar
from .._mesh.cells import Cells
from .._mesh.coast import Coast
from .._mesh.gear import Catch, CellFleets
from .._mesh.rates import CellRates, on_cells
from .._types import Array, Values
from .history import History, new_history
from .legs import Fishing
from .resolution import Resolution


@dataclass(frozen=True, eq=False)
class Discretisation:
    resolution: Resolution
    laws: Laws
    cells: Cells
    rates: CellRates
    fleets: CellFleets
    calendar: Calendar
    start: Array  # fish in each cell at time 0; with a coast, by area too
    coast: Coast | None  # None where the stock is the same everywhere

    @property
    def steps(self) -> int:
        return self.calendar.dt.size

    @property
    def work(self) -> int:
        """Cells times steps, which the time of a compiled run follows."""
        return self.start.size * self.steps

    @property
    def sums(self) -> int:
        """The length of the vector of sums."""
        return FIRST_CURB + self.calendar.curbs.size

    def on_cells(self, law: Law) -> Array:
        return on_cells(law, self.cells, self.resolution.scheme.projection)

    def new_history(self) -> History:
        return new_history(self.steps, self.sums, len(self.laws.fleets))

    def fishing(self, catches: list[Catch]) -> Fishing:
        """What a solver needs to know of each fleet's catch."""
        killed = np.stack(np.broadcast_arrays(*(catch.tally.killed for catch in catches)), axis=1)
        weights = self.rates.weights[None]
        if self.calendar.curbs.size:
            felt = [
                getattr(catch.felt(), name)
                for fleet, catch in enumerate(catches)
                for name in places_of(self.calendar.curbs, fleet)
            ]
            weights = np.stack(np.broadcast_arrays(*self.rates.weights[:, None], *felt), axis=1)
        return Fishing(np.ascontiguousarray(killed), np.ascontiguousarray(weights))

    def pace(self, crowding: float) -> Values:
        """Growth at each face, as a share of that without crowding."""
        return self.laws.biology.pace(crowding, self.cells.faces, self._l_inf)

    def growth(self, pace: Values) -> Array:
        """Length a year at each face."""
        cells = self.cells
        return cells.population.growth(cells.face_group).speed(cells.faces) * cells.is_open * pace

    def speed_slope(self, crowding: float) -> Array:
        """How the cells crossed in a year rise with crowding, at each face."""
        slope = self.laws.biology.pace_slope(crowding, self.cells.faces, self._l_inf)
        return self.cells.speed * slope

    @property
    def _l_inf(self) -> Array:
        return self.cells.population.l_inf[self.cells.face_group]

    def added_deaths(self, crowding: float) -> Values:
        return self.laws.biology.added_deaths(crowding, self.cells.centres)

    def deaths_slope(self, crowding: float) -> Values:
        return self.laws.biology.deaths_slope(crowding, self.cells.centres)
