"""The crowding that a stock produces, if it is held at another."""

from typing import NamedTuple

import numpy as np

from .._laws.population import Population
from .._laws.recruitment import entering
from .._numbers import TRACE
from .._numerics import root
from .._types import Array, Values
from .balance import Balance
from .lives import Lives

_VALUES_AT_ONCE = 30_000  # few enough to stay in cache


class PerRecruit(NamedTuple):
    """What one recruit adds to crowding and to spawning output in its life."""

    wild_crowding: Values
    wild_spawning: Values
    stocked_crowding: Values
    stocked_spawning: Values

    @classmethod
    def of(cls, population: Population, crowding: Array, spawning: Array) -> "PerRecruit":
        """From what a recruit of each group adds."""
        wild = population.wild_share
        stocked = population.stocked_share
        return cls(crowding @ wild, spawning @ wild, crowding @ stocked, spawning @ stocked)


class Closure:
    def __init__(self, lives: Lives) -> None:
        self.lives = lives
        self.laws = lives.laws
        self.stocking = self.laws.plan.replaced_by(lives.management.stocking).usual
        self._known: dict[tuple[float, bool], PerRecruit] = {}  # searches revisit their levels
        self._known_of_stocked: dict[tuple[float, bool], float] = {}

    def per_recruit(self, crowding: float, fished: bool = True) -> PerRecruit:
        felt = crowding if self.laws.biology.feels_crowding else 0.0
        if (felt, fished) not in self._known:
            self._known[felt, fished] = PerRecruit(*map(float, self._of_all(felt, fished)))
        return self._known[felt, fished]

    def _of_all(self, crowding: Values, fished: bool) -> PerRecruit:
        lives = self.lives.at(crowding)
        return _per_recruit(lives, lives.years(crowding, fished))

    def stocked_crowding(self, crowding: float, fished: bool = True) -> float:
        """What one stocked recruit adds to crowding in its life.

        Without wild recruits a search for a steady state needs no more, so no more is worked out.
        """
        is_enough = self.laws.biology.feels_crowding and not self.laws.recruitment.slope
        if not is_enough or (crowding, fished) in self._known:
            return self.per_recruit(crowding, fished).stocked_crowding
        if (crowding, fished) not in self._known_of_stocked:
            self._known_of_stocked[crowding, fished] = self._of_stocked(crowding, fished)
        return self._known_of_stocked[crowding, fished]

    def _of_stocked(self, crowding: float, fished: bool) -> float:
        lives = self.lives
        if self.laws.biology.crowding_law.stunting:
            lives = lives.of(lives.population.stocked_groups.stunted(crowding))
        return float(np.vdot(lives.years(crowding, fished), lives.panels.stocked_crowding))

    def prepare(self, levels: Array, fished: bool = True) -> None:
        """Work out many levels at once, where the laws can take them so."""
        if not (self.laws.biology.feels_crowding and self._can_stack):
            return
        parts = 1 + levels.size * self._size // _VALUES_AT_ONCE
        for part in np.array_split(levels, min(parts, levels.size)):
            each = self._of_all(part[:, None, None], fished)
            for level, own in zip(part.tolist(), np.transpose(each).tolist(), strict=True):
                self._known[level, fished] = PerRecruit(*own)

    @property
    def _can_stack(self) -> bool:
        return self.laws.biology.is_built_in and not self.laws.biology.crowding_law.stunting

    @property
    def _size(self) -> int:
        """The values that one level takes."""
        return self.lives.lengths.size

    def replacement(self, crowding: float, fished: bool = True) -> float:
        return self.per_recruit(crowding, fished).wild_spawning

    def balance(self, crowding: float) -> Balance:
        """The recruits of a stock held at this crowding, with as many wild fish as that takes."""
        crowding = float(crowding)  # overflows quietly, where no wild recruit survives
        each = self.per_recruit(crowding)
        law = self.laws.recruitment

        def with_stocked(stocked: float) -> Balance:
            room = max(crowding - stocked * each.stocked_crowding, 0.0)
            wild = min(room / each.wild_crowding, 1 / TRACE) if each.wild_crowding else 0.0
            spawning = stocked * each.stocked_spawning + wild * each.wild_spawning
            wild, share = entering(law, spawning, self.stocking)
            return Balance(crowding, spawning, float(wild), share * self.stocking, self.stocking)

        stocked = law.release_survival * self.stocking
        if law.competition and stocked:
            stocked = root(lambda guess: with_stocked(guess).stocked - guess, 0.0, stocked)
        return with_stocked(stocked)

    def surplus(self, crowding: float) -> float:
        """Zero at a steady state, and positive where crowding would rise."""
        law = self.laws.recruitment
        if not law.slope:
            return law.release_survival * self.stocking * self.stocked_crowding(crowding) - crowding
        each = self.per_recruit(crowding)
        recruits = self.balance(crowding)
        return (
            recruits.stocked * each.stocked_crowding + recruits.wild * each.wild_crowding - crowding
        )

    def excess(self, crowding: float) -> float:
        return self.surplus(crowding) / crowding


def _per_recruit(lives: Lives, years: Array) -> PerRecruit:
    crowding = np.einsum("...gn,gn->...g", years, lives.panels.crowding)
    spawning = np.einsum("...gn,gn->...g", years, lives.panels.fertility)
    return PerRecruit.of(lives.population, crowding, spawning)
