"""The steady stock by class of length, for very many groups at once.

Deaths are held at their value in the middle of each class, so this is of second order in the
classes' width. It serves for profiles and for the lengths in a catch; totals come from `Lives`.
"""

import numpy as np

from .._laws.bins import middles, running_total
from .._laws.population import Population
from .._numbers import TRACE
from .._types import Array


class Classes:
    """`edges` should include every length at which deaths jump."""

    def __init__(self, population: Population, edges: Array, crowding: float) -> None:
        biology = population.biology
        self.lengths = middles(edges)
        self.kinds = population.kinds
        grown = population.stunted(crowding) if biology.crowding_law.stunting else population
        pace = biology.unstunted_pace(crowding, self.lengths, population.l_inf[:, None])
        self._years_to_cross = np.diff(grown.age(edges)) / pace
        self.natural_deaths = biology.natural_deaths(crowding, self.lengths, self.kinds)

    def years(self, killed: Array) -> Array:
        """The years that a recruit of each group can expect to spend in each class."""
        deaths = self.natural_deaths + killed + TRACE
        hazards = deaths * self._years_to_cross
        return np.exp(-running_total(hazards)[:, :-1]) * -np.expm1(-hazards) / deaths

    def ages(self, killed: Array, shares: Array) -> Array:
        """The years since entry by which each share of a group's time in each class is spent."""
        deaths = self.natural_deaths + killed + TRACE
        dying = -np.expm1(-deaths * self._years_to_cross)
        on_reaching = running_total(self._years_to_cross)[:, :-1]
        return on_reaching - np.log1p(-shares[:, None, None] * dying) / deaths
