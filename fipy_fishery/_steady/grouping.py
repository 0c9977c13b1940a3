"""The groups into which a stock is divided, to suit a rule."""

import math
from functools import lru_cache

from .._laws.completion import in_force
from .._laws.laws import Laws
from .._laws.management import Management
from .._laws.population import Population, population_of
from .._laws.spread import Cuts, cuts_within, gauss_groups


class Grouping:
    def __init__(self, laws: Laws) -> None:
        self._laws = laws
        self._biology = laws.biology
        self._cuts = laws.sharp_lengths
        if laws.case.initial.state == "current":
            self._cuts += in_force(laws.case).limits()
        self._groups = lru_cache(64)(self._make_groups)

    def around(self, rule: Management, nodes: int, losses: list[float]) -> Population:
        """Groups that are cut at each l_inf with which a fish just reaches a length that matters.

        `losses` are what stunting takes off l_inf in each steady state.
        """
        stocked_at = rule.stocked_at(self._laws)
        if not self._biology.has_spread:
            return self._groups((), 1, stocked_at)
        l_inf = [own for lost in losses or [0.0] for own in self._just_reaching(rule, lost)]
        return self._groups(cuts_within(self._biology, l_inf), nodes, stocked_at)

    def can_halt_short(self, rule: Management, lost: float) -> bool:
        """Whether so much stunting halts the slowest fish short of a length that matters."""
        return max(self._just_reaching(rule, lost)) > self._biology.least_l_inf

    def _just_reaching(self, rule: Management, lost: float) -> list[float]:
        return [length + lost for length in self._lengths_that_matter(rule)]

    def _lengths_that_matter(self, rule: Management) -> list[float]:
        earlier = [own.phase_from or 0.0 for own in rule.fleets]
        gears = [own.practice.gear.l50 or 0.0 for own in rule.fleets if own.practice]
        lengths = (*self._cuts, *rule.limits(), *earlier, *gears, rule.stocked_at(self._laws))
        return list(filter(math.isfinite, lengths))

    def _make_groups(self, cuts: Cuts, nodes: int, stocked_at: float) -> Population:
        return population_of(self._biology, gauss_groups(self._biology, cuts, nodes), stocked_at)
