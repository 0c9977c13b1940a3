"""One rule's steady state: its fish, and what they yield."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from .._laws.accounts import Accounts, Inputs, close_accounts, no_inputs, take_of
from .._laws.bins import rebin
from .._laws.catch import killed_under
from .._laws.curbs import Curbs, through_bag
from .._laws.management import Management
from .._laws.population import Population, population_of
from .._laws.spread import Groups, even_groups
from .._laws.sums import felt_scale, places_of
from .._laws.tally import Tally
from .._mesh.cells import Cells
from .._mesh.coast import Coast, evenly_along
from .._numbers import TRACE
from .._types import Array
from .balance import Balance
from .balances import reached_from
from .classes import Classes
from .closure import Closure
from .lives import Lives
from .markets import SteadyMarkets
from .panels import Panels
from .stability import is_stable

_SHOWN_GROUPS = 600
_SHOWN_CLASSES = 200


@dataclass(frozen=True)
class SteadyState:
    """All the balances of one rule, and the one that is reported."""

    closure: Closure
    states: list[Balance]
    start: Callable[[], float | None]  # gives the crowding to start from, which is seldom needed
    # The share by which it may be off for want of groups, where that is known to be large.
    group_error: float = field(default=0.0, kw_only=True)

    @property
    def management(self) -> Management:
        return self.closure.lives.management

    @cached_property
    def stable(self) -> list[bool]:
        return [is_stable(self.closure.lives.at(state.crowding), state) for state in self.states]

    @cached_property
    def state(self) -> Balance:
        """The state that is reached from the start; with no start, the largest stable one."""
        if sum(state.crowding > 0 for state in self.states) < 2:
            return self.most_crowded
        if (start := self.start()) is not None:
            return reached_from(self.closure, self.states, start)
        stable = [s for s, ok in zip(self.states, self.stable, strict=True) if ok and s.crowding]
        return max(stable or self.states, key=lambda state: state.crowding)

    @property
    def most_crowded(self) -> Balance:
        return max(self.states, key=lambda state: state.crowding)

    def emptied(self) -> "SteadyState":
        """That of water with no fish, where none are stocked."""
        return replace(self, states=[state for state in self.states if not state.crowding])

    @property
    def losses(self) -> list[float]:
        """What stunting takes off l_inf, in each state that has fish."""
        stunting = self.closure.laws.biology.crowding_law.stunting
        return [stunting * state.crowding for state in self.states if state.crowding]

    def distance_from(self, other: Closure) -> float:
        """The greatest share by which that differs, in what a recruit adds at this crowding."""
        own = np.array(self.closure.per_recruit(self.state.crowding))
        others = np.array(other.per_recruit(self.state.crowding))
        return float(np.max(np.abs(own - others) / (np.maximum(own, others) + TRACE)))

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

    def recruit_years(self, fished: bool = True) -> Array:
        """The years that one wild recruit can expect to spend at each node."""
        lives = self.lives
        return lives.population.wild_share[:, None] * lives.years(self.state.crowding, fished)

    @property
    def persistence(self) -> float:
        """The factor by which a sparse wild stock grows in a generation."""
        sparse = Closure(self.closure.lives.when_sparse())
        return self.lives.laws.recruitment.slope * sparse.replacement(0.0)

    @property
    def yield_in_empty_water(self) -> float:
        """That of one recruit, where the stock has died out."""
        return float((self.recruit_years() * sum(own.weight for own in self.lives.catches)).sum())

    @cached_property
    def exposed_fish(self) -> list[Array]:
        """By fleet: the fish, each times the multiple of its fishing rate where it lives."""
        return [self.fish] * self.efforts.size

    @property
    def exposures(self) -> Array:
        """By fleet: the mean of that multiple over all the water."""
        return np.ones(self.efforts.size)

    @cached_property
    def takes(self) -> list[Tally]:
        """Each fleet's catch in a year, at the case's own prices."""
        return self._takes_from(self.exposed_fish)

    def _takes_from(self, exposed: list[Array]) -> list[Tally]:
        takes = []
        for catch, fish in zip(self.lives.catches, exposed, strict=True):
            totals = take_of(catch, fish.reshape(1, -1))
            takes.append(Tally(*(total.item() for total in totals)))
        return takes

    @cached_property
    def accounts(self) -> Accounts:
        let_through = [
            through_bag(self.curbs, fleet, self.sums) for fleet in range(len(self.takes))
        ]
        fishing = self.effective_rates / let_through
        return self._accounts(
            self.takes, Inputs(fishing, self.closure.stocking, self.state.crowding)
        )

    def _accounts(self, takes: list[Tally], inputs: Inputs) -> Accounts:
        laws = self.lives.laws
        prices = self._markets.prices if laws.do_prices_move else [1.0] * len(takes)
        return close_accounts(laws, self.management, takes, prices, inputs)

    @cached_property
    def _markets(self) -> SteadyMarkets:
        return SteadyMarkets(self.lives.laws, self.management, self.takes)

    def fish_of(self, sex: int) -> Array:
        return self.fish * (self.lives.panels.kinds.sex == sex)

    def yearly_of(self, sex: int) -> Tally:
        """What the fish of one sex yield, without the costs that are no fish's."""
        own = [fish * (self.lives.panels.kinds.sex == sex) for fish in self.exposed_fish]
        return self._accounts(self._takes_from(own), no_inputs(self.lives.laws)).total

    def ripeness(self, sex: int) -> float:
        """What a wild recruit adds to that of one sex in its life."""
        kinds = self.lives.panels.kinds
        ripe = self.lives.biology.ripeness.at(self.lives.lengths, kinds) * (kinds.sex == sex)
        return float((self.recruit_years() * ripe).sum())

    @property
    def yearly(self) -> Tally:
        return self.accounts.total

    def at_the_margin(self, objective: Tally) -> list[Tally]:
        """What each fleet's further landings are worth."""
        return self._markets.at_the_margin(objective)

    @property
    def curbs(self) -> Curbs:
        return self.closure.lives.curbs

    @property
    def efforts(self) -> Array:
        return self.closure.lives.efforts

    @cached_property
    def sums(self) -> Array:
        return self._sums_on(None, self.curbs)

    def sums_under(self, rule: Management, curbs: Curbs) -> Array:
        """The sums that this stock would give under another rule, to a few digits."""
        return self._sums_on(self.lives.panels.under(rule), curbs)

    def _sums_on(self, panels: Panels | None, curbs: Curbs) -> Array:
        """None stands for its own panels."""
        fleets = range(self.efforts.size)
        felt = [self.felt(i, name, panels) for i in fleets for name in places_of(curbs, i)]
        return np.array([self.state.crowding, self.state.spawning, *felt])

    def felt(self, fleet: int, name: str, panels: Panels | None = None) -> float:
        """One of the sums that a fleet's curbs may feel."""
        total = np.vdot((panels or self.lives.panels).felt(fleet, name), self.exposed_fish[fleet])
        return float(total * felt_scale(name, self.exposures[fleet]))

    @property
    def effective_rates(self) -> Array:
        """Each fleet's mean fishing rate, that its season, its reserves and its curbs leave."""
        rates = [rule.mean_fishing_rate for rule in self.management.fleets]
        return self.lives.efforts * self.exposures * rates

    def fish_from(self, length: float) -> float:
        """`length` must be one at which the quadrature is cut."""
        return float(self.fish[self.lives.lengths >= length].sum())

    def lives_of(self, population: Population) -> Lives:
        """The lives of other groups than its own, in this steady state."""
        return self.lives.of(population).at(self.state.crowding)

    def fish_in(self, cells: Cells, coast: Coast | None = None) -> Array:
        """The cells may be those of any population. With a coast, there is a row for each area."""
        population = cells.population
        if population.release_length != self.lives.population.release_length:
            return self._in_wild_groups(cells, coast)
        return self._between(population, cells.faces_by_group, coast)[..., cells.group, cells.place]

    def _between(self, population: Population, lengths: Array, coast: Coast | None) -> Array:
        """The fish between each two lengths, by group."""
        if population.biology.crowding_law.stunting:
            population = population.stunted(self.state.crowding)
        ages = population.age(lengths)
        lives = self.lives.of(population, ages)
        fish = np.maximum(np.diff(lives.panels.up_to(lives.fish(self.state), ages)), 0.0)
        return evenly_along(coast, fish)

    def _in_wild_groups(self, cells: Cells, coast: Coast | None) -> Array:
        """Fish stocked at another length than those to come have no group of their own."""
        population = cells.population
        wild = population.wild_share > 0
        groups = Groups(population.l_inf[wild], population.sex[wild], population.wild_share[wild])
        own = population_of(population.biology, groups, self.lives.population.release_length)
        copies = own.size // int(wild.sum())
        found = self._between(own, np.tile(cells.faces_by_group[wild], (copies, 1)), coast)
        together = np.sum(np.split(found, copies, axis=-2), axis=0)
        inside = wild[cells.group]
        fish = evenly_along(coast, np.zeros(cells.size))
        fish[..., inside] = together[..., cells.group[inside], cells.place[inside]]
        return fish

    def fish_by_class(self, edges: Array) -> Array:
        """The fish of all groups together between each two lengths."""
        lives = self.lives
        biology = lives.biology
        if not biology.has_spread:
            return self._between(lives.population, edges, None).sum(0)
        stocked_at = lives.population.release_length
        groups = even_groups(biology, _SHOWN_GROUPS)
        population = population_of(biology, groups, stocked_at)
        even = np.linspace(biology.entry, biology.maximum, _SHOWN_CLASSES + 1)
        cuts = [*even, *self.management.limits(), stocked_at]
        fine = np.unique(np.clip(cuts, biology.entry, biology.maximum))
        classes = Classes(population, fine, self.state.crowding)
        by_fleet = killed_under(lives.laws, self.management, classes.lengths, classes.kinds)
        killed = lives.fishing_deaths(by_fleet)
        recruits = population.recruits(self.state.wild, self.state.stocked)
        return rebin(recruits @ classes.years(killed), fine, edges)

    def density_by_group(self, lengths: Array) -> Array:
        population = self.lives.population
        ages = np.minimum(population.age_on_reaching(lengths), population.span)
        alive = self.lives.with_edges(ages).survival(self.state.crowding, ages)
        flux = population.recruits(self.state.wild, self.state.stocked)[:, None] * alive
        inside = (population.entry[:, None] <= lengths) & (lengths <= population.maximum[:, None])
        speed = population.growth().speed(lengths) * population.biology.unstunted_pace(
            self.state.crowding, lengths, population.kinds.l_inf
        )
        return np.divide(flux, speed, out=np.zeros(flux.shape), where=inside)

    @property
    def leaving(self) -> Array:
        """Fish a year that grow past the maximum length, by group."""
        population = self.lives.population
        alive = self.lives.survival(self.state.crowding, population.span)[:, 0]
        return population.recruits(self.state.wild, self.state.stocked) * alive * ~population.stays
