"""The steady state under a bag limit: the share of the fishing that the stock itself lets through.

Harder fishing leaves fewer legal fish, so fewer bags fill and fishing is harder still. There may
thus be several such shares.
"""

from collections.abc import Callable

import numpy as np

from .._errors import ConvergenceError
from .._laws.bag import allowed_share
from .._numerics import root
from .._types import Array
from .state import SteadyState

Solve = Callable[[Array], SteadyState]  # given the share that is let through, by fleet

_SETTLED = 1e-7  # relative, in a share
_OVERSHOOT = 0.07  # a step passes the allowed share by so much, to bracket the root
_MOST_ROUNDS = 100
# Other states are sought at so many shares, down to this part of the state's own.
_TRIED_SHARES = 24
_LEAST_PART = 0.02
_SAME_SHARE = 0.02


def _excess(steady: SteadyState, fleet: int) -> float:
    """The fleet's share, less that which the state's legal fish allow."""
    lives = steady.lives
    return lives.bag_shares[fleet] - allowed_share(lives.trips, fleet, steady.legal_fish[fleet])


def _with_share(shares: Array, fleet: int, share: float) -> Array:
    return np.where(np.arange(shares.size) == fleet, share, shares)


def under_bag(solve: Solve, todays_shares: Array) -> SteadyState:
    """The state that the stock moves to, from where a trip brings what it does today."""
    steady = solve(todays_shares)
    for _ in range(_MOST_ROUNDS):
        before = steady
        for fleet in np.flatnonzero(steady.lives.trips.bag).tolist():
            steady = _settled_for(fleet, solve, steady)
        if steady is before:
            return steady
    raise ConvergenceError("The fishing under this bag limit does not settle.")


def _settled_for(fleet: int, solve: Solve, start: SteadyState) -> SteadyState:
    """The other fleets' shares are held."""
    shares = start.lives.bag_shares
    here = float(shares[fleet])
    states = {here: start}

    def excess(share: float) -> float:
        if share not in states:
            states[share] = solve(_with_share(shares, fleet, share))
        return _excess(states[share], fleet)

    while abs(excess(here)) > _SETTLED * here:
        # No share between this one and that which it allows can hold.
        allowed = here - excess(here)
        there = min(allowed * (1 - np.sign(excess(here)) * _OVERSHOOT), 1.0)
        if excess(there) * excess(here) <= 0:
            found = root(excess, here, there, _SETTLED / 100 * there)
            excess(found)
            if abs(found - shares[fleet]) <= _SETTLED * found:  # the stock jumps at this share
                return start
            return states[found]
        here = there
    return states[here]


def has_other_states(steady: SteadyState, solve: Solve) -> bool:
    """Whether the excess anywhere lacks the sign of the distance from this state."""
    shares = steady.lives.bag_shares
    for fleet in np.flatnonzero(steady.lives.trips.bag).tolist():
        own = shares[fleet]
        for share in np.geomspace(own * _LEAST_PART, 1, _TRIED_SHARES).tolist():
            if abs(share / own - 1) > _SAME_SHARE:
                # An empty stock fills no bag, so at a share of 1 its excess is 0.
                is_above = _excess(solve(_with_share(shares, fleet, share)), fleet) > _SETTLED / 100
                if is_above != (share > own):
                    return True
    return False
