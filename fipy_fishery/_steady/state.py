"""One rule's steady state: its fish, and what they yield."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._laws.bins import rebin
from .._laws.management import Management
from .._laws.market import price_factor
from .._laws.population import Population, population_of
from .._laws.spread import even_groups
from .._laws.tally import Tally, at_the_margin, catch_under, overheads
from .._mesh.cells import Cells
from .._types import Array
from .classes import Classes
from .closure import Balance, Closure, reached_from
from .lives import Lives
from .stability import is_stable

_SHOWN_GROUPS, _SHOWN_CLASSES = 600, 200


@dataclass(frozen=True)
class SteadyState:
    """All the balances of one rule, and the one that is reported."""

    closure: Closure
    states: list[Balance]
    start: Callable[[], float | None]  # gives the crowding to start from, which is seldom needed

    @property
    def management(self) -> Management:
        return self.closure.lives.management

    @cached_property
    def stable(self) -> list[bool]:
        return [is_stable(self.closure.lives.at(state.crowding), state) for state in self.states]

    @cached_property
    def state(self) -> Balance:
        """Of several, that reached from the start; with no start, the largest stable one."""
        if sum(state.crowding > 0 for state in self.states) < 2:
            return self.states[-1]
        if (start := self.start()) is not None:
            return reached_from(self.closure, self.states, start)
        stable = [s for s, ok in zip(self.states, self.stable, strict=True) if ok and s.crowding]
        return (stable or self.states)[-1]

    @property
    def is_stable(self) -> bool:
        return self.stable[self.states.index(self.state)]

    @cached_property
    def lives(self) -> Lives:
        return self.closure.lives.at(self.state.crowding)

    @cached_property
    def fish(self) -> Array:
        return self.lives.fish(self.state)

    def replacement(self, fished: bool = True) -> float:
        return self.closure.replacement(self.state.crowding, fished)

    @cached_property
    def _at_full_price(self) -> Tally:
        fish = self.fish
        return Tally(
            *(float(np.vdot(rate, fish)) if np.ndim(rate) else 0.0 for rate in self.lives.catch)
        )

    @cached_property
    def yearly(self) -> Tally:
        tally, laws, rule = self._at_full_price, self.lives.laws, self.management
        fixed = overheads(laws, rule, rule.fishing_rate * rule.yearly_share, self.closure.stocking)
        price = price_factor(laws.fleet.market, tally.weight / rule.open_share)
        return tally._replace(
            revenue=float(price * tally.revenue),
            cost=tally.cost + fixed,
            crowding=self.state.crowding,
        )

    def at_the_margin(self, objective: Tally) -> Tally:
        while_open = self._at_full_price.times(1 / self.management.open_share)
        return at_the_margin(
            objective, self.lives.laws.fleet.market, while_open.weight, while_open.revenue
        )

    @property
    def legal_fish(self) -> float:
        return float(np.vdot(self.lives.legal, self.fish))

    def fish_from(self, length: float) -> float:
        """`length` must be one at which the quadrature is cut."""
        return float(self.fish[self.lives.lengths >= length].sum())

    def lives_of(self, population: Population) -> Lives:
        """Of other groups than its own, in this steady state."""
        return Lives(population, self.management, self.lives.shortest).at(self.state.crowding)

    def fish_in(self, cells: Cells) -> Array:
        """The cells may be those of any population."""
        population, laws = cells.population, self.lives.laws
        if population.release_length != self.lives.population.release_length:
            return self._in_wild_groups(cells)
        grown = (
            population.stunted(self.state.crowding)
            if laws.biology.crowding_law.stunting
            else population
        )
        return self._between(grown, cells.faces_by_group)[cells.group, cells.place]

    def _between(self, population: Population, lengths: Array) -> Array:
        ages = population.age(lengths)
        lives = Lives(population, self.management, self.lives.shortest, ages)
        return np.maximum(np.diff(lives.up_to(lives.fish(self.state), ages)), 0.0)

    def _in_wild_groups(self, cells: Cells) -> Array:
        """Fish released at another length than those to come have no group of their own."""
        population, laws, fish = cells.population, self.lives.laws, np.zeros(cells.size)
        wild = population.wild_share > 0
        own = population_of(
            laws,
            population.l_inf[wild],
            population.wild_share[wild],
            self.lives.population.release_length,
        )
        grown, copies = (
            own.stunted(self.state.crowding) if laws.biology.crowding_law.stunting else own,
            own.size // int(wild.sum()),
        )
        found = self._between(grown, np.tile(cells.faces_by_group[wild], (copies, 1)))
        inside = wild[cells.group]
        fish[inside] = sum(np.split(found, copies))[cells.group[inside], cells.place[inside]]  # type: ignore[index]
        return fish

    def fish_by_class(self, edges: Array) -> Array:
        """Of all groups together."""
        laws, state, released = self.lives.laws, self.state, self.lives.population.release_length
        if not laws.biology.has_spread:
            return self._between(self.lives.population, edges).sum(0)
        population = population_of(laws, *even_groups(laws.case.growth, _SHOWN_GROUPS), released)
        even = np.linspace(laws.biology.entry, laws.biology.maximum, _SHOWN_CLASSES + 1)
        fine = np.unique(
            np.clip(
                [*even, *self.management.limits(), released],
                laws.biology.entry,
                laws.biology.maximum,
            )
        )
        classes = Classes(population, fine, state.crowding)
        years = classes.years(catch_under(laws, self.management, classes.lengths).killed)
        return rebin(population.recruits(state.wild, state.stocked) @ years, fine, edges)

    def density_by_group(self, lengths: Array) -> Array:
        population = self.lives.population
        ages = np.minimum(population.age_on_reaching(lengths), population.span)
        alive = self.lives.with_edges(ages).survival(self.state.crowding, ages)
        flux = population.recruits(self.state.wild, self.state.stocked)[:, None] * alive
        inside = (population.entry[:, None] <= lengths) & (lengths <= population.maximum[:, None])
        speed = population.growth().speed(lengths) * population.laws.biology.unstunted_pace(
            self.state.crowding, lengths, population.born_l_inf[:, None]
        )
        return np.divide(flux, speed, out=np.zeros(flux.shape), where=inside)

    @property
    def leaving(self) -> Array:
        """Fish a year that grow past the maximum length, by group."""
        population = self.lives.population
        alive = self.lives.survival(self.state.crowding, population.span)[:, 0]
        return population.recruits(self.state.wild, self.state.stocked) * alive * ~population.stays
