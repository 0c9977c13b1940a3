"""How far a bag limit cuts fishing. The kernels compile this in."""

import math
from typing import NamedTuple

import numpy as np

from .._types import Array, Indices

_FEWEST_FISH = 1e-7  # a trip; with fewer, no bag ever fills


class Trips(NamedTuple):
    """What fishing trips bring. Arrays are by fleet."""

    is_limited: bool  # for any fleet
    bag: Indices  # 0: no limit
    per_legal_fish: Array  # the mean catch of a trip, for each legal fish that the gear meets
    dispersion: Array  # the size of a negative binomial; 0: Poisson


def without_bag(fleets: int) -> Trips:
    return Trips(False, np.zeros(fleets, np.intp), np.zeros(fleets), np.zeros(fleets))


def allowed_share(trips: Trips, fleet: int, legal_fish: float) -> float:
    """The share of a fleet's fishing that the bag lets through, with so many legal fish about."""
    mean = trips.per_legal_fish[fleet] * legal_fish
    return bag_share(trips.bag[fleet], mean, trips.dispersion[fleet])


def bag_share(bag: int, mean: float, dispersion: float) -> float:
    """The mean of min(catch, bag), over the mean catch of a trip."""
    if bag == 0 or mean < _FEWEST_FISH:
        return 1.0
    chance = math.exp(-dispersion * math.log1p(mean / dispersion) if dispersion else -mean)
    unfilled = 0.0
    for caught in range(bag):
        unfilled += (bag - caught) * chance
        luck = (dispersion + caught) / (dispersion + mean) if dispersion else 1.0
        chance *= luck * mean / (caught + 1)
    return min((bag - unfilled) / mean, 1.0)
