"""Mortality, fertility, gear and price as functions of length."""

import math
from dataclasses import dataclass

import numpy as np

from .._case import sections
from .._numbers import ALMOST_ZERO
from .._types import Array, Curve

# Where a logistic curve is cut for quadrature, in units of its scale.
_LOGISTIC_CUTS = (-24, -16, -10, -6, -3.5, -1.5, 0, 1.5, 3.5, 6, 10, 16, 24)


@dataclass(frozen=True)
class Law:
    """A function of length, and the lengths at which quadrature should cut it."""

    at: Curve
    breaks: tuple[float, ...] = ()

    def __mul__(self, other: "Law") -> "Law":
        return Law(lambda length: self.at(length) * other.at(length), self.breaks + other.breaks)


def constant(value: float) -> Law:
    return Law(lambda length: 0.0 * length + value)


def power(coefficient: float, exponent: float, reference: float = 1.0) -> Law:
    return Law(lambda length: coefficient * (length / reference) ** exponent)


def logistic(l50: float, l95: float) -> Law:
    """Falls with length where l95 is the shorter."""
    scale = (l95 - l50) / math.log(19)
    breaks = tuple(l50 + scale * cut for cut in _LOGISTIC_CUTS)
    return Law(lambda length: 1 / (1 + np.exp(np.minimum((l50 - length) / scale, 700))), breaks)


def log_logistic(l50: float, steepness: float) -> Law:
    breaks = tuple(l50 * math.exp(min(cut / steepness, 50)) for cut in _LOGISTIC_CUTS)
    rising = logistic(0.0, math.log(19) / steepness)
    return Law(
        lambda length: rising.at(np.log(np.maximum(length, ALMOST_ZERO) / (l50 or ALMOST_ZERO))),
        breaks,
    )


def steps(edges: Array, levels: Array) -> Law:
    """levels[0] below the first edge, levels[1] from there to the second, and so on."""
    return Law(lambda length: levels[np.searchsorted(edges, length, "right")], tuple(edges))


def lines(lengths: Array, levels: Array) -> Law:
    return Law(lambda length: np.interp(length, lengths, levels), tuple(lengths))


def cost(given: float | tuple[tuple[float, float], ...]) -> Law:
    return lines(*np.transpose(given)) if isinstance(given, tuple) else constant(given)


def mortality(section: sections.Mortality) -> Law:
    if section.reference_length is None:
        return constant(section.rate)
    return power(section.rate, -1.0, section.reference_length)


def spawning(section: sections.Fertility, default_reference: float) -> Law:
    """The output of a mature fish, counting only those that are still female."""
    scale = 1.0 if section.scale is None else section.scale
    output = power(scale, section.exponent, section.reference_length or default_reference)
    if section.sex_change is None:
        return output
    half, most = section.sex_change
    return output * logistic(half, 2 * half - most)


def maturity(section: sections.Fertility) -> Law:
    if section.maturity_power:
        return log_logistic(section.maturity, section.maturity_power)
    if section.maturity_95 is None:
        return from_length(section.maturity)
    return logistic(section.maturity, section.maturity_95)


def from_length(length: float) -> Law:
    return steps(np.array([length]), np.array([0.0, 1.0]))


def selectivity(gear: sections.Gear) -> Law:
    if gear.table:
        return lines(*np.transpose(gear.table))
    if gear.l50 is not None and gear.power:
        return log_logistic(gear.l50, gear.power)
    if gear.l50 is None or gear.l95 is None:
        return constant(1.0)
    rising = logistic(gear.l50, gear.l95)
    if gear.falling_l50 is None or gear.falling_l95 is None:
        return rising
    return rising * logistic(gear.falling_l50, gear.falling_l95)


def gear_rises(gear: sections.Gear) -> list[float]:
    """Some of the lengths at which fishing may grow much deadlier."""
    if gear.table:
        return [length for length, _ in gear.table[:: 1 + len(gear.table) // 20]]
    return [gear.l50] if gear.l50 else []


def price_per_weight(price: sections.Price, weight: sections.Weight) -> Law:
    if price.table is None:
        return constant(1.0 if price.per_weight is None else price.per_weight)
    sizes, prices = np.transpose(price.table)
    scale, exponent = (weight.coefficient, weight.exponent) if price.by == "weight" else (1.0, 1.0)
    if price.marks == "points":
        by_size = lines(sizes, prices)
    elif price.marks == "middle":
        by_size = steps((sizes[1:] + sizes[:-1]) / 2, prices)
    else:
        by_size = steps(sizes, np.append(price.per_weight or 0.0, prices))
    breaks = tuple((size / scale) ** (1 / exponent) for size in by_size.breaks)
    return Law(lambda length: by_size.at(scale * length**exponent), breaks)
