"""The groups into which a stock is divided, to suit a rule."""

import math
from collections.abc import Callable
from functools import lru_cache

from .._laws.completion import in_force
from .._laws.laws import Laws
from .._laws.management import Management
from .._laws.population import Population, population_of
from .._laws.spread import Cuts, cuts_within, even_groups, gauss_groups

_EVEN_GROUPS = 32


class Grouping:
    """`lost` gives roughly what stunting takes off l_inf under a rule."""

    def __init__(self, laws: Laws, lost: Callable[[Management], float]) -> None:
        self._laws = laws
        self._biology = laws.biology
        self._lost = lru_cache(1024)(lost)
        self._cuts = laws.sharp_lengths
        if laws.case.initial.state == "current":
            self._cuts += in_force(laws.case).limits()
        self._gauss = lru_cache(64)(self._make_gauss)
        self._even = lru_cache(4)(self._make_even)

    def suited_to(self, management: Management, nodes: int) -> Population:
        """Rules that the groups suit alike get the same object."""
        stocked_at = management.stocked_at(self._laws)
        if not self._biology.has_spread:
            return self._gauss((), 1, stocked_at)
        # What stunting takes off l_inf adds to that with which a fish just reaches a length.
        lost = self._lost(management.settled) if self._does_stunting_move_cuts(management) else 0.0
        lengths = [length + lost for length in self._lengths_that_matter(management)]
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
        lost = self._lost(management.unfished)
        longest = max(filter(math.isfinite, self._lengths_that_matter(management)))
        return longest + lost > self._biology.least_l_inf or not lost

    def _lengths_that_matter(self, rule: Management) -> tuple[float, ...]:
        earlier = [own.phase_from or 0.0 for own in rule.fleets]
        gears = [own.practice.gear.l50 or 0.0 for own in rule.fleets if own.practice]
        return (*self._cuts, *rule.limits(), *earlier, *gears, rule.stocked_at(self._laws))

    def _make_gauss(self, cuts: Cuts, nodes: int, stocked_at: float) -> Population:
        return population_of(self._biology, gauss_groups(self._biology, cuts, nodes), stocked_at)

    def _make_even(self, stocked_at: float) -> Population:
        return population_of(self._biology, even_groups(self._biology, _EVEN_GROUPS), stocked_at)
