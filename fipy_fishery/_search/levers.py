"""What each part of a rule would have to be, alone, for a target SPR."""

import math
from collections.abc import Callable, Iterator
from itertools import permutations
from typing import NamedTuple

import numpy as np

from .._case.schema import has_space
from .._laws.fleet import Fleet
from .._laws.management import Management
from .._numerics import root
from .._problem.problem import Problem
from .._types import Array
from .thresholds import threshold_range

MOST_CLOSED = 0.95
_SHORTEST_SEASON = 1 / 365
_LARGEST_BAG = 50
_RATE_STEP = 1e-3  # share of all fleets' rate
# Settings that are tried before the one that just meets a target is closed in on.
_SMOOTH_TRIES = 9
_CLOSED_TRIES = 11
_UNEVEN_TRIES = 25  # where SPR may rise and fall


class Lever(NamedTuple):
    name: str
    unit: str
    settings: Array  # from today's to the strictest
    rule: Callable[[float], Management]
    is_whole: bool = False


def levers_of(problem: Problem, today: Management) -> Iterator[Lever]:
    """With several fleets, each one's own, and then the fishing rate of all."""
    are_several = len(today.fleets) > 1
    for index, fleet in enumerate(problem.laws.fleets):
        for lever in _of_one_fleet(problem, today._replace(chosen=(index,)), fleet):
            yield lever._replace(name=f"{fleet.name}: {lever.name}") if are_several else lever
    if has_space(problem.case):
        yield _reserve_lever(problem, today)
    if are_several:
        rates = np.linspace(today.fishing_rate, 0.0, _SMOOTH_TRIES)
        yield Lever("all fleets: fishing rate", "a year", rates, today.with_total_rate)


def _of_one_fleet(problem: Problem, today: Management, fleet: Fleet) -> Iterator[Lever]:
    unit = problem.case.units.length
    own = today.lead
    start = own.season[0] if own.season else 0.0
    sizes = np.linspace(own.threshold or 0.0, threshold_range(problem, today)[1], _UNEVEN_TRIES)
    yield Lever("minimum size", unit, sizes, today.at)
    yield Lever("maximum size", unit, sizes[::-1], lambda upper: today.for_advised(upper=upper))
    yield Lever(
        "season",
        "days",
        365 * np.linspace(own.open_share, _SHORTEST_SEASON, _SMOOTH_TRIES),
        lambda days: today.for_advised(season=(start, (start + days / 365) % 1)),
    )
    if fleet.catch_per_trip:
        bags = np.arange(own.bag or _LARGEST_BAG, 0.0, -1)
        yield Lever("bag", "fish", bags, lambda bag: today.for_advised(bag=int(bag)), is_whole=True)
    if own.quota is not None:
        quotas = np.linspace(own.quota, 0.0, _UNEVEN_TRIES)
        unit = f"{problem.case.units.weight}/year"
        yield Lever("quota", unit, quotas, lambda quota: today.for_advised(quota=quota))
    yield rate_lever(today)


def _reserve_lever(problem: Problem, today: Management) -> Lever:
    """One set of reserves for all fleets. Any that are placed by hand give way to even ones."""
    least = min(0.0 if own.reserves else own.closed_share for own in today.fleets)
    shares = np.linspace(least, max(least, MOST_CLOSED), _CLOSED_TRIES)
    name = "all fleets: closed share" if len(today.fleets) > 1 else "closed share"
    return Lever(name, "1", shares, lambda share: today.for_all(closed_share=share, reserves=()))


def rate_lever(today: Management) -> Lever:
    """The fishing rate of the fleet that is advised."""
    rates = np.linspace(today.lead.rate, 0.0, _SMOOTH_TRIES)
    return Lever("fishing rate", "a year", rates, lambda rate: today.for_advised(rate=rate))


def mildest_setting(problem: Problem, lever: Lever, target: float) -> float:
    """NaN if even the strictest falls short."""

    def margin(setting: float) -> float:
        return problem.steady.spr(problem.steady.under(lever.rule(setting))) - target

    for i, setting in enumerate(settings := lever.settings.tolist()):
        if margin(setting) >= 0:
            return setting if lever.is_whole or i == 0 else root(margin, settings[i - 1], setting)
    return math.nan


def landings_costs(problem: Problem, today: Management) -> Array:
    """What one more unit landed by a fleet (by row) costs each other (by column), at equal SPR.

    The one fishes a little harder, and the other just enough less. NaN where that gains nothing.
    """
    count = len(today.fleets)
    step = _RATE_STEP * today.fishing_rate
    landings = np.empty((count, count))  # by the fleet that fishes harder, and that which lands
    spr = np.empty(count)
    for index, rule in enumerate(today.fleets):
        rates = max(rule.rate - step, 0.0), rule.rate + step
        less, more = (problem.steady.under(today.for_some((index,), rate=rate)) for rate in rates)
        pairs = zip(less.accounts.by_fleet, more.accounts.by_fleet, strict=True)
        landings[index] = [after.weight - before.weight for before, after in pairs]
        spr[index] = problem.steady.spr(more) - problem.steady.spr(less)
    costs = np.full((count, count), math.nan)
    for one, other in permutations(range(count), 2):
        if spr[other] < 0 and today.fleets[other].rate:
            change = landings[one] - spr[one] / spr[other] * landings[other]
            costs[one, other] = -change[other] / change[one] if change[one] > 0 else math.nan
    return costs
