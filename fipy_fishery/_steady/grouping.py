"""The groups into which a stock is divided, to suit a rule."""

import math
from collections.abc import Callable
from functools import lru_cache

from .._laws.completion import in_force
from .._laws.laws import Laws
from .._laws.management import Management
from .._laws.population import Population, population_of
from .._laws.spread import Cuts, cuts_within, even_groups, gauss_groups

# A fish yields as the power M/k of its l_inf past a limit. A low power needs more groups.
_EVEN_GROUPS = 32
_EVEN_GROUPS_IF_LONG_LIVED = 96
_LONG_LIVED = 0.75  # M/k, among full-grown fish
_NEAR_ENOUGH = 1e-4  # share of l_inf, by which a cut may miss its place

# Of a rule, and whether to look thoroughly.
Losses = Callable[[Management, bool], list[float]]


class Grouping:
    """`losses` gives roughly what stunting takes off l_inf in each steady state."""

    def __init__(self, laws: Laws, losses: Losses) -> None:
        self._laws = laws
        self._biology = laws.biology
        self._losses = lru_cache(1024)(losses)
        self._cuts = laws.sharp_lengths
        if laws.case.initial.state == "current":
            self._cuts += in_force(laws.case).limits()
        self._gauss = lru_cache(64)(self._make_gauss)
        self._even = lru_cache(4)(self._make_even)

    def suited_to(self, management: Management, nodes: int, thorough: bool = False) -> Population:
        """Rules that the groups suit alike get the same object."""
        return self._around(management, nodes, self._foreseen(management, thorough))

    def corrected(
        self, management: Management, nodes: int, thorough: bool, losses: list[float]
    ) -> Population:
        """Those groups again, unless stunting has proved to take other amounts than foreseen."""
        foreseen = self._foreseen(management, thorough)
        if foreseen and losses:
            missed = max(min(abs(lost - other) for other in foreseen) for lost in losses)
            if missed > _NEAR_ENOUGH * self._biology.least_l_inf:
                return self._around(management, nodes, losses)
        return self._around(management, nodes, foreseen)

    def _foreseen(self, management: Management, thorough: bool) -> list[float]:
        """What stunting takes off l_inf, where that bears on the groups."""
        if self._biology.has_spread and self._does_stunting_move_cuts(management):
            return self._losses(management.settled, thorough)
        return []

    def _around(self, management: Management, nodes: int, losses: list[float]) -> Population:
        stocked_at = management.stocked_at(self._laws)
        if not self._biology.has_spread:
            return self._gauss((), 1, stocked_at)
        sharp = self._lengths_that_matter(management)
        lengths = [length + lost for length in sharp for lost in losses or [0.0]]
        return self._gauss(cuts_within(self._biology, lengths), nodes, stocked_at)

    def even(self, management: Management) -> Population:
        """Groups that serve any limits and any stunting, to fewer digits."""
        return self._even(management.stocked_at(self._laws))

    def _does_stunting_move_cuts(self, management: Management) -> bool:
        """Whether it could halt the slowest fish short of a length that matters."""
        if not self._biology.crowding_law.stunting:
            return False
        if not management.fishing_rate or self._laws.recruitment.slope:
            return True
        # Fishing only thins a stocked lake.
        lost = max(self._losses(management.unfished, False), default=0.0)
        longest = max(filter(math.isfinite, self._lengths_that_matter(management)))
        return longest + lost > self._biology.least_l_inf or not lost

    def _lengths_that_matter(self, rule: Management) -> tuple[float, ...]:
        earlier = [own.phase_from or 0.0 for own in rule.fleets]
        gears = [own.practice.gear.l50 or 0.0 for own in rule.fleets if own.practice]
        return (*self._cuts, *rule.limits(), *earlier, *gears, rule.stocked_at(self._laws))

    def _make_gauss(self, cuts: Cuts, nodes: int, stocked_at: float) -> Population:
        return population_of(self._biology, gauss_groups(self._biology, cuts, nodes), stocked_at)

    def _make_even(self, stocked_at: float) -> Population:
        biology = self._biology
        deaths = biology.of_usual(biology.mortality, biology.usual_maximum)
        is_long_lived = deaths < _LONG_LIVED * biology.greatest_k
        count = _EVEN_GROUPS_IF_LONG_LIVED if is_long_lived else _EVEN_GROUPS
        return population_of(biology, even_groups(biology, count), stocked_at)
