"""What makes a fleet's effort answer to the stock: a bag, a response and a quota, in that order.

Each feels one sum over the fish. The kernels compile these functions in.
"""

from typing import NamedTuple

from .._numbers import ALMOST_ZERO
from .._types import Array, Indices
from .bag import bag_share

NO_SUM = 0  # no curb feels the first of the sums, which is crowding
MOST_RESPONSE = 100.0  # times the fishing rate


class Curbs(NamedTuple):
    """Arrays are by fleet."""

    size: int  # the number of sums that they feel
    # The place of each in the vector of sums.
    legal_sum: Indices  # the legal fish that the gear meets
    prized_sum: Indices  # the fish that count in the catch rate, at a fishing rate of 1
    weight_sum: Indices  # the weight landed a year, at an effort of 1
    bag: Indices
    per_legal_fish: Array  # the mean catch of a trip, for each legal fish
    dispersion: Array  # the size of a negative binomial; 0: Poisson
    response: Array
    todays_catch_rate: Array
    quota: Array  # a year, while the season is open


def through_bag(curbs: Curbs, fleet: int, sums: Array) -> float:
    """The share of a fleet's fishing that its bag lets through."""
    if curbs.legal_sum[fleet] == NO_SUM:
        return 1.0
    mean = curbs.per_legal_fish[fleet] * sums[curbs.legal_sum[fleet]]
    return bag_share(curbs.bag[fleet], mean, curbs.dispersion[fleet])


def allowed_effort(curbs: Curbs, fleet: int, planned: float, sums: Array) -> float:
    """What becomes of the effort that is planned. Both are multiples of the fishing rate."""
    let_through = through_bag(curbs, fleet, sums)
    effort = planned * let_through
    if curbs.prized_sum[fleet] != NO_SUM:
        catch_rate = let_through * max(sums[curbs.prized_sum[fleet]], 0.0)
        response = (catch_rate / curbs.todays_catch_rate[fleet]) ** curbs.response[fleet]
        effort *= min(response, MOST_RESPONSE)
    if curbs.weight_sum[fleet] != NO_SUM:
        weight = max(sums[curbs.weight_sum[fleet]], ALMOST_ZERO)
        if effort * weight > curbs.quota[fleet]:
            effort = curbs.quota[fleet] / weight
    return effort
