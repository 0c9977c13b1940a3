"""The steady state that a constant rule leads to."""

import math
from contextlib import suppress
from functools import cached_property, lru_cache, partial

import numpy as np

from .._case.parts import fleet_key
from .._case.reserves import Reserves
from .._case.schema import has_threshold
from .._errors import ConvergenceError, InputError
from .._laws.bag import bag_share
from .._laws.completion import complete, has_rate, in_force
from .._laws.curbs import Curbs, allowed_effort
from .._laws.fleet_rule import Curbing
from .._laws.laws import Laws
from .._laws.management import Management, idle
from .._laws.population import Population, population_of
from .._laws.spread import STEADY_NODES, Cuts, cuts_within, gauss_groups
from .._laws.sums import curbs_of
from .._mesh.coast import outline_of
from .._numbers import TRACE
from .._types import Array, Values
from .balances import Probing, balances
from .closure import Closure
from .coastal_state import coastal_state
from .effort import has_other_states, under_curbs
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
        self.curbs = lru_cache(64)(self._make_curbs)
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
        """Whether a bag limit or a quota lets the stock last in another state too."""
        lives = steady.closure.lives
        probing = self._probing(lives.management, lives.population, thorough=False)
        solve = partial(self._at_efforts, lives.panels, probing)
        rule = lives.management
        return (rule.has_bag or rule.has_quota) and has_other_states(steady, solve)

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
        return _THOROUGH_IF_STUNTED if rule._replace(chosen=()) == self._today_as_known else _QUICK

    def _solve(self, rule: Management, probing: Probing, population: Population) -> SteadyState:
        shortest = self._shortest(rule, 0.0) / 2
        for _ in range(_MOST_REFINEMENTS):
            panels = Panels(self.laws, population, rule, shortest)
            solve = partial(self._at_efforts, panels, probing)
            efforts = self._first_efforts(rule)
            steady = under_curbs(solve, efforts) if rule.is_curbed else solve(efforts)
            needed = self._shortest(rule, steady.states[-1].crowding, max(steady.efforts.max(), 1))
            if needed > shortest / _PANEL_SLACK:
                return steady
            shortest = needed  # crowding shortens lives, so the panels were too wide
        raise ConvergenceError("The steady state could not be resolved: crowding is too strong.")

    def _shortest(self, rule: Management, crowding: float, effort: float = 1.0) -> float:
        """The least growth age over which survival can fall by a factor e."""
        biology = self._biology
        added = biology.added_deaths(crowding, self._lengths)
        if rule.has_reserves:
            space = self.laws.case.space
            effort *= max(Reserves.of(own).effort_outside(space) for own in rule.fleets)
        deaths = self._most_mortality + effort * rule.fishing_rate + added
        pace = biology.unstunted_pace(crowding, self._lengths, biology.growth_keys.l_inf)
        return float(np.min(pace / (deaths + 1 / biology.span)))

    def _at_efforts(self, panels: Panels, probing: Probing, efforts: Array) -> SteadyState:
        rule = panels.management
        stocking = self.laws.plan.replaced_by(rule.stocking).usual
        closure = Closure(
            Lives(panels, self.curbs(tuple(own.curbing for own in rule.fleets)), efforts), stocking
        )
        if outline := outline_of(self.laws.case.space, [rule]):
            return coastal_state(closure, outline, self.under)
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
        if self._today_as_known in (None, rule._replace(chosen=())):
            return self.unfished(rule).state.crowding
        return self._todays_state.state.crowding

    def _first_efforts(self, rule: Management) -> Array:
        """What the curbs allow at first: with today's stock, or else the unfished."""
        if not rule.has_quota:
            return self._through_todays_bags(rule)
        is_today = self._today_as_known in (None, rule._replace(chosen=()))
        start = self.unfished(rule) if is_today else self._todays_state
        curbs = self.curbs(tuple(own.curbing for own in rule.fleets))
        sums = start.sums_under(rule, curbs)
        return np.array([allowed_effort(curbs, i, 1.0, sums) for i in range(len(rule.fleets))])

    def _make_curbs(self, curbing: tuple[Curbing, ...]) -> Curbs:
        legal, catch_rates = np.ones((2, len(curbing)))
        for index, own in enumerate(curbing):
            if own.bag:
                legal[index] = self._felt_today(index, "legal", "anglers.catch_per_trip")
            if own.response:
                let_through = self._through_todays_bags(complete(self.laws.case))[index]
                catch_rates[index] = let_through * self._felt_today(
                    index, "prized", "anglers.response"
                )
        return curbs_of(self.laws.fleets, curbing, legal, catch_rates)

    def _through_todays_bags(self, rule: Management) -> Array:
        """What its bag would let through of each fleet, if trips brought what they do today."""
        pairs = zip(self.laws.fleets, rule.fleets, strict=True)
        return np.array(
            [bag_share(own.bag or 0, f.catch_per_trip, f.dispersion) for f, own in pairs]
        )

    @cached_property
    def _today_as_known(self) -> Management | None:
        """Today's rule, with no response, and each bag as the cut that it is known to make."""
        if self.today is None:
            return None
        pairs = zip(self.today.fleets, self._through_todays_bags(self.today).tolist(), strict=True)
        fleets = (own._replace(bag=None, response=0.0, rate=own.rate * cut) for own, cut in pairs)
        return self.today._replace(fleets=tuple(fleets))

    @cached_property
    def _todays_state(self) -> SteadyState:
        return self.under(self._today_as_known or complete(self.laws.case))

    def _felt_today(self, index: int, name: str, key: str) -> float:
        """`key` is the one that needs it."""
        felt = self._todays_state.felt(index, name)
        if felt < TRACE:
            needing, size, rate = (
                fleet_key(self.laws.fleets[index].name, own)
                for own in (key, "harvest.threshold", "harvest.max_rate")
            )
            raise InputError(
                f"Today's rule leaves no legal fish in the long run, so {needing} cannot rest on "
                f"its steady state. Check {size}, and {rate}, which is an instantaneous rate and "
                "no percentage."
            )
        return felt
