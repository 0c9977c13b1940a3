"""What a little more of each sum does to a steady stock. Stability and the adjoint rest on it."""

from typing import NamedTuple

import numpy as np

from .._laws.crowding import either_side
from .._laws.curbs import allowed_effort, through_bag
from .._laws.recruitment import entering_slopes
from .._laws.sums import places_of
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
    paid_effort: Values = 0.0  # by fleet


def feedbacks_of(lives: Lives, state: Balance) -> list[Feedback]:
    """The feedbacks, in the order of the vector of sums."""
    crowding = Feedback(
        lives.panels.crowding,
        faster=lives.pace_slope(state.crowding),
        deadlier=lives.biology.deaths_slope(state.crowding, lives.lengths),
    )
    feedbacks = [crowding, Feedback(lives.panels.fertility, recruits=recruits_slope(lives, state))]
    if lives.curbs.size:
        sums = lives.sums(state, lives.fish(state))
        for fleet in range(lives.efforts.size):
            felt = places_of(lives.curbs, fleet).items()
            feedbacks += [_of_a_curb(lives, sums, fleet, name, place) for name, place in felt]
    return feedbacks


def recruits_slope(lives: Lives, state: Balance) -> Array:
    """How each group's recruits rise with spawning output."""
    wild, share = entering_slopes(lives.laws.recruitment, state.spawning, state.stocking)
    return lives.population.recruits(wild, share * state.stocking)


def _of_a_curb(lives: Lives, sums: Array, fleet: int, name: str, place: int) -> Feedback:
    """More fish fill more bags and a quota sooner, and bring more anglers."""
    low, high = either_side(sums[place])
    either = [np.where(np.arange(sums.size) == place, level, sums) for level in (low, high)]
    efforts = np.array([allowed_effort(lives.curbs, fleet, 1.0, own) for own in either])
    paid = efforts / [through_bag(lives.curbs, fleet, own) for own in either]
    slope, paid_slope = np.diff([efforts, paid]).ravel() / (high - low)
    is_own = np.arange(lives.efforts.size) == fleet
    return Feedback(
        lives.panels.felt(fleet, name),
        deadlier=slope * lives.panels.killed[fleet],
        effort=is_own * slope / (lives.efforts[fleet] or 1.0),
        paid_effort=is_own * paid_slope,
    )
