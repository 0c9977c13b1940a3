"""The steady state under curbs: the effort that the stock itself allows.

Harder fishing leaves fewer fish, so fewer bags fill and a quota takes more effort, and fishing is
harder still. There may thus be several such efforts.
"""

from collections.abc import Callable

import numpy as np

from .._laws.curbs import MOST_RESPONSE, NO_SUM, Curbs, allowed_effort
from .._laws.sums import places_of
from .._numerics import root
from .._types import Array
from .state import SteadyState

Solve = Callable[[Array], SteadyState]  # given each fleet's effort

_SETTLED = 1e-7  # relative, in an effort
_NEAR = 1e-4  # likewise, for a rough state
_OVERSHOOT = 0.07  # a step passes the allowed effort by so much, to bracket the root
# Other states are sought at so many efforts, down to this part of the state's own.
_TRIED_EFFORTS = 24
_LEAST_PART = 0.02
_SAME_EFFORT = 0.02


def _excess(steady: SteadyState, fleet: int) -> float:
    """The fleet's effort, less that which the state's fish allow."""
    return steady.efforts[fleet] - allowed_effort(steady.curbs, fleet, 1.0, steady.sums)


def _with_effort(efforts: Array, fleet: int, effort: float) -> Array:
    return np.where(np.arange(efforts.size) == fleet, effort, efforts)


def _curbed(curbs: Curbs) -> list[int]:
    return [fleet for fleet in range(curbs.bag.size) if places_of(curbs, fleet)]


def under_curbs(solve: Solve, first_efforts: Array, is_rough: bool = False) -> SteadyState:
    """The state that the stock moves to, from where it allows these efforts."""
    steady = solve(first_efforts)
    return _settled(_curbed(steady.curbs), solve, steady, _NEAR if is_rough else 0.0)


def _settled(fleets: list[int], solve: Solve, start: SteadyState, near: float) -> SteadyState:
    """The other fleets settle at each effort of the first: taking turns can go round in circles."""
    if not fleets:
        return start
    first, *others = fleets

    def with_others_settled(efforts: Array) -> SteadyState:
        return _settled(others, solve, solve(efforts), near)

    return _settled_for(first, with_others_settled, _settled(others, solve, start, near), near)


def _settled_for(fleet: int, solve: Solve, start: SteadyState, near: float) -> SteadyState:
    """Once the root is bracketed, an effort will do that misses by this share or less."""
    efforts = start.efforts
    here = float(efforts[fleet])
    states = {here: start}
    most = 1.0 if start.curbs.prized_sum[fleet] == NO_SUM else MOST_RESPONSE

    def excess(effort: float) -> float:
        if effort not in states:
            states[effort] = solve(_with_effort(efforts, fleet, effort))
        return _excess(states[effort], fleet)

    def clear_excess(effort: float) -> float:
        return excess(effort) if abs(excess(effort)) > near * effort else 0.0

    while abs(excess(here)) > _SETTLED * here:
        # No effort between this one and that which it allows can hold.
        allowed = here - excess(here)
        there = min(allowed * (1 - np.sign(excess(here)) * _OVERSHOOT), most)
        if excess(there) * excess(here) <= 0:
            found = root(clear_excess, here, there, _SETTLED / 100 * there)
            excess(found)
            return states[found]
        here = there
    return states[here]


def has_other_states(steady: SteadyState, solve: Solve) -> bool:
    """Whether the excess anywhere lacks the sign of the distance from this state."""
    for fleet in _curbed(steady.curbs):
        own = steady.efforts[fleet]
        tried = np.geomspace(own * _LEAST_PART or 1.0, max(own, 1.0), _TRIED_EFFORTS if own else 0)
        for effort in (effort for effort in tried if abs(effort / own - 1) > _SAME_EFFORT):
            other = solve(_with_effort(steady.efforts, fleet, effort))
            # An empty stock fills no bag, so at an effort of 1 its excess is 0.
            if (_excess(other, fleet) > _SETTLED / 100) != (effort > own):
                return True
    return False
