"""The paper's scheme and its transpose on FiPy. Being explicit, they take one sweep a step."""

import math

from .._types import Array
from .discretisation import AdjointLeg, Discretisation, Leg
from .fipy_explicit import AdjointEquation, StateEquation, courant_numbers
from .fipy_sweeps import FipyForward, Swept
from .picard import Feedback
from .step import set_value_of_spawning


class Forward(FipyForward):
    def __init__(self, on_mesh: Discretisation) -> None:
        super().__init__(on_mesh)
        self._equation = StateEquation(on_mesh.cells)

    def step(
        self, fish: Array, killed: Array, recruits: Array, crowding: float, dt: float
    ) -> Swept:
        on_mesh, cells = self.on_mesh, self.on_mesh.cells
        deaths = on_mesh.rates.mortality + killed + on_mesh.added_deaths(crowding)
        flux = courant_numbers(on_mesh, crowding, dt)[cells.left_face + 1] * fish
        new = self._equation.sweep(fish * (1 - deaths * dt), flux, recruits, 1.0)
        return Swept(new, flux[cells.last_cell].sum())

    def solve(self, leg: Leg) -> None:
        history = leg.history
        for k in range(leg.steps.start, leg.steps.stop):
            self.sweep((leg, k), Feedback(history.crowding[k], history.spawning[k]))
            history.sweeps[k] = 1


class Backward:
    def __init__(self, on_mesh: Discretisation) -> None:
        self._on_mesh, self._equation = on_mesh, AdjointEquation(on_mesh.cells)

    def solve(self, back: AdjointLeg) -> None:
        for k in reversed(range(back.leg.steps.start, back.leg.steps.stop)):
            self._step(back, k, k - back.leg.steps.start)

    def _step(self, back: AdjointLeg, k: int, row: int) -> None:
        on_mesh, cells, rates, leg = (
            self._on_mesh,
            self._on_mesh.cells,
            self._on_mesh.rates,
            back.leg,
        )
        crowding, dt, later = leg.history.crowding[k], on_mesh.calendar.dt[k], back.shadow[row + 1]
        across, right = cells.rise_across(later), cells.left_face + 1
        faster = on_mesh.speed_slope(crowding)[right] * across
        deadlier = on_mesh.laws.biology.deaths_slope(crowding, cells.centres) * later
        coupling = back.full * leg.fish[row] @ (faster - deadlier)
        at_entry, values = later[cells.first_cell[:-1]], back.values
        recruits = rates.wild_share @ at_entry, rates.stocked_share @ at_entry
        set_value_of_spawning(rates, on_mesh.calendar, leg.history, values, k, *recruits)
        values.crowding[k], values.sweeps[k], spawning = coupling, 1, values.spawning[k]
        deaths = rates.mortality + leg.row(leg.catch.killed, k) + on_mesh.added_deaths(crowding)
        source = coupling * rates.crowding + spawning * rates.fertility - deaths * later
        discount = math.exp(-rates.discount_rate * dt / 2)
        gain = discount * dt * (discount * source + leg.row(back.worth, k))
        courant = on_mesh.speed(crowding)[right] * dt
        back.shadow[row] = self._equation.sweep(later, across, courant, discount**2, gain)
