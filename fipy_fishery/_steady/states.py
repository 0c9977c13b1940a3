"""The steady state that a constant rule leads to."""

import math
from contextlib import suppress
from functools import cached_property, lru_cache, partial

import numpy as np

from .._errors import ConvergenceError, InputError
from .._laws.bag import Trips, bag_share, without_bag
from .._laws.laws import Laws
from .._laws.management import Management, complete
from .._laws.population import Population, population_of
from .._laws.spread import STEADY_NODES, Cuts, cuts_within, gauss_groups
from .._numbers import TRACE
from .._types import Array, Values
from .bag import has_other_states, under_bag
from .balances import Probing, balances
from .closure import Closure
from .lives import Lives
from .panels import Panels
from .state import SteadyState

# How many levels of crowding are probed. With stunting each needs a quadrature of its own.
_THOROUGH = Probing(400)
_THOROUGH_IF_STUNTED = Probing(60)
_QUICK = Probing(24)
_ENDS = Probing(2)
_FIRST_MET = Probing(2, first_will_do=True)
_ENDS_AND_EMPTY = Probing(3)
_ROUGH_NODES = 3
_SAMPLED_LENGTHS = 32
_MOST_REFINEMENTS = 40
_PANEL_SLACK = 1.5  # by which lives may be shorter than the panels were made for


