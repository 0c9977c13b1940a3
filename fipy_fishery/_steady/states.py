"""The steady state that a constant rule leads to."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache

from .._errors import ConvergenceError
from .._laws.laws import Laws
from .._laws.management import Management, idle
from .._laws.population import Population
from .._laws.spread import MOST_NODES, STEADY_NODES, USUAL_NODES
from .._types import Values
from .grouping import Grouping
from .solver import Solver
from .state import SteadyState
from .today import Today

_NEAR_ENOUGH = 1e-4  # share of l_inf, by which groups may be cut for a wrong stunting
_AGREEMENT = 1e-3  # share of what a recruit adds to crowding and to spawning


class SteadyStates:
    """The steady states of one case, under any rule."""

    def __init__(self, laws: Laws) -> None:
        self.laws = laws
        self._biology = laws.biology
        self._today = Today(laws, self.under, self.unfished)
        self.today = self._today.rule
        self.curbs = self._today.curbs
        self._solver = Solver(laws, self._today, self.under)
        self._grouping = Grouping(laws)
        self._unfished = lru_cache(64)(self.under)
        self._rough_losses = lru_cache(1024)(self._find_rough_losses)

    def under(self, management: Management, thorough: bool = False) -> SteadyState:
        rule = management.settled
        if not (self._biology.crowding_law.stunting and self._biology.has_spread):
            return self._solver.on(self.population(rule, STEADY_NODES), rule, thorough)
        if self._today.is_in_force(rule) and not self._today.is_known_rule(rule):
            # Its effort may be poised under a bag, and would tip with other groups.
            return self._solver.on(self._today.state.closure.lives.population, rule, thorough)
        return self._stunted_with_spread(rule, thorough)

    def _stunted_with_spread(self, rule: Management, thorough: bool) -> SteadyState:
        """The groups depend on the stunting, which is first foreseen and then checked.

        Stunted fish stay where a law may bend, and not every bend has a cut. So where the rough
        groups disagree with these, more are added until they agree with each other.
        """

        def solve(nodes: int, losses: list[float]) -> SteadyState:
            return self._solver.on(self._grouping.around(rule, nodes, losses), rule, thorough)

        nodes = STEADY_NODES
        losses = self._losses(rule, thorough)
        steady = solve(nodes, losses)
        if _farthest(steady.losses, losses) > _NEAR_ENOUGH * self._biology.least_l_inf:
            steady = solve(nodes, steady.losses)
        doubt = steady.distance_from(self._solver.rough_likeness(steady))
        while doubt > _AGREEMENT and nodes < MOST_NODES:
            nodes *= 2
            with_fewer = steady
            steady = solve(nodes, steady.losses)
            doubt = steady.distance_from(with_fewer.closure)
        return replace(steady, group_error=doubt) if doubt > _AGREEMENT else steady

    def roughly_under(self, management: Management) -> SteadyState:
        """To about three digits, in a fraction of the time."""
        rule = management.settled
        if self._today.is_in_force(rule) or not self._will_rough_do:  # today's is known already
            return self.under(rule)
        return self._roughly(rule)

    def _roughly(self, rule: Management) -> SteadyState:
        if self._solver.has_scout:
            with suppress(ConvergenceError):
                return self._solver.roughly(rule)
        return self._solver.quickly_on(self.population(rule, USUAL_NODES), rule)

    @cached_property
    def _will_rough_do(self) -> bool:
        """Whether rough states match the known ones. They do not if only a few fish mature."""
        if self._biology.crowding_law.stunting and not self._solver.has_scout:
            return False
        known = [self.unfished(), self._today.state] if self.today else [self.unfished()]
        doubts = (one.distance_from(self._roughly(one.management).closure) for one in known)
        return max(doubts) < _AGREEMENT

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
        rule = steady.management
        return (rule.has_bag or rule.has_quota) and self._solver.has_other_states(steady)

    def population(self, management: Management, nodes: int) -> Population:
        """Groups that suit the rule. Rules that they suit alike get the same object."""
        return self._grouping.around(management, nodes, self._losses(management, thorough=False))

    def _losses(self, rule: Management, thorough: bool) -> list[float]:
        """Roughly what stunting takes off l_inf in each state, where that bears on the groups."""
        if not (self._biology.crowding_law.stunting and self._biology.has_spread):
            return []
        if rule.fishing_rate and not self.laws.recruitment.slope:
            # Fishing only thins a stocked lake, so it stunts no more than when unfished.
            worst = self._rough_losses(rule.unfished, False)
            if worst and not self._grouping.can_halt_short(rule, max(worst)):
                return []
        return self._rough_losses(rule.settled, thorough)

    def _find_rough_losses(self, rule: Management, thorough: bool) -> list[float]:
        if self._today.known_rule and self._today.is_in_force(rule):
            rule = self._today.known_rule
        with suppress(ConvergenceError):
            return self._solver.roughly(rule, thorough).losses
        return []


def _farthest(values: list[float], others: list[float]) -> float:
    """The greatest distance from a value to the nearest of the others, or 0 if there are none."""
    if not (values and others):
        return 0.0
    return max(min(abs(value - other) for other in others) for value in values)
