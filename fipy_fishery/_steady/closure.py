"""The crowding levels at which a stock produces just the crowding that it lives in."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from .._errors import ConvergenceError
from .._laws.population import Population
from .._laws.recruitment import entering, most_wild_recruits
from .._numerics import climb, root
from .._types import Array, Values
from .balance import Balance
from .lives import Lives

_FIRST_STRIDE, _STRIDE = 0.002, 0.1  # shares by which the crowding levels of a walk differ
_VALUES_AT_ONCE = 2.5e6
_UNFELT_STUNTING = 0.01  # share of l_inf; less of it makes no further steady state
_SAME_STATE = 1e-3  # share of crowding, as other groups or another bag share may move it


class PerRecruit(NamedTuple):
    """What one recruit adds to crowding and to spawning output in its life."""

    wild_crowding: Values
    wild_spawning: Values
    stocked_crowding: Values
    stocked_spawning: Values


class Closure:
    def __init__(self, lives: Lives, stocking: float) -> None:
        self.lives = lives
        self.laws = lives.laws
        self.stocking = stocking
        self._known: dict[tuple[float, bool], PerRecruit] = {}  # searches revisit their levels

    def per_recruit(self, crowding: float, fished: bool = True) -> PerRecruit:
        felt = crowding if self.laws.biology.feels_crowding else 0.0
        if (felt, fished) not in self._known:
            lives = self.lives.at(felt)
            each = _per_recruit(lives, lives.years(felt, fished))
            self._known[felt, fished] = PerRecruit(*map(float, each))
        return self._known[felt, fished]

    def prepare(self, levels: Array, fished: bool = True) -> None:
        """Work out many levels at once, where the laws can take them so."""
        biology = self.laws.biology
        can_be_stacked = biology.is_built_in and not biology.crowding_law.stunting
        is_small = levels.size * self.lives.lengths.size < _VALUES_AT_ONCE
        if biology.feels_crowding and can_be_stacked and is_small:
            each = _per_recruit(self.lives, self.lives.years(levels[:, None, None], fished))
            for level, own in zip(levels.tolist(), np.transpose(each).tolist(), strict=True):
                self._known[level, fished] = PerRecruit(*own)

    def replacement(self, crowding: float, fished: bool = True) -> float:
        return self.per_recruit(crowding, fished).wild_spawning

    def balance(self, crowding: float) -> Balance:
        """The recruits of a stock held at this crowding, with as many wild fish as that takes."""
        crowding = float(crowding)  # overflows quietly, where no wild recruit survives
        each, law = self.per_recruit(crowding), self.laws.recruitment

        def with_stocked(stocked: float) -> Balance:
            room = max(crowding - stocked * each.stocked_crowding, 0.0)
            wild = min(room / each.wild_crowding, 1e200) if each.wild_crowding else 0.0
            spawning = stocked * each.stocked_spawning + wild * each.wild_spawning
            wild, share = entering(law, spawning, self.stocking)
            return Balance(crowding, spawning, float(wild), share * self.stocking, self.stocking)

        stocked = law.release_survival * self.stocking
        if law.competition and stocked:
            stocked = root(lambda guess: with_stocked(guess).stocked - guess, 0.0, stocked)
        return with_stocked(stocked)

    def surplus(self, crowding: float) -> float:
        """Zero at a steady state, and positive where crowding would rise."""
        each, law = self.per_recruit(crowding), self.laws.recruitment
        if not law.slope:
            return law.release_survival * self.stocking * each.stocked_crowding - crowding
        recruits = self.balance(crowding)
        return (
            recruits.stocked * each.stocked_crowding + recruits.wild * each.wild_crowding - crowding
        )

    def excess(self, crowding: float) -> float:
        return self.surplus(crowding) / crowding


def _per_recruit(lives: Lives, years: Array) -> PerRecruit:
    crowding = np.einsum("...gn,gn->...g", years, lives.panels.crowding)
    spawning = np.einsum("...gn,gn->...g", years, lives.panels.fertility)
    wild = lives.population.wild_share
    stocked = lives.population.stocked_share
    return PerRecruit(crowding @ wild, spawning @ wild, crowding @ stocked, spawning @ stocked)


def balances(closure: Closure, probes: int, start: float | None = None) -> list[Balance]:
    """Every steady state that a scan of `probes` crowding levels reveals, in rising order.

    Stunting can put states close together, so the way from the crowding `start` to the first of
    them is scanned closely.
    """
    is_fed = closure.stocking * closure.laws.recruitment.release_survival > 0
    states = [] if is_fed else [Balance(0.0, 0.0, 0.0, 0.0)]
    if is_fed or closure.laws.recruitment.slope:
        levels = _levels(closure, probes)
        if closure.laws.biology.crowding_law.stunting:
            levels = np.union1d(levels, _walk(closure, start, levels))
        excess = np.array([closure.excess(level) for level in levels.tolist()])
        brackets = _sign_changes(levels, excess) + _near_misses(closure, levels, excess)
        roots = {root(closure.surplus, *bracket) for bracket in brackets}
        states += [closure.balance(level) for level in sorted(roots)]
    if not states:
        raise ConvergenceError("No steady state was found: stocked fish die as they enter.")
    return states


def _ceiling(closure: Closure) -> float:
    """A crowding that even the most recruits cannot sustain."""
    most_wild, stunting = (
        most_wild_recruits(closure.laws.recruitment),
        closure.laws.biology.crowding_law.stunting,
    )

    def most(crowding: float) -> float:
        each = closure.per_recruit(crowding, fished=not stunting)  # stunted fish escape fishing
        return closure.stocking * each.stocked_crowding + most_wild * each.wild_crowding

    if _some_never_die(closure.lives.population):
        raise ConvergenceError(
            "There is no steady state: without fishing, full-grown fish never die, and the stock "
            "grows without bound. Raise mortality, or set sizes.maximum_age."
        )
    level = 1.001 * most(0.0)
    for _ in range(30):
        if most(level) < level:
            # With the built-in laws, most(E) / E only falls. A Python function may turn back.
            return level * (1 + bool(stunting)) if closure.laws.biology.is_built_in else 100 * level
        level *= 4
    raise ConvergenceError(
        "There is no steady state: crowding slows growth so much that fish arrive faster than "
        "they leave, and the stock grows without bound. Raise mortality or lower stocking."
    )


def _some_never_die(population: Population) -> bool:
    deaths = population.biology.natural_deaths(1.0, population.maximum)
    return bool((population.stays & (deaths == 0)).any())


def _levels(closure: Closure, probes: int) -> Array:
    top = _ceiling(closure)
    # Were crowding to change nothing below the top, the stocked fish would make this much.
    bottom = max(0.999 * closure.stocking * closure.per_recruit(top).stocked_crowding, 1e-3 * top)
    if closure.stocking * closure.laws.recruitment.release_survival:
        while closure.excess(bottom) <= 0 and bottom > 1e-200 * top:
            bottom /= 16
    if probes <= 2:
        return np.array([bottom, top])
    # The first level stands for a nearly empty stock, where the excess is b R(0) - 1.
    bottom = min(bottom, (1e-5 if closure.laws.recruitment.slope else 1e-2) * top)
    levels = np.append(1e-12 * bottom, np.geomspace(bottom, top, probes))
    closure.prepare(levels)
    return levels


def _walk(closure: Closure, start: float | None, levels: Array) -> list[float]:
    """Crowding levels in the direction that the stock moves, until it would turn back."""
    if start is None:
        return []
    laws = closure.laws
    unfelt = _UNFELT_STUNTING * laws.case.growth.l_inf / laws.biology.crowding_law.stunting
    level = float(np.clip(start, min(unfelt, levels[-1]) if start == 0 else levels[0], levels[-1]))
    is_rising = closure.excess(level) > 0
    passed, stride = [level], _FIRST_STRIDE
    while (closure.excess(level) > 0) == is_rising:
        if level > levels[-1] or (not is_rising and level < max(unfelt, levels[0])):
            break
        level *= (1 + stride) if is_rising else 1 / (1 + stride)
        passed.append(level)
        stride = min(4 * stride, _STRIDE)
    return passed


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


def _sign_changes(levels: Array, excess: Array) -> list[tuple[float, float]]:
    rising = excess > 0
    return [(levels[i], levels[i + 1]) for i in np.flatnonzero(rising[:-1] != rising[1:])]


def _near_misses(closure: Closure, levels: Array, excess: Array) -> list[tuple[float, float]]:
    """Two roots between neighbouring probes show only as a turn of the excess towards zero."""
    brackets = []
    for i in range(1, levels.size - 1):
        sign = math.copysign(1.0, excess[i])
        before, here, after = (sign * value for value in excess[i - 1 : i + 2].tolist())
        if here < min(before, after, before + after - 2 * here):
            low, high = levels[i - 1], levels[i + 1]
            turn = climb(partial(_towards_zero, closure, sign), low, high, 1e-9 * high)
            brackets += [(low, turn.place), (turn.place, high)] if turn.value > 0 else []
    return brackets


def _towards_zero(closure: Closure, sign: float, crowding: float) -> float:
    return -sign * closure.excess(crowding)
