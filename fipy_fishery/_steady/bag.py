"""The steady state under a bag limit: the share of the fishing that the stock itself lets through.

Harder fishing leaves fewer legal fish, so fewer bags fill and fishing is harder still. There may
thus be several such shares.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from .._laws.bag import Trips, bag_share
from .._numerics import root
from .state import SteadyState

Solve = Callable[[float], SteadyState]


def _allowed(steady: SteadyState, trips: Trips) -> float:
    return bag_share(trips.bag, trips.per_legal_fish * steady.legal_fish, trips.dispersion)


def under_bag(solve: Solve, trips: Trips, todays_catch: float) -> SteadyState:
    """The one that the stock moves to, from where a trip brings what it does today."""
    solve = cache(solve)

    def excess(share: float) -> float:
        return share - _allowed(solve(share), trips)

    here = bag_share(trips.bag, todays_catch, trips.dispersion)
    while abs(excess(here)) > 1e-7 * here:
        # No share between this one and that which it allows can hold.
        there = min(_allowed(solve(here), trips) * (0.93 if excess(here) > 0 else 1.07), 1.0)
        if excess(there) * excess(here) <= 0:
            return solve(root(excess, here, there, 1e-8 * there))
        here = there
    return solve(here)


def has_other_states(steady: SteadyState, solve: Solve, trips: Trips) -> bool:
    own = steady.management.bag_share
    shares = [
        share for share in np.geomspace(own / 50, 1, 24).tolist() if abs(share / own - 1) > 0.02
    ]
    # With one state, the excess has the sign of the distance from it. An empty stock fills no bag.
    return any((share - _allowed(solve(share), trips) > 1e-9) != (share > own) for share in shares)