class SteadyStates:
    """The steady states of one case, under any rule."""

    def __init__(self, laws: Laws) -> None:
        self.laws = laws
        self._biology = laws.biology
        harvest = laws.case.harvest
        has_rule = harvest.threshold is not None and harvest.max_rate is not None
        self.today = complete(laws.case) if has_rule else None
        self._cuts = laws.sharp_lengths
        if laws.case.initial.state == "current":
            self._cuts += complete(laws.case).limits()
        ages = np.linspace(0.0, self._biology.span, _SAMPLED_LENGTHS + 1)[1:]
        self._lengths = self._biology.usual_growth.length(ages)
        kinds = self._biology.extremes.column
        own = (
            self._biology.ages.growth(kinds).length(ages)
            if self._biology.has_sexes
            else self._lengths
        )
        self._most_mortality = float(self._biology.mortality.at(own, kinds).max())
        self._groups = lru_cache(64)(self._make_groups)
        self._under = lru_cache(4)(self._solve)
        self._unfished = lru_cache(64)(self.under)
        self._lost = lru_cache(1024)(self._find_lost)

    def under(self, management: Management, thorough: bool = False) -> SteadyState:
        rule = management.settled
        population = self.population(rule, STEADY_NODES)
        return self._under(rule, self._probing(rule, population, thorough), population)

    def unfished(self, management: Management | None = None) -> SteadyState:
        """The state with that management's stocking, or the case's."""
        given = management or Management()
        idle = Management(stocking=given.stocking, release_length=given.release_length)
        return self._unfished(idle)

    def spr(self, steady: SteadyState) -> float:
        """NaN where no fish ever spawns."""
        unfished = self.unfished(steady.management).replacement()
        return steady.replacement() / unfished if unfished > 0 else math.nan

    def spawning_left(self, management: Management, spawning: Values) -> Values:
        """Spawning output over that of the unfished stock. NaN where that has none."""
        with suppress(ConvergenceError):  # it grows without bound
            return spawning / (self.unfished(management).state.spawning or math.nan)
        return spawning * math.nan

    def has_other_states(self, steady: SteadyState) -> bool:
        """Whether a bag limit lets the stock last in another state too."""
        lives = steady.closure.lives
        probing = self._probing(lives.management, lives.population, thorough=False)
        solve = partial(self._at_shares, lives.panels, probing)
        return bool(lives.management.bag) and has_other_states(steady, solve)

    def population(self, management: Management, nodes: int) -> Population:
        """Groups that suit the rule. Rules that they suit alike get the same object."""
        lost = self._lost(management.settled) if self._does_stunting_move_cuts(management) else 0.0
        return self._population(management, nodes, lost)

    def _does_stunting_move_cuts(self, management: Management) -> bool:
        """Whether it could halt the slowest fish short of a length that matters."""
        if not (self._biology.has_spread and self._biology.crowding_law.stunting):
            return False
        if not management.fishing_rate or self.laws.recruitment.slope:
            return True
        # Fishing only thins a stocked lake.
        idle = Management(stocking=management.stocking, release_length=management.release_length)
        longest = max(filter(math.isfinite, self._lengths_that_matter(management)))
        slowest = self._biology.least_l_inf
        return longest + self._lost(idle) > slowest or not self._lost(idle)

    def _lengths_that_matter(self, rule: Management) -> tuple[float, ...]:
        return (*self._cuts, *rule.limits(), rule.phase_from or 0.0, rule.stocked_at(self.laws))

    def _find_lost(self, management: Management) -> float:
        """Roughly what stunting takes off l_inf, and so adds to that which reaches a limit."""
        with suppress(ConvergenceError):
            probing = _ENDS if self.laws.recruitment.slope else _FIRST_MET
            rough = self._solve(
                management, probing, self._population(management, _ROUGH_NODES, 0.0)
            )
            return self._biology.crowding_law.stunting * rough.states[-1].crowding
        return 0.0

    def _population(self, management: Management, nodes: int, lost: float) -> Population:
        stocked_at = management.stocked_at(self.laws)
        if not self._biology.has_spread:
            return self._groups((), 1, stocked_at)
        lengths = self._lengths_that_matter(management)
        cuts = cuts_within(self._biology, [length + lost for length in lengths])
        return self._groups(cuts, nodes, stocked_at)

    def _make_groups(self, cuts: Cuts, nodes: int, stocked_at: float) -> Population:
        groups = gauss_groups(self._biology, cuts, nodes)
        return population_of(self._biology, groups, stocked_at)

    def _probing(self, rule: Management, population: Population, thorough: bool) -> Probing:
        biology = self._biology
        has_wild_recruits = self.laws.recruitment.slope
        if not biology.feels_crowding:  # each curve of recruits meets a line only once
            return _ENDS_AND_EMPTY if has_wild_recruits else _ENDS
        # For stocked fish alone that crowding only slows and kills, p Q(E) / E falls with E
        # whatever the integrand does, so one bracket holds the only root. So it does with stunting,
        # unless that spares fish from fishing or from leaving the model.
        is_spared = biology.crowding_law.stunting and (
            rule.fishing_rate or not population.stays.all()
        )
        if biology.is_built_in and not (has_wild_recruits or is_spared):
            return _ENDS
        if not biology.crowding_law.stunting:
            return _THOROUGH if thorough else _QUICK
        # The unfished stock and today's start all other rules, so each question must find the same.
        if thorough or not rule.fishing_rate:
            return _THOROUGH_IF_STUNTED
        if not has_wild_recruits:
            return _FIRST_MET
        return _THOROUGH_IF_STUNTED if rule == self._today_without_bag else _QUICK

    def _solve(self, rule: Management, probing: Probing, population: Population) -> SteadyState:
        shortest = self._shortest(rule, 0.0) / 2
        shares = self._todays_shares(rule.bag)
        for _ in range(_MOST_REFINEMENTS):
            solve = partial(self._at_shares, Panels(self.laws, population, rule, shortest), probing)
            steady = under_bag(solve, shares) if rule.bag else solve(shares)
            needed = self._shortest(rule, steady.states[-1].crowding)
            if needed > shortest / _PANEL_SLACK:
                return steady
            shortest = needed  # crowding shortens lives, so the panels were too wide
        raise ConvergenceError("The steady state could not be resolved: crowding is too strong.")

    def _shortest(self, rule: Management, crowding: float) -> float:
        """The least growth age over which survival can fall by a factor e."""
        biology = self._biology
        added = biology.added_deaths(crowding, self._lengths)
        deaths = self._most_mortality + rule.fishing_rate + added
        pace = biology.unstunted_pace(crowding, self._lengths, biology.growth_keys.l_inf)
        return float(np.min(pace / (deaths + 1 / biology.span)))

    def _at_shares(self, panels: Panels, probing: Probing, bag_shares: Array) -> SteadyState:
        rule = panels.management
        stocking = self.laws.plan.replaced_by(rule.stocking).usual
        closure = Closure(Lives(panels, self.trips(rule.bag), bag_shares), stocking)
        start = partial(self._start, rule)
        walk_from = start() if self._biology.crowding_law.stunting else None
        return SteadyState(closure, balances(closure, probing, walk_from), start)

    def _start(self, rule: Management) -> float | None:
        """The crowding from which the stock moves under a rule: today's, or else the unfished."""
        initial = self.laws.case.initial
        if not rule.fishing_rate:
            return None
        if initial.table:
            return self.laws.tabled_crowding
        if initial.state == "empty":
            return 0.0
        if self._today_without_bag in (None, rule):
            return self.unfished(rule).state.crowding
        return self._todays_state.state.crowding

    def trips(self, bag: int | None) -> Trips:
        fleets = self.laws.fleets
        if bag is None:
            return without_bag(len(fleets))
        dispersion = np.array([fleet.dispersion for fleet in fleets])
        return Trips(bag, self._catch_per_legal_fish, dispersion)

    def _todays_shares(self, bag: int | None) -> Array:
        """What a bag would let through of each fleet, if trips brought what they do today."""
        fleets = self.laws.fleets
        return np.array([bag_share(bag or 0, f.catch_per_trip, f.dispersion) for f in fleets])

    @cached_property
    def _today_without_bag(self) -> Management | None:
        """Today's rule, with its bag as the cut in the fishing rate that it is known to make."""
        if self.today is None:
            return None
        of_rate = [fleet.share_of_rate for fleet in self.laws.fleets]
        let_through = float(self._todays_shares(self.today.bag) @ of_rate)
        return self.today._replace(bag=None, rate=self.today.rate * let_through)

    @cached_property
    def _todays_state(self) -> SteadyState:
        return self.under(self._today_without_bag or complete(self.laws.case))

    @cached_property
    def _catch_per_legal_fish(self) -> Array:
        legal = np.array(self._todays_state.legal_fish)
        if legal.min() < TRACE:
            raise InputError(
                "Today's rule leaves no legal fish in the long run, so anglers.catch_per_trip "
                "cannot be that of its steady state. Check harvest.threshold, and "
                "harvest.max_rate, which is an instantaneous rate and no percentage."
            )
        return np.array([fleet.catch_per_trip for fleet in self.laws.fleets]) / legal
