"""One rule's totals on several meshes, from which the error of any of them is judged."""

import numpy as np

from .._laws.management import Management
from .._laws.tally import Tally
from .._numerics import extrapolate
from .._progress import listening
from .._solvers.resolution import MAX_CELLS, MIN_CELLS, Resolution
from .._solvers.schemes import LIMITED, LIMITED_COURANT
from .._types import Array
from .accuracy import Accuracy, aims_of, shares_of
from .features import changes_stocking
from .problem import Problem
from .richardson import SAFETY, Limit, limit_of
from .sizes import cells_for, first_cells
from .totals import totals_of

LADDER = 4  # a mesh of this refinement is judged by the two that it refines
_SETTLED = 3e-6  # share within which a run is known when it stops early
# With pulses of stocking, totals wander by about this share as groups are added, as measured
# against following cohorts.
_PULSE_NOISE = 5e-5
# Three meshes may agree by luck. These cover the worst such errors in some hundred random stocks.
_LEAST_ERROR = 5e-5
_LEAST_ERROR_WITH_FRONTS = 1.6e-4  # where fish pile up as they stunt, or are stocked in pulses
_CHEAP_WORK = 5e5  # cells x steps
_MOST_REFERENCE_WORK = 1.5e9  # cells x steps
_VARYING_COST = 20  # times the work of a constant rule
_MOST_VARYING_REFINEMENT = 8
_MOST_REFINEMENT = 64
_REFERENCE_MARGIN = 0.5  # share of the aim


class Trials:
    def __init__(self, problem: Problem, management: Management) -> None:
        self.problem = problem
        self.management = management
        self.aims = aims_of(problem.objective, problem.is_along_coast(management))
        self._totals: dict[Resolution, Array] = {}

    def totals(self, resolution: Resolution) -> Array:
        if resolution not in self._totals:
            problem = self.problem
            engine = problem.engine(None, resolution.scheme)
            with listening(None):
                found = totals_of(problem, resolution, [self.management], engine, within=_SETTLED)
            self._totals[resolution] = np.ravel(found)
        return self._totals[resolution]

    def excess(self, errors: Array, totals: Array) -> float:
        """How many times the aim such errors are."""
        return float((shares_of(errors, totals) / self.aims).max())

    def judge(self, resolution: Resolution, totals: Tally | None = None) -> Accuracy:
        """The accuracy of a run. `totals` spares making it, where the caller has."""
        if totals is not None:
            self._totals[resolution] = np.array(totals)
        own = self.totals(resolution)
        is_on_a_ladder = resolution.refinement % LADDER == 0  # unlike a mesh that was given
        if is_on_a_ladder:
            finest = resolution if self.is_judged_from_below(resolution) else resolution.refined(2)
            limit = self._with_least_error(self._limit(finest, groups_on=resolution), own)
        else:
            limit = self._limit(self._reference(resolution))
        return Accuracy(self.aims, resolution, Tally(*own), limit)

    def is_judged_from_below(self, resolution: Resolution) -> bool:
        """Whether coarser meshes alone must, and can, show this one's error.

        A finer one is surer, but takes four times as long. It is needed where the stock starts far
        from today's, or stocking changes, as a front in the density makes errors fall unevenly.
        """
        problem = self.problem
        if not problem.has_kernel or self.management.varies:
            return True
        is_calm = problem.case.initial.state == "current"
        is_calm &= not changes_stocking(problem.laws, self.management)
        return is_calm and problem.discretise(resolution, self.management).work > _CHEAP_WORK

    def _with_least_error(self, limit: Limit, totals: Array) -> Limit:
        has_fronts = self.problem.biology.crowding_law.stunting or self._has_pulses
        least = (_LEAST_ERROR_WITH_FRONTS if has_fronts else _LEAST_ERROR) * np.abs(totals)
        return limit._replace(margin=np.maximum(limit.margin, least - np.abs(totals - limit.value)))

    @property
    def has_parts(self) -> bool:
        """Whether groups or areas add errors of their own."""
        return self.problem.biology.has_spread or self.problem.is_along_coast(self.management)

    def group_error(self, resolution: Resolution) -> Limit:
        """What twice the groups add to the totals, as seen on a mesh of half the cells."""
        half = resolution.coarsened(2)
        totals = self.totals(half)
        if not self.problem.biology.has_spread:
            return Limit(np.zeros(totals.size), np.zeros(totals.size))
        added = self.totals(half._replace(nodes=2 * half.nodes)) - totals
        return Limit(added, np.abs(added) / 2 + self._group_noise * np.abs(totals))

    def area_error(self, resolution: Resolution) -> Limit:
        """What endless areas add to the totals, as seen on a mesh of half the cells."""
        half = resolution.coarsened(2)
        totals = self.totals(half)
        if not self.problem.is_along_coast(self.management):
            return Limit(np.zeros(totals.size), np.zeros(totals.size))
        fewer = half._replace(areas=half.areas // 2)
        added = extrapolate(self.totals(fewer), totals, half.areas / fewer.areas) - totals
        return Limit(added, (SAFETY - 1) * np.abs(added))

    def other_errors(self, resolution: Resolution) -> Limit:
        """Those of the groups and the areas, which more cells do not lessen."""
        groups = self.group_error(resolution)
        areas = self.area_error(resolution)
        return Limit(groups.value + areas.value, groups.margin + areas.margin)

    @property
    def least_group_share(self) -> float:
        """The share of the aim that groups take, however many there are."""
        return self._group_noise / self.aims.min()

    @property
    def _group_noise(self) -> float:
        return _PULSE_NOISE if self._has_pulses and self.problem.biology.has_spread else 0.0

    @property
    def _has_pulses(self) -> bool:
        return self.problem.laws.plan.replaced_by(self.management.stocking).varies

    def _limit(self, finest: Resolution, groups_on: Resolution | None = None) -> Limit:
        ladder = [finest.coarsened(LADDER), finest.coarsened(2), finest]
        values = [self.totals(rung) for rung in ladder]
        cells = limit_of(values, [rung.cells for rung in ladder], finest.scheme.order)
        others = self.other_errors(groups_on or finest)
        return Limit(cells.value + others.value, cells.margin + others.margin)

    def _reference(self, resolution: Resolution) -> Resolution:
        """The finest of three meshes that show the limit: a finer one, if that is cheap."""
        problem = self.problem
        varies = self.management.varies
        most = cells_for(problem, _MOST_REFERENCE_WORK / (_VARYING_COST if varies else 1))
        cells = first_cells(problem, self.management)
        if resolution.scheme is LIMITED:
            cells = max(cells, resolution.cells)
        if not problem.has_kernel or 2 * cells > min(most, MAX_CELLS):
            is_coarse = resolution.cells < LADDER * MIN_CELLS
            return resolution.refined(LADDER) if is_coarse else resolution
        limited = resolution._replace(scheme=LIMITED, courant=LIMITED_COURANT)
        finest = limited.with_cells(cells // 2).refined(LADDER)
        most_refinement = _MOST_VARYING_REFINEMENT if varies else _MOST_REFINEMENT
        while finest.refinement < most_refinement and 2 * finest.cells <= most:
            limit = self._limit(finest)
            of_cells = limit.margin - self.other_errors(finest).margin
            if self.excess(of_cells, limit.value) < _REFERENCE_MARGIN:
                break
            finest = finest.refined(2)
        return finest
