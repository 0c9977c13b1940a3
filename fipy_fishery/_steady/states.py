"""The steady state that a constant rule leads to."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._errors import ConvergenceError
from .._laws.laws import Laws
from .._laws.management import Management
from .._laws.population import Population, population_of
from .._laws.tally import Tally, overheads
from .._mesh.cells import Cells
from .._types import Array
from .closure import Balance, Closure, balances
from .lives import Lives
from .stability import is_stable

# Crowding levels scanned for a reported steady state, and for each of many rules in a search.
_THOROUGH, _QUICK = 400, 24


@dataclass(frozen=True)
class SteadyState:
    """All the balances of one rule, and the one that is reported."""

    closure: Closure
    states: list[Balance]

    @property
    def lives(self) -> Lives:
        return self.closure.lives

    @property
    def management(self) -> Management:
        return self.lives.management

    @cached_property
    def stable(self) -> list[bool]:
        return [is_stable(self.lives, state) for state in self.states]

    @cached_property
    def state(self) -> Balance:
        """The largest stable state with fish; else the largest state."""
        if sum(state.crowding > 0 for state in self.states) < 2:
            return self.states[-1]
        stable = [s for s, ok in zip(self.states, self.stable, strict=True) if ok and s.crowding]
        return (stable or self.states)[-1]

    def fish_of(self, lives: Lives, state: Balance) -> Array:
        """By group and node."""
        recruits = lives.population.recruits(state.wild, state.stocked)
        return recruits[:, None] * lives.years(state.crowding)

    @cached_property
    def fish(self) -> Array:
        return self.fish_of(self.lives, self.state)

    def replacement(self, fished: bool = True) -> float:
        return self.closure.replacement(self.state.crowding, fished)

    @cached_property
    def yearly(self) -> Tally:
        tally = Tally(*(float(np.vdot(rate, self.fish)) for rate in self.lives.catch))
        fixed = overheads(self.lives.laws, self.management.effort, self.closure.stocking)
        return tally._replace(cost=tally.cost + fixed, crowding=self.state.crowding)

    def fish_in(self, cells: Cells) -> Array:
        """The cells may be those of any population."""
        ages = cells.population.age(cells.faces_by_group)
        lives = Lives(cells.population, self.management, self.lives.shortest, ages)
        fish = np.diff(lives.up_to(self.fish_of(lives, self.state), ages))
        return np.maximum(fish[cells.group, cells.place], 0.0)

    def flux_at(self, lengths: Array) -> Array:
        """Fish a year that grow past each length, by group."""
        population, ages = self.lives.population, self.lives.population.age(lengths)
        alive = self.lives.with_edges(ages).survival(self.state.crowding, ages)
        recruits = population.recruits(self.state.wild, self.state.stocked)
        return recruits[:, None] * alive * (lengths >= population.entry[:, None])

    @property
    def leaving(self) -> Array:
        """Fish a year that grow past the maximum length, by group."""
        population = self.lives.population
        alive = self.lives.survival(self.state.crowding, population.span)[:, 0]
        return population.recruits(self.state.wild, self.state.stocked) * alive


class SteadyStates:
    """Of one case, under any rule."""

    def __init__(self, laws: Laws) -> None:
        self.laws = laws
        self._lengths = laws.usual_growth.length(np.linspace(0.0, laws.span, 33)[1:])
        self._deaths = float(laws.mortality.at(self._lengths).max())
        self._unfished: dict[Management, SteadyState] = {}
        self._population = population_of(laws)

    def population(self, management: Management) -> Population:
        return self._population

    def _shortest(self, management: Management, crowding: float) -> float:
        laws, lengths = self.laws, self._lengths
        deaths = self._deaths + management.effort + laws.added_deaths(crowding, lengths)
        pace = laws.pace(crowding, lengths, laws.case.growth.l_inf)
        return float(np.min(pace / (deaths + 1 / laws.span)))

    def under(self, management: Management, thorough: bool = False) -> SteadyState:
        laws, population = self.laws, self.population(management)
        # For stocked fish alone under the built-in laws, p Q(E) / E falls with E whatever the
        # integrand does, so one bracket holds the only root.
        is_unique = laws.is_built_in and not laws.recruitment.slope
        probes = 2 if is_unique else _THOROUGH if thorough else _QUICK
        stocking = laws.plan.replaced_by(management.stocking).usual
        shortest = self._shortest(management, 0.0) / 2
        for _ in range(40):
            closure = Closure(Lives(population, management, shortest), stocking)
            states = balances(closure, probes)
            needed = self._shortest(management, states[-1].crowding)
            if needed > shortest / 1.5:
                return SteadyState(closure, states)
            shortest = needed  # crowding shortens lives, so the panels were too wide
        raise ConvergenceError("The steady state could not be resolved: crowding is too strong.")

    def unfished(self, management: Management | None = None) -> SteadyState:
        """With that management's stocking, or the case's."""
        idle = Management(stocking=management.stocking if management else None)
        if idle not in self._unfished:
            self._unfished[idle] = self.under(idle)
        return self._unfished[idle]

    def spr(self, steady: SteadyState) -> float:
        """NaN where no fish ever spawns."""
        unfished = self.unfished(steady.management).replacement()
        return steady.replacement() / unfished if unfished > 0 else math.nan
