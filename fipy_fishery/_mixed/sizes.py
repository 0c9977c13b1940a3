"""The best minimum sizes for several species, where only a few different ones can be enforced."""

import math
from functools import reduce
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator

from .._errors import InfeasibleError, listed
from .._laws.management import Management
from .._search.peaks import Stretch, highest
from .._search.threshold_search import Search
from .._types import Array

_NODES = 61
_FINE_NODES = 601
_PRECISION = 1e-4  # share of the range of sizes


class Member(NamedTuple):
    """One species, from its own search. A size beyond its range acts as the end of it."""

    search: Search

    def _own(self, size: Array | float) -> Array:
        return np.clip(size, *self.search.thresholds[[0, -1]])

    def rule(self, size: float) -> Management:
        return self.search.rule.at(float(self._own(size)))

    def value(self, size: float) -> float:
        return self.search.goal.value(self.rule(size))

    def rough_values(self, sizes: Array) -> Array:
        return PchipInterpolator(self.search.thresholds, self.search.values)(self._own(sizes))

    @property
    def stretches(self) -> list[Stretch]:
        """Those in which its stock is safe enough."""
        first, last = self.search.thresholds[[0, -1]]
        return [
            (0.0 if low <= first else low, math.inf if high >= last else high)
            for low, high in self.search.stretches
        ]

    def allowed_values(self, sizes: Array) -> Array:
        is_allowed = np.any([(low <= sizes) & (sizes <= high) for low, high in self.stretches], 0)
        return np.where(is_allowed, self.rough_values(sizes), -np.inf)


def size_range(members: dict[str, Member]) -> Stretch:
    ends = np.array([member.search.thresholds[[0, -1]] for member in members.values()])
    return float(ends.min()), float(ends.max())


def scanned_sizes(members: dict[str, Member]) -> Array:
    return np.linspace(*size_range(members), _NODES)


def best_sizes(members: dict[str, Member], groups: int) -> dict[str, float]:
    sizes = [_best_size({name: members[name] for name in own}) for own in _grouped(members, groups)]
    # Where a species' curve has two peaks, another group's size may suit it better.
    return {
        name: max(_allowed(member, sizes), key=member.value) for name, member in members.items()
    }


def _allowed(member: Member, sizes: list[float]) -> list[float]:
    return [size for size in sizes if any(low <= size <= high for low, high in member.stretches)]


def _grouped(members: dict[str, Member], groups: int) -> list[list[str]]:
    """Species in the order of their own best sizes, cut into so many runs that most is earned."""
    names = sorted(members, key=lambda name: members[name].search.best.place)
    edges = [end for one in members.values() for stretch in one.search.stretches for end in stretch]
    sizes = np.union1d(np.linspace(*size_range(members), _FINE_NODES), edges)
    values = np.array([members[name].allowed_values(sizes) for name in names])
    # By the number of species so far: the most that they can earn, and the runs that do it.
    best: dict[int, tuple[float, list[list[str]]]] = {0: (0.0, [])}
    for _ in range(min(groups, len(names))):
        for start, (earned, runs) in dict(best).items():
            for end, more in enumerate(values[start:].cumsum(0).max(1), start + 1):
                if earned + more > best.get(end, (-np.inf,))[0]:
                    best[end] = earned + more, [*runs, names[start:end]]
    if len(names) not in best:
        raise InfeasibleError(
            f"So few minimum sizes cannot meet the limits for all of {listed(names)}. Allow more, "
            "ask for less, or lower the effort."
        )
    _, runs = best[len(names)]
    return runs


def _best_size(members: dict[str, Member]) -> float:
    if len(members) == 1:
        return next(iter(members.values())).search.best.place
    low, high = size_range(members)
    stretches = reduce(_overlaps, (one.stretches for one in members.values()), [(low, high)])
    sizes = scanned_sizes(members)
    values = np.sum([member.rough_values(sizes) for member in members.values()], axis=0)

    def value(size: float) -> float:
        return sum(member.value(size) for member in members.values())

    return highest(value, sizes, values, stretches, _PRECISION * (high - low)).place


def _overlaps(first: list[Stretch], second: list[Stretch]) -> list[Stretch]:
    ends = ((max(a, c), min(b, d)) for (a, b), (c, d) in product(first, second))
    return [(low, high) for low, high in ends if low <= high]
