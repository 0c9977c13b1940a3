"""The sums through which all fish act on each. Every sum is a row of weights times the fish.

They are held in one vector. Growth and deaths are functions of crowding, and recruits of spawning
output. After those two come the sums that the fleets' curbs feel, if there are any.
"""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from .._numbers import ALMOST_ZERO
from .._types import Array, Values
from .biology import Biology
from .catch import catch_under
from .curbs import NO_SUM, Curbs
from .fleet import Fleet
from .fleet_rule import Curbing, Fisher
from .kinds import Kind
from .tally import Tally

CROWDING = 0
SPAWNING = 1
FIRST_CURB = 2


class Felt(NamedTuple):
    """What one fish adds to each sum that a fleet's curbs may feel."""

    legal: Array
    prized: Array
    weight: Array


def felt_by(fleet: Fleet, catch: Tally, legal: Array, rate: Values) -> Felt:
    """`catch` is that of one fish in a year, at this fishing rate."""
    prized = catch.landed if fleet.case.anglers.respond_to == "landed" else catch.caught
    return Felt(legal, prized / (rate + ALMOST_ZERO), catch.weight)


def felt_under(biology: Biology, fisher: Fisher, name: str, length: Array, kind: Kind) -> Array:
    """One of those by its name, as a mean over a steady year."""
    legal = fisher.legal_fish(length, kind)
    if name == "legal":  # which alone needs no catch
        return legal
    catch = catch_under(biology, fisher, length, kind)
    return getattr(felt_by(fisher.fleet, catch, legal, fisher.rule.mean_fishing_rate), name)


def felt_scale(name: str, exposure: float) -> float:
    """The factor on a sum over the exposed fish, given the mean exposure beside reserves.

    A quota feels all that is landed. A trip feels only the mean where the fishing is.
    """
    return 1.0 if name == "weight" else 1 / (exposure + ALMOST_ZERO)


def places_of(curbs: Curbs, fleet: int) -> dict[str, int]:
    """The places in the vector of sums of those that a fleet feels, by their names in `Felt`."""
    places = curbs.legal_sum[fleet], curbs.prized_sum[fleet], curbs.weight_sum[fleet]
    return {name: int(at) for name, at in zip(Felt._fields, places, strict=True) if at != NO_SUM}


def curbs_of(
    fleets: Sequence[Fleet], curbing: Sequence[Curbing], legal: Array, catch_rates: Array
) -> Curbs:
    """`legal` and `catch_rates` are today's, by fleet. They are read only where they are felt."""
    places = count(FIRST_CURB)
    legal_sum, prized_sum, weight_sum = np.full((3, len(curbing)), NO_SUM, np.intp)
    for fleet, own in enumerate(curbing):
        if own.bag:
            legal_sum[fleet] = next(places)
        if own.response > 0:
            prized_sum[fleet] = next(places)
        if own.quota is not None:
            weight_sum[fleet] = next(places)
    return Curbs(
        size=next(places) - FIRST_CURB,
        legal_sum=legal_sum,
        prized_sum=prized_sum,
        weight_sum=weight_sum,
        bag=np.array([own.bag or 0 for own in curbing], np.intp),
        per_legal_fish=np.array([fleet.catch_per_trip for fleet in fleets]) / (legal + ALMOST_ZERO),
        dispersion=np.array([fleet.dispersion for fleet in fleets]),
        response=np.array([own.response for own in curbing]),
        todays_catch_rate=catch_rates,
        quota=np.array([own.quota or 0.0 for own in curbing]),
    )
