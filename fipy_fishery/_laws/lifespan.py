"""How far growth is followed, and what becomes of the fish that get so far."""

import math
from dataclasses import dataclass

import numpy as np

from .._case.schema import Case
from .._types import Array, Flags
from .kinds import LEAST_SHORTFALL, Ages, Kind, of_sex
from .law import Law

# By default growth is followed until one recruit in a million is still alive, but to within at
# most this share of l_inf. Fish that get so far stay at that length until they die.
_LAST_SURVIVORS = 1e-6
_MOST_SHORTFALL = 1e-2
# Nearer to l_inf than this share, lengths cannot be told apart, so none marks a maximum age.
_LEAST_MARKED_SHORTFALL = 1e-12
_SAFEST_AT = 1 - np.geomspace(0.9, LEAST_SHORTFALL, 40)  # shares of growth, at one of which
LEAST_DEATHS = 1e-9  # a year, in place of none


@dataclass(frozen=True)
class Lifespan:
    """Its arrays are by kind of fish."""

    sexes: tuple[Case, ...]
    ages: Ages
    mortality: Law

    def greatest_lengths(self, kinds: Kind) -> Array:
        """The lengths at which fish leave the model, or stop growing."""
        maximum = self.ages.maximum
        # Where all of a sex grow alike, a maximum that they pass is followed to, however few do.
        is_set = (kinds.l_inf > maximum) & of_sex([not c.growth.cv for c in self.sexes], kinds)
        if is_set.all():
            return np.full(is_set.size, maximum)
        greatest = np.where(is_set, maximum, np.minimum(self._outlived(kinds), maximum))
        if math.isinf(self.ages.maximum_age):
            return greatest
        oldest = self.ages.length(self.ages.maximum_age, kinds)
        return np.where(self._grow_to_maximum_age(kinds), oldest, greatest)

    def stay_at(self, greatest: Array, kinds: Kind) -> Flags:
        """Whether fish stay in the model at these greatest lengths, which the case did not set."""
        return (greatest < self.ages.maximum) & ~self._grow_to_maximum_age(kinds)

    def _outlived(self, kinds: Kind) -> Array:
        """The length that hardly a recruit lives to reach."""
        l_inf = kinds.l_inf
        entry = self.ages.entry_of(kinds)
        nearest = l_inf * (1 - LEAST_SHORTFALL)
        farthest = np.minimum(l_inf - (l_inf - entry) * _MOST_SHORTFALL, nearest)
        stocked_at = self.sexes[0].recruitment.release_length or entry
        lengths = np.reshape(entry, (-1, 1)) + np.outer(l_inf - entry, _SAFEST_AT)
        deaths = np.maximum(self.mortality.at(lengths, kinds.column).min(1), LEAST_DEATHS)
        law = self.ages.growth(kinds)
        last_age = law.age(np.minimum(stocked_at, nearest)) - math.log(_LAST_SURVIVORS) / deaths
        return np.clip(law.length(last_age), farthest, nearest)

    def _grow_to_maximum_age(self, kinds: Kind) -> Flags:
        """False without a maximum age, or for a sex that has stopped growing by then."""
        if math.isinf(self.ages.maximum_age):
            return np.zeros(kinds.l_inf.size, bool)
        usual = Kind(of_sex([case.growth.l_inf for case in self.sexes], kinds), kinds.sex)
        oldest = self.ages.length(self.ages.maximum_age, usual)
        return np.full(kinds.l_inf.size, oldest < usual.l_inf * (1 - _LEAST_MARKED_SHORTFALL))
