"""Growth without crowding. Growth age is the time that such growth takes from the entry length."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .._errors import InputError
from .._types import Array, Curve, Values


class GrowthLaw(Protocol):
    def speed(self, length: Values) -> Values: ...
    def age(self, length: Values) -> Values: ...
    def length(self, age: Values) -> Values: ...


@dataclass(frozen=True)
class VonBertalanffy:
    entry: Values
    l_inf: Values
    k: float

    def speed(self, length: Values) -> Values:
        return self.k * (self.l_inf - length)

    def age(self, length: Values) -> Values:
        return np.log((self.l_inf - self.entry) / (self.l_inf - length)) / self.k

    def length(self, age: Values) -> Values:
        return self.entry - (self.l_inf - self.entry) * np.expm1(-self.k * age)


@dataclass(frozen=True)
class Gompertz:
    entry: Values
    l_inf: Values
    k: float

    def _shortfall(self, length: Values) -> Values:
        return np.log1p((self.l_inf - length) / length)

    def speed(self, length: Values) -> Values:
        return self.k * length * self._shortfall(length)

    def age(self, length: Values) -> Values:
        return np.log(self._shortfall(self.entry) / self._shortfall(length)) / self.k

    def length(self, age: Values) -> Values:
        return self.l_inf * np.exp(-self._shortfall(self.entry) * np.exp(-self.k * age))


class IntegratedGrowth:
    """Any positive speed, with age and length related by quadrature."""

    def __init__(self, speed: Curve, entry: float, maximum: float) -> None:
        from scipy.interpolate import CubicHermiteSpline

        self.speed = speed
        # Points crowd at both ends, where a speed may come near zero.
        share = 0.5 + 0.5 * np.tanh(np.linspace(-7, 7, 8001)) / np.tanh(7)
        lengths: Array = entry + (maximum - entry) * share
        nodes, weights = np.polynomial.legendre.leggauss(4)
        half = np.diff(lengths)[:, None] / 2
        inner = speed(lengths[:-1, None] + half * (1 + nodes))
        ages = np.append(0.0, np.cumsum((half / inner) @ weights))
        if not np.all(np.diff(ages) > 0):
            raise InputError("The growth function comes too near zero. Lower sizes.maximum.")
        self.age = CubicHermiteSpline(lengths, ages, 1 / speed(lengths))
        self.length = CubicHermiteSpline(ages, lengths, speed(lengths))


@dataclass(frozen=True)
class Entering:
    """Another law, with ages counted from a later entry length."""

    law: GrowthLaw
    entry: Values

    def speed(self, length: Values) -> Values:
        return self.law.speed(length)

    def age(self, length: Values) -> Values:
        return self.law.age(length) - self.law.age(self.entry)

    def length(self, age: Values) -> Values:
        return self.law.length(age + self.law.age(self.entry))


GROWTH_LAWS: dict[str, Callable[[Values, Values, float], GrowthLaw]] = {
    "von-bertalanffy": VonBertalanffy,
    "gompertz": Gompertz,
}
