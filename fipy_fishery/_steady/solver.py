"""Solving for the steady states of one rule, on given groups or roughly."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial

import numpy as np

from .._case.reserves import Reserves
from .._errors import ConvergenceError
from .._laws.laws import Laws
from .._laws.management import Management
from .._laws.population import Population
from .._mesh.coast import outline_of
from .._types import Array
from .balances import balances, polished
from .closure import Closure
from .coastal_state import coastal_state
from .effort import Solve, has_other_states, under_curbs
from .lives import Lives
from .panels import Panels
from .probing import Probing, probing_for
from .rough import RoughClosure, RoughState, rough_population
from .state import SteadyState
from .today import Today

_SAMPLED_LENGTHS = 32
_MOST_REFINEMENTS = 40
_PANEL_SLACK = 1.5  # by which lives may be shorter than the panels were made for


class Solver:
    """`evenly` gives the state under a rule with no reserves."""

    def __init__(
        self, laws: Laws, today: Today, evenly: Callable[[Management], SteadyState]
    ) -> None:
        self._laws = laws
        self._biology = biology = laws.biology
        self._today = today
        self._evenly = evenly
        # Whether rough states show where the true ones lie. A Python law may have any shape.
        self.has_scout = bool(biology.crowding_law.stunting) and biology.is_built_in
        ages = np.linspace(0.0, biology.span, _SAMPLED_LENGTHS + 1)[1:]
        self._lengths = biology.usual_growth.length(ages)
        kinds = biology.extremes.column
        own = biology.ages.growth(kinds).length(ages) if biology.has_sexes else self._lengths
        self._most_mortality = float(biology.mortality.at(own, kinds).max())
        self._solved = lru_cache(8)(self._solve)
        self._scouted = lru_cache(128)(self._scout)
        self._rough_groups = lru_cache(4)(partial(rough_population, biology))

    def on(self, population: Population, rule: Management, thorough: bool = False) -> SteadyState:
        return self._solved(rule, self._probing(rule, population, thorough), population)

    def quickly_on(self, population: Population, rule: Management) -> SteadyState:
        """The same, with its curbs settled to fewer digits."""
        probing = self._probing(rule, population, thorough=False)
        return self._solve(rule, probing, population, is_rough=True)

    def roughly(self, rule: Management, thorough: bool = False) -> SteadyState:
        """For a stunted stock only."""
        population = self._rough_groups(rule.stocked_at(self._laws))
        probing = self._probing(rule, population, thorough)

        def solver(shortest: float) -> Solve:
            return lambda efforts: self._scouted(rule, probing, shortest, tuple(efforts))

        return self._resolved(rule, solver, is_rough=True)

    def rough_likeness(self, steady: SteadyState) -> RoughClosure:
        """The closure of a stunted state's rule and efforts."""
        shortest = steady.closure.lives.panels.shortest
        return self._rough_closure(steady.management, shortest, steady.efforts)

    def has_other_states(self, steady: SteadyState) -> bool:
        lives = steady.closure.lives
        probing = self._probing(lives.management, lives.population, thorough=False)
        return has_other_states(steady, partial(self._at_efforts, lives.panels, probing))

    def _probing(self, rule: Management, population: Population, thorough: bool) -> Probing:
        is_today = self._today.is_known_rule(rule)
        return probing_for(self._laws, rule, population, thorough=thorough, is_today=is_today)

    def _solve(
        self, rule: Management, probing: Probing, population: Population, is_rough: bool = False
    ) -> SteadyState:
        def solver(shortest: float) -> Solve:
            panels = Panels(self._laws, population, rule, shortest)
            return partial(self._at_efforts, panels, probing)

        return self._resolved(rule, solver, is_rough)

    def _resolved(
        self, rule: Management, solver: Callable[[float], Solve], is_rough: bool
    ) -> SteadyState:
        """The state under the rule's curbs, on panels that are short enough for its lives."""
        shortest = self._shortest(rule, 0.0) / 2
        for _ in range(_MOST_REFINEMENTS):
            solve = solver(shortest)
            efforts = self._today.first_efforts(rule)
            steady = under_curbs(solve, efforts, is_rough) if rule.is_curbed else solve(efforts)
            most_effort = max(steady.efforts.max(), 1)
            needed = self._shortest(rule, steady.most_crowded.crowding, most_effort)
            if needed > shortest / _PANEL_SLACK:
                return steady
            shortest = needed  # crowding shortens lives, so the panels were too wide
        raise ConvergenceError("The steady state could not be resolved: crowding is too strong.")

    def _shortest(self, rule: Management, crowding: float, effort: float = 1.0) -> float:
        """The least growth age over which survival can fall by a factor e."""
        biology = self._biology
        added = biology.added_deaths(crowding, self._lengths)
        if rule.has_reserves:
            space = self._laws.case.space
            effort *= max(Reserves.of(own).effort_outside(space) for own in rule.fleets)
        deaths = self._most_mortality + effort * rule.fishing_rate + added
        pace = biology.unstunted_pace(crowding, self._lengths, biology.growth_keys.l_inf)
        return float(np.min(pace / (deaths + 1 / biology.span)))

    def _at_efforts(self, panels: Panels, probing: Probing, efforts: Array) -> SteadyState:
        rule = panels.management
        closure = Closure(self._lives(panels, efforts))
        if outline := outline_of(self._laws.case.space, [rule]):
            return coastal_state(closure, outline, self._evenly)
        start = partial(self._today.first_crowding, rule)
        if self.has_scout:
            with suppress(ConvergenceError):  # the rough states are too far off to be of use
                rough = self._scouted(rule, probing, panels.shortest, tuple(efforts))
                return SteadyState(closure, polished(closure, rough.closure, rough.states), start)
        walk_from = start() if self._biology.crowding_law.stunting else None
        return SteadyState(closure, balances(closure, probing, walk_from), start)

    def _scout(
        self, rule: Management, probing: Probing, shortest: float, efforts: tuple[float, ...]
    ) -> SteadyState:
        closure = self._rough_closure(rule, shortest, np.array(efforts))
        start = partial(self._today.first_crowding, rule)
        return RoughState(closure, balances(closure, probing, start()), start)

    def _rough_closure(self, rule: Management, shortest: float, efforts: Array) -> RoughClosure:
        population = self._rough_groups(rule.stocked_at(self._laws))
        return RoughClosure(self._lives(Panels(self._laws, population, rule, shortest), efforts))

    def _lives(self, panels: Panels, efforts: Array) -> Lives:
        curbs = self._today.curbs(tuple(own.curbing for own in panels.management.fleets))
        return Lives(panels, curbs, efforts)
