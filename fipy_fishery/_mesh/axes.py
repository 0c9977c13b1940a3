"""The coordinates along which cells are evenly spaced."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .._laws.biology import Biology
from .._laws.growth import GrowthLaw
from .._types import Values

# Cells widen once the survivors, times the growth left to them, have fallen by this power of e.
_EVEN_LIFETIMES = 4.0


class Axis(Protocol):
    """The coordinate along which a group's faces are evenly spaced. It is 0 at entry."""

    def coordinate(self, growth: GrowthLaw, length: Values) -> Values: ...
    def length(self, growth: GrowthLaw, coordinate: Values) -> Values: ...
    def speed(self, growth: GrowthLaw, coordinate: Values) -> Values: ...


class GrowthAge:
    """All cells are crossed in the same time, so they share one Courant number."""

    def coordinate(self, growth: GrowthLaw, length: Values) -> Values:
        return growth.age(length)

    def length(self, growth: GrowthLaw, coordinate: Values) -> Values:
        return growth.length(coordinate)

    def speed(self, growth: GrowthLaw, coordinate: Values) -> Values:
        return np.ones(np.shape(coordinate))


@dataclass(frozen=True)
class WideningAge:
    """Growth age, with cells that widen smoothly after the age `even`.

    Old fish are few and differ little, so a long life needs only a few more cells.
    """

    even: float

    def coordinate(self, growth: GrowthLaw, length: Values) -> Values:
        age = growth.age(length)
        return np.minimum(age, self.even) + self.even * np.arctan(self._beyond(age))

    def length(self, growth: GrowthLaw, coordinate: Values) -> Values:
        later = self.even * np.tan(self._beyond(coordinate))
        return growth.length(np.minimum(coordinate, self.even) + later)

    def speed(self, growth: GrowthLaw, coordinate: Values) -> Values:
        return np.cos(self._beyond(coordinate)) ** 2

    def _beyond(self, value: Values) -> Values:
        return np.maximum(value / self.even - 1, 0.0)


class Length:
    def coordinate(self, growth: GrowthLaw, length: Values) -> Values:
        return length - growth.length(0.0)

    def length(self, growth: GrowthLaw, coordinate: Values) -> Values:
        return coordinate + growth.length(0.0)

    def speed(self, growth: GrowthLaw, coordinate: Values) -> Values:
        return growth.speed(self.length(growth, coordinate))


def by_length(biology: Biology) -> Axis:
    return Length()


def by_growth_age(biology: Biology) -> Axis:
    """Stunted fish may stop at any length, and then the late growth ages hold none."""
    return Length() if biology.crowding_law.stunting else GrowthAge()


def by_widening_age(biology: Biology) -> Axis:
    """Cells widen only where the case leaves fish to grow for as long as they live."""
    is_unbounded = biology.usual_stays and (math.isinf(biology.ages.maximum) or biology.has_sexes)
    if biology.crowding_law.stunting or biology.goes_by_age or not is_unbounded:
        return by_growth_age(biology)
    deaths = biology.of_usual(biology.mortality, biology.usual_maximum)
    return WideningAge(_EVEN_LIFETIMES / (biology.growth_keys.k + deaths))


def crossing_years(axis: Axis, biology: Biology) -> float:
    """The years that a fish would take through all cells, at the speed with which it enters."""
    growth = biology.usual_growth
    return float(axis.coordinate(growth, biology.usual_maximum) / axis.speed(growth, 0.0))
