"""What a little more of each sum does to a steady stock. Stability and the adjoint rest on it."""

from typing import NamedTuple

import numpy as np

from .._laws.bag import allowed_share
from .._laws.crowding import either_side
from .._laws.recruitment import entering_slopes
from .._types import Array, Values
from .balance import Balance
from .lives import Lives


class Feedback(NamedTuple):
    """One sum's weights, and slopes in that sum. They are by group and node unless stated."""

    weights: Array
    faster: Values = 0.0  # of the pace of growth
    deadlier: Values = 0.0  # of deaths
    recruits: Values = 0.0  # by group, once the delay has passed
    effort: Values = 0.0  # by fleet, as a share of its fishing


def feedbacks_of(lives: Lives, state: Balance) -> list[Feedback]:
    """The feedbacks, in the order of the vector of sums."""
    crowding = Feedback(
        lives.panels.crowding,
        faster=lives.pace_slope(state.crowding),
        deadlier=lives.biology.deaths_slope(state.crowding, lives.lengths),
    )
    feedbacks = [crowding, Feedback(lives.panels.fertility, recruits=recruits_slope(lives, state))]
    if lives.trips.is_limited:
        fish = lives.fish(state)
        feedbacks += [_of_legal_fish(lives, fish, fleet) for fleet in range(len(lives.laws.fleets))]
    return feedbacks


def recruits_slope(lives: Lives, state: Balance) -> Array:
    """How each group's recruits rise with spawning output."""
    wild, share = entering_slopes(lives.laws.recruitment, state.spawning, state.stocking)
    return lives.population.recruits(wild, share * state.stocking)


def _of_legal_fish(lives: Lives, fish: Array, fleet: int) -> Feedback:
    """With more legal fish more bags fill, and so the fleet fishes less."""
    weights = lives.panels.legal[fleet]
    low, high = either_side(float(np.vdot(weights, fish)))
    rise = allowed_share(lives.trips, fleet, high) - allowed_share(lives.trips, fleet, low)
    slope = rise / (high - low)
    effort = np.zeros(lives.bag_shares.size)
    effort[fleet] = slope / lives.bag_shares[fleet]
    return Feedback(weights, deadlier=slope * lives.panels.killed[fleet], effort=effort)
