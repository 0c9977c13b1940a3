"""Those who fish: what their gear meets, what they keep, and what they earn and pay."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._case import sections
from .._case.paths import with_values
from .._case.schema import Case
from .._types import Array, Values
from . import curves
from .biology import Biology
from .kinds import FEMALE, MALE, Kind
from .law import Law, from_length
from .market import Market


class Keeping(NamedTuple):
    """Shares of the fish caught."""

    always: float
    more_if_legal: float

    def kept(self, legal: Values) -> Values:
        return self.always + self.more_if_legal * legal


class Practice(NamedTuple):
    """The keys by which a rule can make another fleet of one."""

    gear: sections.Gear
    keep_sex: str
    release_mortality: float
    voluntary_release: float
    illegal_keep: float

    @classmethod
    def of(cls, case: Case) -> "Practice":
        return cls(case.gear, *(getattr(case.harvest, name) for name in cls._fields[1:]))

    def in_case(self, case: Case) -> Case:
        habits = {f"harvest.{name}": getattr(self, name) for name in self._fields[1:]}
        return with_values(case, habits | {"gear": self.gear})


@dataclass(frozen=True, eq=False)
class Fleet:
    name: str  # empty for the one fleet of a case without [fleets]
    case: Case  # with the fleet's keys as its own
    gear: Law  # the share of the fish that it meets
    trophies: Law | None  # the gear, on fish of trophy length alone
    keeping: Keeping
    kept_sex: int | None  # None: both
    release_mortality: float
    price_per_weight: Law
    market: Market
    landing_cost: Law | None  # of one fish
    effort_cost: float  # a year, at a fishing rate of 1
    catch_per_trip: float  # legal fish, under today's rule
    dispersion: float  # of that catch; 0: Poisson

    def killed(self, caught: Values, landed: Values) -> Values:
        """The fish that are landed, or are put back and die."""
        return landed + self.release_mortality * (caught - landed)

    def deadliness(self, is_legal: Values) -> Values:
        """The fleet's deaths a year at a fishing rate of 1, on fish that its gear meets."""
        return self.killed(1.0, self.keeping.kept(is_legal))

    def may_keep(self, kind: Kind) -> Values:
        return 1.0 if self.kept_sex is None else 1.0 * (kind.sex == self.kept_sex)

    def cuts(self, kinds: Kind) -> Array:
        """The lengths at which quadrature should cut its catch, by group."""
        laws = (self.trophies or self.gear, self.price_per_weight, self.landing_cost)
        return np.hstack([law.cuts(kinds) for law in laws if law])


def fleet_of(name: str, case: Case, biology: Biology, market: str = "") -> Fleet:
    """`market` names one that the fleet has to itself."""
    harvest = case.harvest
    anglers = case.anglers
    gear = curves.selectivity_of(case, biology.ages, biology.weight)
    more_if_legal = max(1 - harvest.voluntary_release - harvest.illegal_keep, 0.0)
    return Fleet(
        name=name,
        case=case,
        gear=gear,
        trophies=gear * from_length(anglers.trophy) if anglers.trophy else None,
        keeping=Keeping(harvest.illegal_keep, more_if_legal),
        kept_sex={"females": FEMALE, "males": MALE}.get(harvest.keep_sex),
        release_mortality=harvest.release_mortality,
        price_per_weight=curves.price_of(case, biology.ages, biology.weight),
        market=Market(case.price.flexibility, case.price.reference_yield or 1.0, market),
        landing_cost=curves.cost(case.costs.per_fish) if case.costs.per_fish else None,
        effort_cost=case.costs.effort,
        catch_per_trip=anglers.catch_per_trip or 0.0,
        dispersion=anglers.dispersion or 0.0,
    )
