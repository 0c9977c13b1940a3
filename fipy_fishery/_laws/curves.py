"""Mortality, weight, fertility, gear and price, from the keys of a filled case."""

from dataclasses import replace

import numpy as np

from .._case import curve_keys as keys
from .._case.schema import Case
from .._types import Array
from .cuts import crossings, remembered
from .given import given
from .kinds import Ages, Kind
from .law import Law, constant, from_length, lines, log_logistic, logistic, power, steps, stretched


def cost(stated: float | tuple[tuple[float, float], ...]) -> Law:
    return lines(*np.transpose(stated)) if isinstance(stated, tuple) else constant(stated)


def weight_of(case: Case, ages: Ages) -> Law:
    return given(keys.WEIGHT, case, ages) or power(case.weight.coefficient, case.weight.exponent)


def mortality_of(case: Case, ages: Ages, weight: Law) -> Law:
    section = case.mortality
    law = given(keys.MORTALITY, case, ages, weight)
    if law is None and section.reference_length:
        exponent = -1.0 if section.exponent is None else section.exponent
        law = power(section.rate, exponent, section.reference_length)
    return (law or constant(section.rate)).times(section.factor)


def fertility_of(case: Case, ages: Ages, weight: Law) -> Law:
    """A fish's spawning a year, counting only those that are mature and still female."""
    section = case.fertility
    law = given(keys.SPAWNING, case, ages, weight)
    if law is None:
        reference = section.reference_length or case.sizes.maximum or case.growth.l_inf
        eggs = given(keys.EGGS, case, ages, weight) or power(1.0, section.exponent, reference)
        law = eggs * _maturity(case, ages, weight)
    if section.sex_change:
        half, most = section.sex_change
        law = law * logistic(half, 2 * half - most)
    return law.times(1.0 if section.scale is None else section.scale)


def _maturity(case: Case, ages: Ages, weight: Law) -> Law:
    section = case.fertility
    half = section.maturity or 0.0
    law = given(keys.MATURITY, case, ages, weight)
    if law is None and section.maturity_power:
        law = log_logistic(half, section.maturity_power)
    elif law is None:
        law = logistic(half, section.maturity_95) if section.maturity_95 else from_length(half)
    if section.maturity_by == "length" or keys.MATURITY.goes_by_age(case):
        return law
    return stretched(law, lambda kind: kind.l_inf / case.growth.l_inf)


def selectivity_of(case: Case, ages: Ages, weight: Law) -> Law:
    gear = case.gear
    if law := given(keys.GEAR, case, ages, weight):
        return law
    if gear.l50 is not None and gear.power:
        return log_logistic(gear.l50, gear.power)
    if gear.l50 is None or gear.l95 is None:
        return constant(1.0)
    rising = logistic(gear.l50, gear.l95)
    if gear.falling_l50 is None or gear.falling_l95 is None:
        return rising
    return rising * logistic(gear.falling_l50, gear.falling_l95)


def price_of(case: Case, ages: Ages, weight: Law) -> Law:
    """What a unit of weight fetches. Its breaks are the grades of fish that grow as usual."""
    price = case.price
    if price.table is None or price.by == "age":
        plain = constant(1.0 if price.per_weight is None else price.per_weight)
        return given(keys.PRICE, case, ages, weight) or plain
    sizes, prices = np.transpose(price.table)
    if price.marks == "points":
        by_size = lines(sizes, prices)
    elif price.marks == "middle":
        by_size = steps((sizes[1:] + sizes[:-1]) / 2, prices)
    else:
        by_size = steps(sizes, np.append(price.per_weight or 0.0, prices))
    return by_size if price.by == "length" else _by_weight(by_size, case, ages, weight)


def _by_weight(by_size: Law, case: Case, ages: Ages, weight: Law) -> Law:
    law = replace(by_size, at=lambda length, kind: by_size.at(weight.at(length, kind), kind))
    grades = np.array(by_size.breaks)
    if weight.is_smooth:  # it is then one power of length for all fish
        lengths = (grades / case.weight.coefficient) ** (1 / case.weight.exponent)
        return replace(law, breaks=tuple(lengths))

    def cuts(kinds: Kind) -> Array:
        return np.hstack((crossings(weight.at, grades, ages, kinds), weight.cuts(kinds)))

    (usual,) = crossings(weight.at, grades, ages, Kind(case.growth.l_inf).column)
    return replace(law, breaks=tuple(usual), own_breaks=remembered(cuts))
