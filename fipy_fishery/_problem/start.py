"""The stock from which a case's runs start."""

from functools import cached_property

import numpy as np

from .._errors import ConvergenceError
from .._laws.completion import complete
from .._laws.laws import Laws
from .._laws.management import Management, idle
from .._mesh.cells import Cells
from .._mesh.coast import Coast, evenly_along
from .._steady.state import SteadyState
from .._steady.states import SteadyStates
from .._types import Array
from .table_start import fish_from_ages, fish_from_table


class Start:
    def __init__(self, laws: Laws, states: SteadyStates) -> None:
        self._laws = laws
        self._states = states
        self._initial = laws.case.initial

    @cached_property
    def steady(self) -> SteadyState | None:
        """None for a stock that is empty, or that a table gives."""
        if self._initial.state == "current":
            return self._states.under(complete(self._laws.case))
        return self._states.unfished() if self._initial.state == "unharvested" else None

    @cached_property
    def crowding_scale(self) -> float:
        """The crowding of the unfished stock or of a tabled one, whichever is greater."""
        at_start = self._laws.tabled_crowding
        try:
            return max(self._states.unfished().state.crowding, at_start)
        except ConvergenceError:  # it grows without bound, which a finite run survives
            return at_start

    def stays_empty(self, management: Management) -> bool:
        """Whether there are no fish and none are stocked, whatever wild recruits could sustain."""
        plan = self._laws.plan.replaced_by(management.stocking)
        if plan.usual or plan.series.any():
            return False
        if self.steady:
            return not self.steady.state.crowding
        return not any(fish for _, fish in self._initial.table or ())

    def fish_in(self, cells: Cells, coast: Coast | None = None) -> Array:
        if self._initial.table:
            today = self._states.today or idle(self._laws)
            share_out = fish_from_ages if self._initial.by == "age" else fish_from_table
            fish = share_out(self._laws, cells, np.array(self._initial.table), today)
            return evenly_along(coast, fish)
        if self.steady:
            return self.steady.fish_in(cells, coast)
        return evenly_along(coast, np.zeros(cells.size))
