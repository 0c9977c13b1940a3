"""The steady state that a constant rule leads to."""

import math
from contextlib import suppress
from functools import cached_property, lru_cache, partial

import numpy as np

from .._case.parts import fleet_key
from .._case.schema import has_threshold
from .._errors import ConvergenceError, InputError
from .._laws.bag import Trips, bag_share, without_bag
from .._laws.completion import complete, has_rate, in_force
from .._laws.laws import Laws
from .._laws.management import Management, idle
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
        has_rule = has_threshold(laws.case) and has_rate(laws.case)
        self.today = complete(laws.case) if has_rule else None
        self._cuts = laws.sharp_lengths
        if laws.case.initial.state == "current":
            self._cuts += in_force(laws.case).limits()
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
        return self._unfished(management.unfished if management else idle(self.laws))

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
        return lives.management.has_bag and has_other_states(steady, solve)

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
        lost = self._lost(management.unfished)
        longest = max(filter(math.isfinite, self._lengths_that_matter(management)))
        slowest = self._biology.least_l_inf
        return longest + lost > slowest or not lost

    def _lengths_that_matter(self, rule: Management) -> tuple[float, ...]:
        earlier = [own.phase_from or 0.0 for own in rule.fleets]
        gears = [own.practice.gear.l50 or 0.0 for own in rule.fleets if own.practice]
        return (*self._cuts, *rule.limits(), *earlier, *gears, rule.stocked_at(self.laws))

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
        return (
            _THOROUGH_IF_STUNTED if rule._replace(chosen=()) == self._today_without_bag else _QUICK
        )

    def _solve(self, rule: Management, probing: Probing, population: Population) -> SteadyState:
        shortest = self._shortest(rule, 0.0) / 2
        shares = self._todays_shares(rule)
        for _ in range(_MOST_REFINEMENTS):
            solve = partial(self._at_shares, Panels(self.laws, population, rule, shortest), probing)
            steady = under_bag(solve, shares) if rule.has_bag else solve(shares)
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
        closure = Closure(Lives(panels, self.trips(rule.timing.bags), bag_shares), stocking)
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
        if self._today_without_bag in (None, rule._replace(chosen=())):
            return self.unfished(rule).state.crowding
        return self._todays_state.state.crowding

    def trips(self, bags: tuple[int | None, ...]) -> Trips:
        fleets = self.laws.fleets
        if not any(bags):
            return without_bag(len(fleets))
        rates = [self._catch_per_legal_fish(i) if bag else 0.0 for i, bag in enumerate(bags)]
        dispersion = np.array([fleet.dispersion for fleet in fleets])
        return Trips(
            True, np.array([bag or 0 for bag in bags], np.intp), np.array(rates), dispersion
        )

    def _todays_shares(self, rule: Management) -> Array:
        """What its bag would let through of each fleet, if trips brought what they do today."""
        pairs = zip(self.laws.fleets, rule.fleets, strict=True)
        return np.array(
            [bag_share(own.bag or 0, f.catch_per_trip, f.dispersion) for f, own in pairs]
        )

    @cached_property
    def _today_without_bag(self) -> Management | None:
        """Today's rule, with each bag as the cut in the fishing rate that it is known to make."""
        if self.today is None:
            return None
        pairs = zip(self.today.fleets, self._todays_shares(self.today).tolist(), strict=True)
        fleets = tuple(rule._replace(bag=None, rate=rule.rate * share) for rule, share in pairs)
        return self.today._replace(fleets=fleets)

    @cached_property
    def _todays_state(self) -> SteadyState:
        return self.under(self._today_without_bag or complete(self.laws.case))

    def _catch_per_legal_fish(self, index: int) -> float:
        fleet = self.laws.fleets[index]
        legal = self._todays_state.legal_fish[index]
        if legal < TRACE:
            trip, size, rate = (
                fleet_key(fleet.name, key)
                for key in ("anglers.catch_per_trip", "harvest.threshold", "harvest.max_rate")
            )
            raise InputError(
                f"Today's rule leaves no legal fish in the long run, so {trip} cannot be that of "
                f"its steady state. Check {size}, and {rate}, which is an instantaneous rate and "
                "no percentage."
            )
        return fleet.catch_per_trip / legal
