"""The coordinates along which cells are evenly spaced."""

from typing import Protocol

import numpy as np

from .._laws.biology import Biology
from .._laws.growth import GrowthLaw
from .._types import Values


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
