"""What each part of a rule would have to be, alone, for a target SPR."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .._laws.management import Management
from .._numerics import root
from .._problem.problem import Problem
from .._types import Array
from .thresholds import threshold_range

_SHORTEST_SEASON = 1 / 365
_LARGEST_BAG = 50


class Lever(NamedTuple):
    name: str
    unit: str
    settings: Array  # from today's to the strictest
    rule: Callable[[float], Management]
    is_whole: bool = False


def levers_of(problem: Problem, today: Management) -> Iterator[Lever]:
    unit = problem.case.units.length
    start = today.season[0] if today.season else 0.0
    threshold = today.threshold or 0.0
    top = threshold_range(problem, today)[1]
    yield Lever("minimum size", unit, np.linspace(threshold, top, 25), today.at)
    yield Lever(
        "maximum size",
        unit,
        np.linspace(top, threshold, 25),
        lambda upper: today._replace(upper=upper),
    )
    days = 365 * np.linspace(today.open_share, _SHORTEST_SEASON, 9)
    yield Lever(
        "season",
        "days",
        days,
        lambda open: today._replace(season=(start, (start + open / 365) % 1)),
    )
    if problem.case.anglers.catch_per_trip:
        bags = np.arange(today.bag or _LARGEST_BAG, 0.0, -1)
        yield Lever("bag", "fish", bags, lambda bag: today._replace(bag=int(bag)), is_whole=True)
    yield Lever(
        "fishing rate",
        "a year",
        np.linspace(today.rate, 0.0, 9),
        lambda rate: today._replace(rate=rate),
    )


def mildest_setting(problem: Problem, lever: Lever, target: float) -> float:
    """NaN if even the strictest falls short."""

    def margin(setting: float) -> float:
        return problem.steady.spr(problem.steady.under(lever.rule(setting))) - target

    for i, setting in enumerate(settings := lever.settings.tolist()):
        if margin(setting) >= 0:
            return setting if lever.is_whole or i == 0 else root(margin, settings[i - 1], setting)
    return math.nan
