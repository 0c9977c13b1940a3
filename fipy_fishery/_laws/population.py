"""The stock as groups of fish that grow alike and enter at one length."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._errors import InputError
from .._types import Array, Flags, Indices, Values
from .biology import Biology
from .growth import GrowthLaw
from .kinds import Kind
from .lifespan import LEAST_DEATHS
from .spread import Groups

# A fish that has stopped growing is followed until its survival has fallen by this power of e.
_LAST_HAZARD = 25.0
# A stunted l_inf stays this share above entry, and a greatest length this share below it.
_LEAST_ROOM = 1e-7
_LAST_ROOM = 1e-13


@dataclass(frozen=True, eq=False)
class Population:
    """Arrays by group. Fish released above the entry length are groups of their own, the last."""

    biology: Biology
    l_inf: Array
    sex: Indices
    entry: Array
    maximum: Array
    stays: Flags  # whether fish stop growing at their maximum, and do not leave the model there
    wild_share: Array  # of all wild recruits
    stocked_share: Array
    release_length: float
    # Of a population whose l_inf already holds the stunting of one steady crowding.
    unstunted: "Population | None" = None
    crowding: float = 0.0

    @property
    def size(self) -> int:
        return self.l_inf.size

    @cached_property
    def kinds(self) -> Kind:
        """The groups as they were born, in a column."""
        return self.kind(np.s_[:, None])

    def kind(self, group: Any) -> Kind:
        """That of the group at each index."""
        return Kind((self.unstunted or self).l_inf[group], self.sex[group])

    def growth(self, group: Any = np.s_[:, None]) -> GrowthLaw:
        """The law of the group at each index. By default, of each group along the first axis."""
        return self.biology.growth(self.entry[group], Kind(self.l_inf[group], self.sex[group]))

    def age(self, length: Values) -> Array:
        """The growth age at which each group passes each length, or its span if it never does."""
        ages = np.minimum(self.age_on_reaching(length), self.span)
        return np.where(length < self.maximum[:, None], ages, self.span)

    def age_on_reaching(self, length: Values) -> Array:
        """Growth age by group and length. Lengths outside a group's range count as its ends."""
        inside = np.minimum(np.maximum(length, self.entry[:, None]), self.maximum[:, None])
        return self.growth().age(inside)

    def length(self, age: Array) -> Array:
        """Lengths by group. Fish that stay are just under the maximum, so no limit takes them."""
        return np.minimum(self.growth().length(age), np.nextafter(self.maximum, 0)[:, None])

    @cached_property
    def growing_span(self) -> Array:
        """The part of the span in which each group still grows, as a column."""
        return np.minimum(self.age_on_reaching(np.inf), self.span)

    @cached_property
    def span(self) -> Array:
        """The growth age up to which each group is followed, as a column."""
        grown = self.age_on_reaching(np.inf)
        if not (self.stays.any() or self.unstunted):
            return grown
        deaths = self.biology.natural_deaths(self.crowding, self.maximum[:, None], self.kinds)
        lifespan = _LAST_HAZARD / np.maximum(deaths, LEAST_DEATHS)
        if self.unstunted is None:
            return np.where(self.stays[:, None], grown + lifespan, grown)
        return np.where(self.stays[:, None], lifespan, np.minimum(grown, lifespan))

    @cached_property
    def stocked_groups(self) -> "Population":
        """The population without the groups that only wild recruits enter."""
        kept = self.stocked_share > 0
        if kept.all():
            return self
        return Population(
            self.biology,
            l_inf=self.l_inf[kept],
            sex=self.sex[kept],
            entry=self.entry[kept],
            maximum=self.maximum[kept],
            stays=self.stays[kept],
            wild_share=self.wild_share[kept],
            stocked_share=self.stocked_share[kept],
            release_length=self.release_length,
            unstunted=self.unstunted and self.unstunted.stocked_groups,
            crowding=self.crowding,
        )

    def stunted(self, crowding: float) -> "Population":
        """The population at a steady crowding, where stunting is no more than a lower l_inf."""
        born = self.unstunted or self
        l_inf = born.stunted_l_inf(crowding)
        maximum = np.minimum(born.maximum, l_inf - _LAST_ROOM * born.l_inf)
        stays = born.stays | (maximum < born.maximum)
        return replace(
            born, l_inf=l_inf, maximum=maximum, stays=stays, unstunted=born, crowding=crowding
        )

    def stunted_l_inf(self, crowding: Values, group: Any = np.s_[:]) -> Array:
        """That of the group at each index."""
        l_inf = self.l_inf[group]
        lowered = l_inf - self.biology.crowding_law.stunting * crowding
        return np.maximum(lowered, self.entry[group] + _LEAST_ROOM * l_inf)

    def recruits(self, wild: Values, stocked: Values) -> Array:
        return wild * self.wild_share + stocked * self.stocked_share


def population_of(biology: Biology, groups: Groups, release_length: float) -> Population:
    l_inf, sex, shares = groups
    kinds = Kind(l_inf, sex)
    entry = np.full(l_inf.size, biology.ages.entry_of(kinds))
    maximum = biology.lifespan.greatest_lengths(kinds)
    stays = biology.lifespan.stay_at(maximum, kinds)
    if release_length == biology.entry:
        return Population(
            biology, l_inf, sex, entry, maximum, stays, shares, shares, release_length
        )
    if release_length >= maximum.min():
        raise InputError(
            f"The release length, {release_length:g}, must be below {maximum.min():.6g}, the "
            "greatest length of the slowest fish. Lower recruitment.release_length."
        )
    none = np.zeros(l_inf.size)
    return Population(
        biology,
        l_inf=np.tile(l_inf, 2),
        sex=np.tile(sex, 2),
        entry=np.append(entry, np.maximum(entry, release_length)),
        maximum=np.tile(maximum, 2),
        stays=np.tile(stays, 2),
        wild_share=np.append(shares, none),
        stocked_share=np.append(none, shares),
        release_length=release_length,
    )
