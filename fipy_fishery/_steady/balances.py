"""The crowding levels at which a stock produces just the crowding that it lives in."""

import math
from functools import partial

import numpy as np

from .._errors import ConvergenceError
from .._laws.population import Population
from .._laws.recruitment import most_wild_recruits
from .._numbers import ROUND_OFF, TRACE
from .._numerics import climb, root
from .._types import Array
from .balance import Balance
from .closure import Closure
from .probing import Probing

Bracket = tuple[float, float]

# Shares by which the crowding levels of a walk differ.
_LEAST_STRIDE = 0.002
_MOST_STRIDE = 0.25
_MOST_STRIDES = 200
_UNFELT_STUNTING = 0.01  # share of l_inf; less of it makes no further steady state
_SAME_STATE = 1e-3  # share of crowding, as other groups or another bag share may move it
_CLEARLY = 1e-3  # share by which a bracket's ends lie outside the bounds on a root
_MOST_RAISES = 30  # of the ceiling, each fourfold
_PYTHON_HEADROOM = 100
# Shares of the ceiling from which levels are probed, and the share of that which counts as empty.
_LOWEST_IF_WILD = 1e-5
_LOWEST_IF_STOCKED = 1e-2
_NEARLY_EMPTY = 1e-12
# Shares of a rough root: over which its slope is taken, by which the true one may differ, and the
# step that leaves an error of round-off.
_NUDGE = 1e-4
_MOST_POLISH = 0.03
_LAST_STEP = 1e-8
_MOST_SECANTS = 8


def balances(closure: Closure, probing: Probing, start: float | None = None) -> list[Balance]:
    """Every steady state that the probes reveal, in rising order.

    Stunting can put states close together, so the way from the crowding `start` to the first of
    them is probed closely.
    """
    states = [] if _is_fed(closure) else [Balance(0.0, 0.0, 0.0, 0.0)]
    if _is_fed(closure) or closure.laws.recruitment.slope:
        walk = [] if start is None else _walk(closure, start)
        has_turned = walk and (closure.excess(walk[0]) > 0) != (closure.excess(walk[-1]) > 0)
        if has_turned and probing.first_will_do:
            levels = np.sort(walk)
        else:
            levels = np.union1d(_levels(closure, probing.levels), walk)
        excess = np.array([closure.excess(level) for level in levels.tolist()])
        brackets = _sign_changes(levels, excess) + _near_misses(closure, levels, excess)
        roots = {root(closure.surplus, *bracket) for bracket in brackets}
        states += [closure.balance(level) for level in sorted(roots)]
    if not states:
        raise ConvergenceError("No steady state was found: stocked fish die as they enter.")
    return states


def polished(closure: Closure, rough: Closure, states: list[Balance]) -> list[Balance]:
    """The steady states of `closure` beside those of a `rough` likeness of it."""
    slope = closure.laws.recruitment.slope
    rough_growth = slope * rough.replacement(0.0) if slope and not _is_fed(closure) else 0.0
    if abs(rough_growth - 1) < _MOST_POLISH:
        raise ConvergenceError("The stock so barely lasts that a rough state cannot tell.")
    return [
        closure.balance(_root_beside(closure, rough, state.crowding)) if state.crowding else state
        for state in states
    ]


def _root_beside(closure: Closure, rough: Closure, rough_root: float) -> float:
    """By secants. Neighbouring roots differ in the sign of the slope, so none is found twice."""
    beside = (1 + _NUDGE) * rough_root
    slope = rough_slope = rough.surplus(beside) / (beside - rough_root)
    level = rough_root
    for _ in range(_MOST_SECANTS):
        if not slope * rough_slope > 0:
            break
        step = -closure.surplus(level) / slope
        if not abs(level + step - rough_root) < _MOST_POLISH * rough_root:
            break
        if abs(step) < _LAST_STEP * level:
            return level + step
        slope = (closure.surplus(level + step) - closure.surplus(level)) / step
        level += step
    raise ConvergenceError("No steady state lies beside the rough one.")


def reached_from(closure: Closure, states: list[Balance], start: float) -> Balance:
    """The first steady state in the direction that a stock of this crowding moves."""
    for state in states:
        if start and math.isclose(state.crowding, start, rel_tol=_SAME_STATE):
            return state
    above = [state for state in states if state.crowding > start]
    below = [state for state in states if state.crowding < start]
    if not below or (above and (start == 0 or closure.excess(start) > 0)):
        return above[0]
    return below[-1]


