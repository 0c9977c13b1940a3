"""How far growth is followed, and what becomes of the fish that get so far."""

import math
from dataclasses import dataclass

import numpy as np

from .._case.filled import length_at_age
from .._case.schema import Case
from .._types import Array, Flags
from .curves import Law
from .growth import GROWTH_LAWS

# By default growth is followed until one recruit in a million is still alive, but to within these
# shares of l_inf. Fish that get so far stay at that length until they die.
_LAST_SURVIVORS = 1e-6
_LEAST_SHORTFALL = 1e-8
_MOST_SHORTFALL = 1e-2
# Nearer to l_inf than this share, lengths cannot be told apart, so none marks a maximum age.
_LEAST_MARKED_SHORTFALL = 1e-12
LEAST_DEATHS = 1e-9  # a year, in place of none


@dataclass(frozen=True)
class Lifespan:
    case: Case
    mortality: Law

    def greatest_lengths(self, l_inf: Array) -> Array:
        """The lengths at which fish of each l_inf leave the model, or stop growing."""
        sizes = self.case.sizes
        growth = self.case.growth
        if sizes.maximum and not growth.cv:
            return np.full(l_inf.size, sizes.maximum)
        law = GROWTH_LAWS[growth.law](sizes.entry, l_inf, growth.k)
        if oldest := self._length_at_maximum_age():
            usual = GROWTH_LAWS[growth.law](sizes.entry, growth.l_inf, growth.k)
            return law.length(usual.age(oldest))
        nearest = l_inf * (1 - _LEAST_SHORTFALL)
        farthest = np.minimum(l_inf - (l_inf - sizes.entry) * _MOST_SHORTFALL, nearest)
        stocked_at = self.case.recruitment.release_length or sizes.entry
        deaths = np.maximum(self.mortality.at(l_inf), LEAST_DEATHS)
        last_age = law.age(np.minimum(stocked_at, nearest)) - math.log(_LAST_SURVIVORS) / deaths
        greatest = np.clip(law.length(last_age), farthest, nearest)
        return np.minimum(greatest, sizes.maximum or np.inf)

    def stay_at(self, greatest: Array) -> Flags:
        """Whether fish stay in the model at these greatest lengths, which the case did not set."""
        if self._length_at_maximum_age():
            return np.zeros(greatest.size, bool)
        return greatest < (self.case.sizes.maximum or np.inf)

    def _length_at_maximum_age(self) -> float | None:
        """None without a maximum age, or if fish have stopped growing by then."""
        age = self.case.sizes.maximum_age
        if age is None:
            return None
        length = length_at_age(self.case, age)
        is_growing = length < self.case.growth.l_inf * (1 - _LEAST_MARKED_SHORTFALL)
        return length if is_growing else None
