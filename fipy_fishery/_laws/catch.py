"""What one fleet takes from fish of each length, per fish and year."""

from typing import NamedTuple

import numpy as np

from .._types import Array, Values
from .biology import Biology
from .fleet import Fleet
from .laws import Laws
from .management import Management
from .tally import Tally


class Encounters(NamedTuple):
    """The fish that the gear meets at a rate of 1, alone and times what may jump with length."""

    fish: Values
    price: Values

    def times(self, factor: Values) -> "Encounters":
        return Encounters(factor * self.fish, factor * self.price)


class Meetings(NamedTuple):
    """All that a fleet's gear meets, and two parts of that."""

    every: Encounters
    legal: Encounters
    trophies: Array | None


def encounters(fleet: Fleet, length: Array) -> Encounters:
    met = fleet.gear.at(length)
    return Encounters(met, met * fleet.price_per_weight.at(length))


def catch_of(biology: Biology, fleet: Fleet, length: Array, met: Meetings, rate: Values) -> Tally:
    """`rate` is the fishing rate of all fleets together."""
    own_rate = rate * fleet.share_of_rate
    kept = met.legal.times(own_rate * fleet.keeping.more_if_legal)
    illegal: Values = 0.0
    if fleet.keeping.always:
        anyhow = met.every.times(own_rate * fleet.keeping.always)
        kept = Encounters(kept.fish + anyhow.fish, kept.price + anyhow.price)
        illegal = own_rate * fleet.keeping.always * np.maximum(met.every.fish - met.legal.fish, 0.0)
    caught = own_rate * met.every.fish
    return _landings(biology, fleet, length, kept)._replace(
        killed=fleet.killed(caught, kept.fish),
        caught=caught,
        trophy=0.0 if met.trophies is None else own_rate * met.trophies,
        illegal=illegal,
    )


def catch_under(biology: Biology, fleet: Fleet, rule: Management, length: Array) -> Tally:
    """The mean over a steady year, before any bag limit."""
    every = encounters(fleet, length)
    trophies = fleet.trophies.at(length) if fleet.trophies else None
    met = Meetings(every, every.times(rule.is_legal(length)), trophies)
    return catch_of(biology, fleet, length, met, rule.mean_fishing_rate)


def killed_under(laws: Laws, rule: Management, length: Array) -> list[Array]:
    """The deaths of `catch_under` alone, by fleet."""
    is_legal = rule.is_legal(length)
    return [
        rule.mean_fishing_rate * fleet.deadliness(is_legal) * fleet.gear.at(length)
        for fleet in laws.fleets
    ]


def gain_from_keeping(laws: Laws, length: Array) -> Tally:
    """What one caught fish adds if it is kept rather than put back."""
    one_fish = Encounters(np.ones(length.shape), laws.fleet.price_per_weight.at(length))
    landed = _landings(laws.biology, laws.fleet, length, one_fish)
    return landed._replace(killed=laws.fleet.killed(0.0, one_fish.fish))


def _landings(biology: Biology, fleet: Fleet, length: Array, kept: Encounters) -> Tally:
    weight = biology.weight.at(length)
    return Tally(
        landed=kept.fish,
        weight=kept.fish * weight,
        revenue=kept.price * weight,
        cost=kept.fish * fleet.landing_cost.at(length) if fleet.landing_cost else 0.0,
        length=kept.fish * length,
    )
