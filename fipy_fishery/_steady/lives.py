"""A recruit's life in each group under one constant rule."""

from functools import cached_property

import numpy as np

from .._laws.crowding import either_side
from .._laws.curbs import Curbs, allowed_effort
from .._laws.population import Population
from .._laws.sums import FIRST_CURB, places_of
from .._laws.tally import Tally
from .._types import Array, Values
from .balance import Balance
from .panels import Panels

# A fish counts as still growing while it has this share of its growth before it, and has lived
# under this share of the span. The end of the span stands for no length.
_LEAST_GROWTH_LEFT = 1e-6
_GROWING_SHARE = 0.6
_NO_GROWTH = 2e-7  # share of l_inf; twice the room that Population.stunted leaves


class Lives:
    """Arrays are by group and node. Crowding may be an array of levels along a further first axis.

    `efforts` is by fleet: what the curbs leave of its fishing, as a multiple of that.
    """

    def __init__(self, panels: Panels, curbs: Curbs, efforts: Array) -> None:
        self.panels = panels
        self.curbs = curbs
        self.efforts = efforts
        self.laws = panels.laws
        self.biology = panels.laws.biology
        self.population = panels.population
        self.management = panels.management
        # The latest of each. A search ends on the crowding of the state, whose fish come next.
        self._stunted: Lives | None = None
        self._latest_years: dict[float, Array] = {}

    @property
    def lengths(self) -> Array:
        return self.panels.lengths

    def of(self, population: Population, extra_edges: Array | None = None) -> "Lives":
        """The lives of these groups, with panel edges at these growth ages too."""
        return Lives(self.panels.of(population, extra_edges), self.curbs, self.efforts)

    def with_edges(self, ages: Array) -> "Lives":
        return self.of(self.population, ages)

    def at(self, crowding: float) -> "Lives":
        """The lives with the stunting of this crowding, which `years` then takes as given."""
        population = self.population
        is_stunted_so = population.unstunted and population.crowding == crowding
        if is_stunted_so or not self.biology.crowding_law.stunting:
            return self
        if self._stunted is None or self._stunted.population.crowding != crowding:
            self._stunted = self.of(population.stunted(crowding))
        return self._stunted

    def cut_to(self, efforts: Array) -> "Lives":
        return Lives(self.panels, self.curbs, efforts)

    def when_sparse(self) -> "Lives":
        """Among very few fish no bag or quota is filled, and effort that responds has left."""
        no_fish = np.zeros(FIRST_CURB + self.curbs.size)
        fleets = range(self.efforts.size)
        return self.cut_to(np.array([allowed_effort(self.curbs, i, 1.0, no_fish) for i in fleets]))

    @cached_property
    def catches(self) -> list[Tally]:
        """Each fleet's catch per fish and year."""
        pairs = zip(self.panels.catches, self.efforts, strict=True)
        return [catch if share == 1 else catch.times(share) for catch, share in pairs]

    def sums(self, state: Balance, fish: Array) -> Array:
        """The vector of sums of a state with these fish."""
        felt = [
            np.vdot(self.panels.felt(fleet, name), fish)
            for fleet in range(self.efforts.size)
            for name in places_of(self.curbs, fleet)
        ]
        return np.array([state.crowding, state.spawning, *felt])

    def fishing_deaths(self, by_fleet: list[Array]) -> Values:
        """The sum over fleets of what the curbs leave of their deaths."""
        return sum(share * killed for share, killed in zip(self.efforts, by_fleet, strict=True))

    def fish(self, state: Balance) -> Array:
        recruits = self.population.recruits(state.wild, state.stocked)
        return recruits[:, None] * self.years(state.crowding)

    def pace(self, crowding: Values) -> Values:
        return self.biology.unstunted_pace(crowding, self.lengths, self.panels.kinds.l_inf)

    def pace_slope(self, crowding: float) -> Values:
        population = self.population
        low, high = either_side(crowding)
        slope = (self.pace(high) - self.pace(low)) / (high - low)
        if population.unstunted is None:
            return slope
        left = population.l_inf[:, None] - self.lengths
        at_entry = (population.l_inf - population.entry)[:, None]
        is_growing = left > _LEAST_GROWTH_LEFT * at_entry
        is_growing &= at_entry > _NO_GROWTH * population.kinds.l_inf
        is_growing &= (self.panels.ages < _GROWING_SHARE * population.span) | ~population.stays[
            :, None
        ]
        stunting = self.biology.crowding_law.stunting
        lowered = np.divide(stunting, left, out=np.zeros(left.shape), where=is_growing)
        return slope - self.pace(crowding) * lowered

    def deaths(self, crowding: Values, fished: bool = True) -> Array:
        deaths = self.panels.mortality + self.biology.added_deaths(crowding, self.lengths)
        if fished and self.management.fishing_rate:
            deaths = deaths + self.fishing_deaths(self.panels.killed)
        return deaths

    def years(self, crowding: Values, fished: bool = True) -> Array:
        """The years that a recruit can expect to spend at each node."""
        if not (fished and isinstance(crowding, float)):
            return self._years(crowding, fished)
        felt = crowding if self.biology.feels_crowding else 0.0
        if felt not in self._latest_years:
            self._latest_years = {felt: self._years(felt, fished)}
        return self._latest_years[felt]

    def _years(self, crowding: Values, fished: bool) -> Array:
        panels = self.panels
        slowness = 1 / self.pace(crowding)
        added = self.biology.added_deaths(crowding, self.lengths)
        is_stunted = self.population.unstunted is not None  # its panels serve only once
        if _is_alike(slowness) and _is_alike(added) and not is_stunted:
            uncrowded = self._fished_hazard if fished else panels.natural_hazard
            hazard = (uncrowded + added * panels.ages) * slowness
        else:
            hazard = panels.accumulate(self.deaths(crowding, fished) * slowness)
        return np.exp(-np.maximum(hazard, 0.0)) * (panels.weights * slowness)

    @cached_property
    def _fished_hazard(self) -> Array:
        """Without crowding."""
        if not self.management.fishing_rate:
            return self.panels.natural_hazard
        return self.panels.natural_hazard + self.fishing_deaths(self.panels.fishing_hazards)

    def survival(self, crowding: float, ages: Array) -> Array:
        """The share of recruits that live to each of these panel edges."""
        hazards = self.deaths(crowding) * self.panels.weights / self.pace(crowding)
        return np.exp(-self.panels.up_to(hazards, ages))


def _is_alike(values: Values) -> bool:
    """Whether the values are the same at all lengths."""
    return isinstance(values, float) or values.shape[-1:] in ((), (1,))
