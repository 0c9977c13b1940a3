"""The crowding and recruits at which every area of a coast is in balance."""

from functools import cache
from typing import NamedTuple

import numpy as np

from .._errors import ConvergenceError
from .._laws.crowding import either_side
from .._laws.recruitment import entering, most_wild_recruits
from .._mesh.coast import Coast
from .._numbers import TRACE
from .._numerics import root
from .._types import Array
from .closure import Closure
from .coastal_lives import CoastalLives, Contribution

_SETTLED = 1e-8  # share of the greatest crowding
_LARVAE_SETTLED = 1e-12  # share of the most that there can be
_ROUGHLY = 0.02  # share to which the level of crowding is found before its shape
_MOST_ROUNDS = 80
_REMEMBERED = 8  # rounds
_MOST_RAISES = 30


class AreaBalance(NamedTuple):
    """By area. Recruits are a year."""

    crowding: Array
    wild: Array
    stocked: Array


class CoastalClosure:
    def __init__(self, closure: Closure, coast: Coast) -> None:
        self.coast = coast
        self._lives = closure.lives
        self._stocking = closure.stocking
        self._law = closure.laws.recruitment
        # Larvae in one pool settle evenly, so one way of entering tells all.
        is_even = coast.is_one_pool or not self._law.slope
        self._ways = np.ones((coast.size, 1)) if is_even else np.eye(coast.size)
        self._drift = coast.widths[None] if is_even else coast.drift

    def _contributions(self, crowding: Array) -> Contribution:
        return CoastalLives(self._lives, self.coast, crowding).contributions(self._ways)

    def persistence(self) -> float:
        """The factor by which a sparse wild stock grows in a generation."""
        sparse = CoastalLives(self._lives.when_sparse(), self.coast, np.zeros(self.coast.size))
        return self._growth_factor(sparse.contributions(self._ways))

    def _growth_factor(self, each: Contribution) -> float:
        offspring = self._law.slope * self._drift @ each.wild_spawning
        return float(np.abs(np.linalg.eigvals(offspring)).max())

    def produced(self, crowding: Array) -> AreaBalance:
        """What a stock that is held at this crowding comes to."""
        each = self._contributions(crowding)
        wild, stocked = self._recruits(self._larvae(each))
        made = each.wild_crowding @ wild + each.stocked_crowding @ stocked
        return AreaBalance(np.maximum(made, 0.0), self._ways @ wild, self._ways @ stocked)

    def _recruits(self, larvae: Array) -> Array:
        wild, share = entering(self._law, larvae, self._stocking)
        return np.array(np.broadcast_arrays(wild, share * self._stocking))

    def _larvae(self, each: Contribution) -> Array:
        """They move from the most that there can be, in ever longer steps, to where they last."""
        size = len(self._drift)
        if not (self._law.slope and (self._stocking or self._growth_factor(each) > 1)):
            return np.zeros(size)
        spawned = self._drift @ np.array([each.wild_spawning, each.stocked_spawning])
        larvae = spawned.sum(-1).T @ [most_wild_recruits(self._law), self._stocking]
        allowed = _LARVAE_SETTLED * larvae.max()
        for turn in range(_MOST_ROUNDS):
            excess = np.einsum("kab,kb->a", spawned, self._recruits(larvae)) - larvae
            if np.abs(excess).max() <= allowed:
                return larvae
            low, high = np.vectorize(either_side)(larvae + allowed)
            slopes = (self._recruits(high) - self._recruits(low)) / (high - low)
            matrix = (1 + 0.5**turn) * np.eye(size) - np.einsum("kab,kb->ab", spawned, slopes)
            larvae = np.maximum(larvae + np.linalg.solve(matrix, excess), larvae / 10)
        raise ConvergenceError("The recruits along the coast do not settle.")


class Guess(NamedTuple):
    crowding: Array
    stride: float  # the share of its excess by which crowding should move


def first_guess(closure: CoastalClosure) -> Guess:
    """The shape of the crowding in empty water, at the level that it makes on average."""
    widths = closure.coast.widths
    shape = closure.produced(np.zeros(widths.size)).crowding
    if not shape.any():
        return Guess(shape, 1.0)

    @cache
    def excess(level: float) -> float:
        made = closure.produced(level * shape).crowding if level else shape
        return float(made @ widths / (shape @ widths) - level)

    for raises in range(_MOST_RAISES):
        if excess(top := 2.0**raises) <= 0:
            while excess(top / 4) < 0:
                top /= 4
            level = root(excess, top / 4, top, _ROUGHLY * top / 4)
            slope = (excess((1 - _ROUGHLY) * level) - excess(level)) / (_ROUGHLY * level)
            return Guess(level * shape, 1 / max(slope, 1.0))
    raise ConvergenceError("There is no steady state: the stock grows without bound.")


def balance_from(closure: CoastalClosure, guess: Guess) -> AreaBalance:
    """By Anderson's method, which steps from the best mix of the last few tries."""
    tries = [guess.crowding]
    excesses = []
    for _ in range(_MOST_ROUNDS):
        made = closure.produced(tries[-1])
        excesses.append(made.crowding - tries[-1])
        if np.abs(excesses[-1]).max() <= _SETTLED * tries[-1].max() + TRACE:
            return made
        moves, changes = (np.diff(own[-_REMEMBERED:], axis=0).T for own in (tries, excesses))
        mix = np.linalg.lstsq(changes, excesses[-1])[0] if changes.size else np.zeros(0)
        step = guess.stride * (excesses[-1] - changes @ mix) - moves @ mix
        tries.append(np.maximum(tries[-1] + step, tries[-1] / 10))
    raise ConvergenceError("The crowding along the coast does not settle.")
