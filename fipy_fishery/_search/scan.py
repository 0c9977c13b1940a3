"""Many constant thresholds at once, with their errors."""

import math
from typing import NamedTuple

import numpy as np

from .._arguments import count
from .._laws.management import Management
from .._laws.spread import MOST_NODES, USUAL_NODES
from .._laws.tally import Tally
from .._numerics import extrapolate
from .._problem.problem import Problem
from .._problem.richardson import SAFETY
from .._problem.sizes import first_cells, most_cells
from .._problem.totals import totals_of
from .._solvers.resolution import MIN_CELLS, Resolution
from .._solvers.schemes import Scheme
from .._types import Array, Values

_AIM = 1e-4
_SETTLED = 6e-5  # a bound, which the true effect of stopping early falls far short of
_AREAS_ERROR = 5e-4  # share that is left along a coast, once two meshes of it are extrapolated
_LEAST_PROBES = 12
_RUNS_A_CELL = 6
_THREAD_WORK = 5e6  # cells x steps x rules below which a second thread costs more than it gives
_MORE_NODES = 1.4  # each time
_COARSEST = 0.59  # times a first try, found by trial to need the fewest runs
_SMALL_REVENUE = 0.2  # share of the greatest


class Scan(NamedTuple):
    totals: Tally
    errors: Tally
    cells: int


