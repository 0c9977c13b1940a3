"""The stock as groups of fish that grow alike and enter at one length."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._types import Array, Values
from .growth import GrowthLaw
from .laws import Laws


@dataclass(frozen=True, eq=False)
class Population:
    """Arrays by group. Fish released above the entry length are groups of their own, the last."""

    laws: Laws
    l_inf: Array
    entry: Array
    maximum: Array
    wild_share: Array  # of all wild recruits
    stocked_share: Array

    @property
    def size(self) -> int:
        return self.l_inf.size

    def growth(self, group: Any = np.s_[:, None]) -> GrowthLaw:
        """The law of the group at each index. By default, of each group along the first axis."""
        return self.laws.growth(self.entry[group], self.l_inf[group])

    def age(self, length: Values) -> Array:
        """Growth age by group and length. Lengths outside a group's range count as its ends."""
        inside = np.minimum(np.maximum(length, self.entry[:, None]), self.maximum[:, None])
        return self.growth().age(inside)

    @cached_property
    def span(self) -> Array:
        """Growth age at the maximum length, as a column."""
        return self.age(np.inf)

    def recruits(self, wild: Values, stocked: Values) -> Array:
        return wild * self.wild_share + stocked * self.stocked_share


def population_of(laws: Laws) -> Population:
    l_inf, shares = np.array([laws.case.growth.l_inf]), np.ones(1)
    entry, maximum = np.full(l_inf.size, laws.entry), np.array([laws.maximum])
    if laws.release_length == laws.entry:
        return Population(laws, l_inf, entry, maximum, shares, shares)
    none, released = np.zeros(l_inf.size), np.full(l_inf.size, laws.release_length)
    pairs = (l_inf, l_inf), (entry, released), (maximum, maximum), (shares, none), (none, shares)
    return Population(laws, *map(np.concatenate, pairs))
