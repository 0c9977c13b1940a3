"""A case on one mesh, and a stretch of a run on it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from .._laws.laws import Laws
from .._laws.tally import Tally
from .._mesh.calendar import Calendar
from .._mesh.cells import Cells
from .._mesh.gear import CellGear
from .._mesh.rates import CellRates
from .._types import Array, Values
from .step import AdjointHistory, History

if TYPE_CHECKING:
    from .schemes import Mesh


@dataclass(frozen=True, eq=False)
class Discretisation:
    mesh: "Mesh"
    laws: Laws
    cells: Cells
    rates: CellRates
    gear: CellGear
    calendar: Calendar
    start: Array  # fish in each cell at time 0

    @property
    def steps(self) -> int:
        return self.calendar.dt.size

    def growth(self, crowding: float) -> Array:
        """Length a year at each face."""
        cells = self.cells
        uncrowded = cells.population.growth(cells.face_group).speed(cells.faces)
        return uncrowded * cells.is_open * self._pace(crowding)

    def speed(self, crowding: float) -> Array:
        """Cells a year at each face."""
        return self.cells.speed * self._pace(crowding)

    def speed_slope(self, crowding: float) -> Array:
        return self.cells.speed * self.laws.biology.pace_slope(
            crowding, self.cells.faces, self._l_inf
        )

    def _pace(self, crowding: float) -> Values:
        return self.laws.biology.pace(crowding, self.cells.faces, self._l_inf)

    @property
    def _l_inf(self) -> Array:
        return self.cells.population.l_inf[self.cells.face_group]

    def added_deaths(self, crowding: Values) -> Values:
        return self.laws.biology.added_deaths(crowding, self.cells.centres)


@dataclass(frozen=True)
class Leg:
    """Runs go in legs of some steps, so that their memory does not grow with the horizon."""

    steps: slice
    fish: Array  # by step edge and cell
    catch: Tally  # per fish and year, with a row for each step or one for all
    legal: Array  # likewise
    history: History  # of the whole run

    def row(self, values: Array, k: int) -> Array:
        return values[min(k - self.steps.start, len(values) - 1)]


@dataclass(frozen=True)
class AdjointLeg:
    leg: Leg
    shadow: Array  # by step edge and cell, in the money of its own time
    objective: Tally  # at the margin, with a column by step where prices move
    worth: Array  # of the catch, by row and cell
    values: AdjointHistory  # of the whole run
    full: bool  # without it, the crowding term C is dropped