def _is_fed(closure: Closure) -> bool:
    return closure.stocking * closure.laws.recruitment.release_survival > 0


def _ceiling(closure: Closure) -> float:
    """A crowding that even the most recruits cannot sustain."""
    biology = closure.laws.biology
    most_wild = most_wild_recruits(closure.laws.recruitment)
    fished = not biology.crowding_law.stunting  # stunted fish escape fishing

    def most(crowding: float) -> float:
        of_wild = most_wild and most_wild * closure.per_recruit(crowding, fished).wild_crowding
        return closure.stocking * closure.stocked_crowding(crowding, fished) + of_wild

    if _some_never_die(closure.lives.population):
        raise ConvergenceError(
            "There is no steady state: without fishing, full-grown fish never die, and the stock "
            "grows without bound. Raise mortality, or set sizes.maximum_age."
        )
    level = (1 + _CLEARLY) * most(0.0)
    for _ in range(_MOST_RAISES):
        if most(level) < level:
            if not biology.is_built_in:  # most(E) / E may turn back, unlike that of our own laws
                return _PYTHON_HEADROOM * level
            return level if fished else 2 * level
        level *= 4
    raise ConvergenceError(
        "There is no steady state: crowding slows growth so much that fish arrive faster than "
        "they leave, and the stock grows without bound. Raise mortality or lower stocking."
    )


def _some_never_die(population: Population) -> bool:
    deaths = population.biology.natural_deaths(1.0, population.maximum[:, None], population.kinds)
    return bool((population.stays[:, None] & (deaths == 0)).any())


def _levels(closure: Closure, count: int) -> Array:
    top = _ceiling(closure)
    # Were crowding to change nothing below the top, the stocked fish would make this much.
    stocked_alone = closure.stocking * closure.stocked_crowding(top)
    bottom = max((1 - _CLEARLY) * stocked_alone, _CLEARLY * top)
    while _is_fed(closure) and closure.excess(bottom) <= 0 and bottom > TRACE * top:
        bottom /= 16
    if count <= 2:
        return np.array([bottom, top])
    lowest = _LOWEST_IF_WILD if closure.laws.recruitment.slope else _LOWEST_IF_STOCKED
    bottom = min(bottom, lowest * top)
    # The first level stands for a nearly empty stock, where the excess is b R(0) - 1.
    rises = (top / bottom) ** (np.arange(count) / (count - 1))
    levels = bottom * np.append(_NEARLY_EMPTY, rises)
    closure.prepare(levels)
    return levels


def _walk(closure: Closure, start: float) -> list[float]:
    """Crowding levels in the direction that the stock moves, until it would turn back.

    A stride is no longer than the excess, which could not pass a state if more crowding always
    produced more, as it does where states lie close.
    """
    biology = closure.laws.biology
    unfelt = _UNFELT_STUNTING * biology.growth_keys.l_inf / biology.crowding_law.stunting
    level = start or unfelt
    is_rising = closure.excess(level) > 0
    passed = [level]
    while (closure.excess(level) > 0) == is_rising and len(passed) < _MOST_STRIDES:
        if not is_rising and level < unfelt:
            break
        stride = min(max(abs(closure.excess(level)), _LEAST_STRIDE), _MOST_STRIDE)
        level *= (1 + stride) if is_rising else (1 - stride)
        passed.append(level)
    return passed


def _sign_changes(levels: Array, excess: Array) -> list[Bracket]:
    rising = excess > 0
    return [(levels[i], levels[i + 1]) for i in np.flatnonzero(rising[:-1] != rising[1:])]


def _near_misses(closure: Closure, levels: Array, excess: Array) -> list[Bracket]:
    """Two roots between neighbouring probes show only as a turn of the excess towards zero."""
    brackets = []
    for i in range(1, levels.size - 1):
        sign = math.copysign(1.0, excess[i])
        before, here, after = (sign * excess[i - 1 : i + 2]).tolist()
        bend = before + after - 2 * here
        is_nearest_to_zero = here < min(before, after)
        if is_nearest_to_zero and here < bend:  # so sharp a turn may pass zero between the probes
            low = levels[i - 1]
            high = levels[i + 1]
            turn = climb(partial(_towards_zero, closure, sign), low, high, ROUND_OFF * high)
            if turn.value > 0:
                brackets += [(low, turn.place), (turn.place, high)]
    return brackets


def _towards_zero(closure: Closure, sign: float, crowding: float) -> float:
    return -sign * closure.excess(crowding)
