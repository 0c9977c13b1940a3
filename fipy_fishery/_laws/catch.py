"""What one fleet takes from fish of each length, per fish and year."""

from typing import NamedTuple

import numpy as np

from .._types import Array, Values
from .biology import Biology
from .fleet import Fleet
from .fleet_rule import Fisher
from .kinds import Kind
from .laws import Laws
from .management import Management
from .tally import Tally


class Encounters(NamedTuple):
    """The fish that the gear meets at a rate of 1, alone and times what may jump with length.

    A weight that does not jump is left out of the last two, and multiplies them later.
    """

    fish: Values
    weight: Values
    revenue: Values

    def times(self, factor: Values) -> "Encounters":
        return Encounters(*(factor * part for part in self))

    def plus(self, other: "Encounters") -> "Encounters":
        return Encounters(*(own + more for own, more in zip(self, other, strict=True)))


class Meetings(NamedTuple):
    """All that a fleet's gear meets, and two parts of that."""

    every: Encounters
    legal: Encounters
    trophies: Array | None


def encounters(biology: Biology, fleet: Fleet, length: Array, kind: Kind) -> Encounters:
    return _weighed(biology, fleet, length, kind, fleet.gear.at(length, kind))


def _weighed(biology: Biology, fleet: Fleet, length: Array, kind: Kind, fish: Array) -> Encounters:
    weight = fish * biology.weight.at(length, kind) if biology.weight.jumps else fish
    return Encounters(fish, weight, weight * fleet.price_per_weight.at(length, kind))


def encounter_cuts(biology: Biology, fleet: Fleet, kinds: Kind) -> Array:
    """The lengths at which encounters jump or bend, by group."""
    cuts = [fleet.gear.cuts(kinds), fleet.price_per_weight.cuts(kinds)]
    if biology.weight.jumps:
        cuts.append(biology.weight.cuts(kinds))
    return np.hstack(cuts)


def catch_of(
    biology: Biology, fleet: Fleet, length: Array, kind: Kind, met: Meetings, rate: Values
) -> Tally:
    kept = met.legal.times(rate * fleet.keeping.more_if_legal)
    illegal: Values = 0.0
    if fleet.keeping.always:
        kept = kept.plus(met.every.times(rate * fleet.keeping.always))
        illegal = rate * fleet.keeping.always * np.maximum(met.every.fish - met.legal.fish, 0.0)
    caught = met.every.times(rate)
    return _tally(biology, fleet, length, kind, caught, kept)._replace(
        trophy=0.0 if met.trophies is None else rate * met.trophies, illegal=illegal
    )


def catch_under(biology: Biology, fisher: Fisher, length: Array, kind: Kind) -> Tally:
    """The mean over a steady year, before any bag limit."""
    fleet = fisher.fleet
    every = encounters(biology, fleet, length, kind)
    trophies = fleet.trophies.at(length, kind) if fleet.trophies else None
    met = Meetings(every, every.times(fisher.legal_share(length, kind)), trophies)
    return catch_of(biology, fleet, length, kind, met, fisher.rule.mean_fishing_rate)


def killed_under(laws: Laws, rule: Management, length: Array, kind: Kind) -> list[Array]:
    """The deaths of `catch_under` alone, by fleet."""
    return [fisher.killed(length, kind) for fisher in rule.fishers(laws)]


def gain_from_keeping(biology: Biology, fleet: Fleet, length: Array, kind: Kind) -> Tally:
    """What one caught fish adds if it is kept rather than put back."""
    one_fish = _weighed(biology, fleet, length, kind, np.ones(length.shape))
    return _tally(biology, fleet, length, kind, one_fish.times(0.0), one_fish)


def _tally(
    biology: Biology, fleet: Fleet, length: Array, kind: Kind, caught: Encounters, kept: Encounters
) -> Tally:
    weight = 1.0 if biology.weight.jumps else biology.weight.at(length, kind)
    discarded = caught.weight - kept.weight if fleet.release_mortality else 0.0
    return Tally(
        killed=fleet.killed(caught.fish, kept.fish),
        landed=kept.fish,
        weight=kept.weight * weight,
        revenue=kept.revenue * weight,
        cost=kept.fish * fleet.landing_cost.at(length, kind) if fleet.landing_cost else 0.0,
        caught=caught.fish,
        length=kept.fish * length,
        dead_release_weight=fleet.release_mortality * discarded * weight
        if fleet.release_mortality
        else 0.0,
    )
