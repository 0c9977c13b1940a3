"""One draw's monitoring: what is seen of its fish and its landings, and with what errors."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from .._case.draws import yearly_multipliers
from .._case.rule import Rule
from .._case.schema import Case, fleets_of, length_limits
from .._laws.bins import rebin
from .._laws.completion import in_force
from .._laws.management import Management
from .._mesh.cells import Cells
from .._types import Array
from .observations import EARLIER_YEARS, Observations

_CLASSES_TO_L_INF = 100


class Year(NamedTuple):
    """The truth of one year."""

    spawning_left: float  # at its start
    met: float  # the weight that the gear meets, at its start
    landings: Array  # weight, by fleet
    worth: float  # of the objective, discounted
    landed_fish: Array  # by cell
    cells: Cells
    rule: Management  # as it was carried out


def length_edges(case: Case) -> Array:
    """Even classes, with an edge at today's minimum size. The case must be filled."""
    width = case.growth.l_inf / _CLASSES_TO_L_INF
    entry, top = length_limits(case)
    size = in_force(case).threshold or 0.0
    places = np.arange(math.floor((entry - size) / width), math.ceil((top - size) / width) + 1)
    return np.maximum(size + width * places, 0.0)


class Monitor:
    """Its errors depend on the seed and the draw alone, so every procedure meets the same."""

    def __init__(
        self,
        case: Case,
        years: int,
        seed: Sequence[int],
        spr_of: Callable[[Management], float] | None,
    ) -> None:
        """`spr_of` is given where monitoring is perfect."""
        self._case = case
        self._seed = seed
        self._spr_of = spr_of
        self._edges = length_edges(case)
        shocks = np.random.default_rng(seed).standard_normal((EARLIER_YEARS + years, 3)).T
        cvs = case.monitoring.index_cv, case.monitoring.index_cv, case.monitoring.implementation_cv
        self._index_errors, self._spawning_errors, self._implementation = (
            yearly_multipliers(own[None], 0.0 if spr_of else cv, 0.0)[0]
            for own, cv in zip(shocks, cvs, strict=True)
        )

    def implementation_error(self, year: int) -> float:
        return float(self._implementation[year - 1])

    def observe(
        self, before: Year, past: Sequence[Year], spawning_left: float, rules: Sequence[Rule]
    ) -> Observations:
        """`before` stands for each of the years before the first."""
        known = [before] * EARLIER_YEARS + list(past)
        year = len(past) + 1
        landings = np.array([one.landings for one in known])
        index = np.array([one.met for one in known]) / (before.met or math.nan)
        return Observations(
            year=year,
            index=index * self._index_errors[: index.size],
            landings=landings.sum(1),
            fleet_landings=dict(zip(self._case.fleets, landings.T, strict=False)),
            spawning_left=spawning_left * self._spawning_errors[year - 1],
            length_edges=self._edges.copy(),
            rules=tuple(rules),
            case=self._case,
            _measure=partial(self._counts, known[-1], year),
            _solve_spr=lambda: self._spr_of(known[-1].rule) if self._spr_of else math.nan,
        )

    def _counts(self, last: Year, year: int) -> Array:
        cells = last.cells
        least = min(own.threshold or 0.0 for own in last.rule.fleets) * self._is_obeyed(last.rule)
        landed = np.zeros(self._edges.size - 1)
        for group in range(cells.population.size):
            landed += rebin(last.landed_fish[cells.of(group)], cells.faces_of(group), self._edges)
        # The mesh smears the catch to just under the minimum size, where no fish is landed.
        first = int(np.searchsorted(self._edges, least, "right").clip(1, landed.size)) - 1
        landed[first] += landed[:first].sum()
        landed[:first] = 0.0
        if not landed.any():
            return landed
        measured = self._case.monitoring.fish_measured
        if self._spr_of:
            return measured * landed / landed.sum()
        random = np.random.default_rng([*self._seed, year])
        return random.multinomial(round(measured), landed / landed.sum()).astype(float)

    def _is_obeyed(self, rule: Management) -> bool:
        pairs = zip(rule.fleets, fleets_of(self._case).values(), strict=True)
        return not any(
            own.limit_cv or (own.practice or fleet.harvest).illegal_keep for own, fleet in pairs
        )
