"""The steady state that a constant rule leads to."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, lru_cache, partial

import numpy as np

from .._case.parts import fleet_key
from .._case.reserves import Reserves
from .._case.schema import has_threshold
from .._errors import ConvergenceError, InputError
from .._laws.bag import bag_share
from .._laws.completion import complete, has_rate
from .._laws.curbs import Curbs, allowed_effort
from .._laws.fleet_rule import Curbing
from .._laws.laws import Laws
from .._laws.management import Management, idle
from .._laws.population import Population
from .._laws.spread import STEADY_NODES, USUAL_NODES
from .._laws.sums import curbs_of
from .._mesh.coast import outline_of
from .._numbers import TRACE
from .._types import Array, Values
from .balances import balances, polished
from .closure import Closure
from .coastal_state import coastal_state
from .effort import Solve, has_other_states, under_curbs
from .grouping import Grouping
from .lives import Lives
from .panels import Panels
from .probing import Probing, probing_for
from .rough import RoughClosure, RoughState
from .state import SteadyState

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
        self._grouping = Grouping(laws, self._losses)
        ages = np.linspace(0.0, self._biology.span, _SAMPLED_LENGTHS + 1)[1:]
        self._lengths = self._biology.usual_growth.length(ages)
        kinds = self._biology.extremes.column
        own = (
            self._biology.ages.growth(kinds).length(ages)
            if self._biology.has_sexes
            else self._lengths
        )
        self._most_mortality = float(self._biology.mortality.at(own, kinds).max())
        self._under = lru_cache(4)(self._solve)
        self._scouted = lru_cache(128)(self._scout)
        self._unfished = lru_cache(64)(self.under)
        self.curbs = lru_cache(64)(self._make_curbs)

    def under(self, management: Management, thorough: bool = False) -> SteadyState:
        rule = management.settled
        if self._is_today(rule) and (rule.has_bag or rule.has_response) and self._has_scout:
            # Its effort may be poised under a bag, and would tip with other groups.
            return self._with_groups(rule, self._todays_state.closure.lives.population, thorough)
        population = self._grouping.suited_to(rule, STEADY_NODES, thorough)
        steady = self._with_groups(rule, population, thorough)
        if not self._biology.crowding_law.stunting:
            return steady
        population = self._grouping.corrected(rule, STEADY_NODES, thorough, steady.losses)
        return self._with_groups(rule, population, thorough)

    def _with_groups(
        self, rule: Management, population: Population, thorough: bool = False
    ) -> SteadyState:
        return self._under(rule, self._probing(rule, population, thorough), population)

    def roughly_under(self, management: Management) -> SteadyState:
        """To about three digits, in a fraction of the time."""
        rule = management.settled
        if self._is_today(rule):  # which is known already
            return self.under(rule)
        if self._has_scout:
            return self._roughly(rule)
        return self._with_groups(rule, self.population(rule, USUAL_NODES))

    def _is_today(self, rule: Management) -> bool:
        return rule._replace(chosen=()) == self.today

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
        return self._grouping.suited_to(management, nodes)

    def _losses(self, rule: Management, thorough: bool) -> list[float]:
        if self._today_as_known and self._is_today(rule):
            rule = self._today_as_known
        with suppress(ConvergenceError):
            return self._roughly(rule, thorough).losses
        return []

    def _probing(self, rule: Management, population: Population, thorough: bool) -> Probing:
        is_today = rule._replace(chosen=()) == self._today_as_known
        return probing_for(self.laws, rule, population, thorough=thorough, is_today=is_today)

    def _solve(self, rule: Management, probing: Probing, population: Population) -> SteadyState:
        def solver(shortest: float) -> Solve:
            return partial(self._at_efforts, Panels(self.laws, population, rule, shortest), probing)

        return self._resolved(rule, solver)

    def _roughly(self, rule: Management, thorough: bool = False) -> SteadyState:
        probing = self._probing(rule, self._grouping.even(rule), thorough)

        def solver(shortest: float) -> Solve:
            return lambda efforts: self._scouted(rule, probing, shortest, tuple(efforts))

        return self._resolved(rule, solver)

    def _resolved(self, rule: Management, solver: Callable[[float], Solve]) -> SteadyState:
        """The state under the rule's curbs, on panels that are short enough for its lives."""
        shortest = self._shortest(rule, 0.0) / 2
        for _ in range(_MOST_REFINEMENTS):
            solve = solver(shortest)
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
        closure = Closure(self._lives(panels, efforts))
        if outline := outline_of(self.laws.case.space, [rule]):
            return coastal_state(closure, outline, self.under)
        start = partial(self._start, rule)
        if self._has_scout:
            with suppress(ConvergenceError):  # the rough states are too far off to be of use
                rough = self._scouted(rule, probing, panels.shortest, tuple(efforts))
                return SteadyState(closure, polished(closure, rough.closure, rough.states), start)
        walk_from = start() if self._biology.crowding_law.stunting else None
        return SteadyState(closure, balances(closure, probing, walk_from), start)

    @property
    def _has_scout(self) -> bool:
        """Whether rough states show where the true ones lie. A Python law may have any shape."""
        return bool(self._biology.crowding_law.stunting) and self._biology.is_built_in

    def _scout(
        self, rule: Management, probing: Probing, shortest: float, efforts: tuple[float, ...]
    ) -> SteadyState:
        panels = Panels(self.laws, self._grouping.even(rule), rule, shortest)
        closure = RoughClosure(self._lives(panels, np.array(efforts)))
        start = partial(self._start, rule)
        return RoughState(closure, balances(closure, probing, start()), start)

    def _lives(self, panels: Panels, efforts: Array) -> Lives:
        curbs = self.curbs(tuple(own.curbing for own in panels.management.fleets))
        return Lives(panels, curbs, efforts)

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
