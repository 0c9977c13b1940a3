"""The paper's scheme and its transpose on FiPy. Being explicit, they take one sweep a step."""

import math

from .._types import Array
from .discretisation import Discretisation
from .fipy_explicit import AdjointEquation, StateEquation, courant_numbers
from .fipy_sweeps import Conditions, ExplicitForward, Swept, conditions_of, set_values
from .legs import AdjointLeg


class Forward(ExplicitForward):
    def __init__(self, on_mesh: Discretisation) -> None:
        super().__init__(on_mesh)
        self._equation = StateEquation(on_mesh.cells)

    def step(self, fish: Array, recruits: Array, now: Conditions) -> Swept:
        cells = self.on_mesh.cells
        survival = 1 - (now.deaths + now.crowding_deaths) * now.dt
        flux = courant_numbers(cells, now.pace, now.dt)[cells.left_face + 1] * fish
        new = self._equation.sweep(fish * survival, flux, recruits, 1.0)
        years = fish * now.dt
        crowded_out = (years * now.crowding_deaths).sum()
        outgrown = flux[cells.last_cell].sum()
        return Swept(new, outgrown, crowded_out, years, years / 2, new * now.dt / 2)


class Backward:
    def __init__(self, on_mesh: Discretisation) -> None:
        self._on_mesh = on_mesh
        self._equation = AdjointEquation(on_mesh.cells)

    def solve(self, back: AdjointLeg) -> None:
        for k in reversed(range(back.leg.steps.start, back.leg.steps.stop)):
            self._step(back, k, k - back.leg.steps.start)
            back.values.sweeps[k] = 1

    def _step(self, back: AdjointLeg, k: int, row: int) -> None:
        on_mesh = self._on_mesh
        cells = on_mesh.cells
        leg = back.leg
        now = conditions_of(on_mesh, leg.fishing, leg.history, k, row)
        crowding = leg.history.felt_crowding[k]
        later = back.shadow[row + 1]
        across = cells.rise_across(later)
        right = cells.left_face + 1
        faster = on_mesh.speed_slope(crowding)[right] * across
        deadlier = on_mesh.deaths_slope(crowding) * later
        coupling = float(leg.fish[row] @ (faster - deadlier))
        set_values(on_mesh, back, k, coupling, later[cells.first_cell[:-1]])
        dying = (now.deaths + now.crowding_deaths) * later
        source = back.values.sums[k] @ on_mesh.rates.weights - dying
        discount = math.exp(-on_mesh.rates.discount_rate * now.dt / 2)
        gain = discount * now.dt * (discount * source + back.worth[row])
        courant = (cells.speed * now.pace)[right] * now.dt
        back.shadow[row] = self._equation.sweep(later, across, courant, discount**2, gain)