class Scanner:
    """Finds the totals of rules that are in order of threshold."""

    def __init__(self, problem: Problem, engine: str, scheme: Scheme, workers: int | None) -> None:
        self.problem = problem
        self.engine = engine
        self.scheme = scheme
        self._nodes = USUAL_NODES
        self._workers = None if workers is None else count("workers", workers, 1, 1024)

    def _totals(
        self,
        rules: list[Management],
        cells: int,
        refinement: int = 1,
        within: float = 0.0,
        groups: int = 1,
    ) -> Array:
        resolution = (
            self.problem.resolution(cells, self.scheme, rate=rules[0].fishing_rate)
            ._replace(nodes=groups * self._nodes)
            .refined(refinement)
        )
        if not self.problem.is_along_coast(rules[0]):
            return self._on(resolution, rules, within)
        fewer = resolution._replace(areas=resolution.areas // 2)
        return extrapolate(self._on(fewer, rules, within), self._on(resolution, rules, within))

    def _on(self, resolution: Resolution, rules: list[Management], within: float) -> Array:
        on_mesh = self.problem.discretise(resolution, rules[0])
        threads = 1
        if self._workers != 1 and on_mesh.work * len(rules) > _THREAD_WORK:
            from joblib import cpu_count

            threads = self._workers or cpu_count()
        return np.array(totals_of(self.problem, resolution, rules, self.engine, threads, within))

    def plain(self, rules: list[Management], cells: int) -> Scan:
        """One mesh, checked at a spread of thresholds on a finer one if that is affordable."""
        totals = self._totals(rules, cells)
        probes = _probes(rules)
        affordable = self.engine == "compiled" and cells <= most_cells(self.problem, self.engine)
        other = 2 * cells if affordable or cells < 2 * MIN_CELLS else cells // 2
        checked = self._totals([rules[i] for i in probes], other)
        own = totals[:, probes]
        misses = np.abs(extrapolate(own, checked, other / cells, self.scheme.order) - own)
        misses += self._group_misses([rules[i] for i in probes], cells)
        misses += _AREAS_ERROR * np.abs(own) * self.problem.is_along_coast(rules[0])
        return Scan(Tally(*totals), Tally(*_around(misses, probes, len(rules))), cells)

    def _group_misses(self, rules: list[Management], cells: int) -> Values:
        if not self.problem.biology.has_spread:
            return 0.0
        return np.abs(self._totals(rules, cells, groups=2) - self._totals(rules, cells))

    def _choose_groups(self, rules: list[Management], cells: int) -> None:
        """Add groups until their error takes up half the aim at most."""
        while self.problem.biology.has_spread and 2 * self._nodes < MOST_NODES:
            misses = Tally(*self._group_misses(rules, cells)).revenue
            if (
                misses
                <= _AIM / (2 * SAFETY) * yardstick(Tally(*self._totals(rules, cells)).revenue)
            ).all():
                return
            self._nodes = math.ceil(_MORE_NODES * self._nodes)

    def extrapolated(self, rules: list[Management]) -> Scan:
        """Richardson's limit from two meshes, checked on a third at a spread of thresholds."""
        most = most_cells(self.problem, self.engine)
        cells = max(
            math.ceil(min(_COARSEST * first_cells(self.problem, rules[0]), most / 4)), MIN_CELLS
        )
        self._choose_groups([rules[i] for i in _probes(rules)], 2 * cells)
        pending = np.arange(len(rules))
        parts = 2
        fine = self._totals(rules, cells, 2, _SETTLED)
        coarse = self._coarse_totals(rules, cells, fine)
        limit, error = np.zeros((2, *coarse.shape))
        while True:
            chosen = [rules[i] for i in pending]
            probes = _probes(chosen)
            finer = self._totals([chosen[i] for i in probes], cells, 2 * parts, _SETTLED / 10)
            limit[:, pending] = found = np.maximum(extrapolate(coarse, fine), 0.0)
            misses = np.abs(extrapolate(fine[:, probes], finer) - found[:, probes])
            misses += self._group_misses([chosen[i] for i in probes], 2 * cells) * (parts == 2)
            error[:, pending] = _around(misses, probes, pending.size)
            rough = (Tally(*error).revenue > _AIM * yardstick(Tally(*limit).revenue))[pending]
            if not rough.any() or 2 * parts * cells > most:
                # Limiters and jumps leave noise that a third mesh can miss, so no less is claimed.
                error += _AREAS_ERROR * limit * self.problem.is_along_coast(rules[0])
                return Scan(Tally(*limit), Tally(*np.maximum(error, _AIM * limit)), parts * cells)
            pending = pending[rough]
            coarse = fine[:, rough]
            parts = 2 * parts
            fine = self._totals([rules[i] for i in pending], cells, parts, _SETTLED)

    def _coarse_totals(self, rules: list[Management], cells: int, fine: Array) -> Array:
        """Coarse totals. Where a cell holds many rules, their gap to the fine is interpolated."""
        laws = self.problem.laws
        if not laws.biology.grows_alike or laws.biology.crowding_law.stunting:
            return self._totals(rules, cells, 1, _SETTLED)
        thresholds = np.array([rule.threshold for rule in rules])
        ages = laws.biology.usual_growth.age(
            np.clip(thresholds, laws.biology.entry, laws.biology.maximum)
        )
        parted = (
            np.diff(
                np.floor(ages / laws.biology.span * cells * _RUNS_A_CELL), prepend=-1, append=-1
            )
            != 0
        )
        run = np.flatnonzero(parted[:-1] | parted[1:])  # the first and last rule in each part
        distances = self._totals([rules[i] for i in run], cells, 1, _SETTLED) - fine[:, run]
        return fine + np.array([np.interp(thresholds, thresholds[run], row) for row in distances])


def _probes(rules: list[Management]) -> list[int]:
    """The places of the rules to check: all of a few, or some spread evenly over many."""
    thresholds = np.array([rule.threshold for rule in rules])
    if thresholds.size <= _LEAST_PROBES:
        return list(range(thresholds.size))
    marks = np.linspace(
        thresholds[0], thresholds[-1], max(_LEAST_PROBES, min(len(rules) // 16, 36))
    )
    return np.unique(np.searchsorted(thresholds, marks)).tolist()


def _around(misses: Array, probes: list[int], size: int) -> Array:
    """Each rule's error: the greatest miss of the four nearest probes, with a margin."""
    after = np.searchsorted(probes, np.arange(size))
    return SAFETY * misses[:, np.clip(after[:, None] + np.arange(-2, 2), 0, len(probes) - 1)].max(
        -1
    )


def yardstick(revenue: Array) -> Array:
    """What an error is measured against: thresholds that earn almost nothing need few digits."""
    return np.maximum(np.abs(revenue), _SMALL_REVENUE * np.abs(revenue).max())
