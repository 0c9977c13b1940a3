"""How good a mesh is, by refinement, and the choice of a mesh that is good enough."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .._laws.management import Management
from .._laws.spread import MOST_NODES
from .._laws.tally import Tally
from .._progress import listening
from .._solvers.resolution import MAX_CELLS, MIN_CELLS, Resolution
from .._solvers.schemes import LIMITED
from .._types import Array
from .problem import Problem
from .richardson import Limit, limit_of
from .sizes import cells_for, first_cells, most_cells
from .totals import totals_of

PROMISED = 3e-4  # relative error of the revenue at default settings
_AIM, _CROWDING_AIM = 2e-4, 1e-3  # crowding speaks for the stock when nothing is landed
_SETTLED = 3e-6
_SLACK = 1.5  # from the aim to the promise
# With pulses of releases, totals wander by about this share as groups are added, as measured
# against following cohorts.
_PULSE_NOISE = 5e-5
_MOST_REFINED_WORK = 1.5e9


@lru_cache(8)
def aims_of(objective: Tally) -> Array:
    """The share of each total that its error should be under."""
    wanted = objective._replace(revenue=1.0, weight=1.0, cost=0.0)
    return np.array(
        Tally(*(_AIM if item else math.inf for item in wanted))._replace(crowding=_CROWDING_AIM)
    )


@dataclass(frozen=True)
class Accuracy:
    """One mesh's discounted totals, and the limit that they converge to."""

    aims: Array
    resolution: Resolution
    totals: Tally
    limit: Limit
    strays: bool = False  # the stock's course is off, whatever its totals are

    def error_of(self, objective: Tally) -> float:
        off = Tally(*(self.totals - self.limit.value)).worth(objective)
        return float(abs(off) + Tally(*self.limit.margin).worth(Tally(*np.abs(objective))))

    def shares(self, errors: Array) -> Array:
        size = np.maximum(np.abs(self.limit.value), np.abs(self.totals))
        return np.divide(errors, size, out=np.zeros(size.size), where=size > 1e-250)

    @property
    def relative(self) -> Tally:
        return Tally(*self.shares(np.abs(self.totals - self.limit.value) + self.limit.margin))

    @property
    def excess(self) -> float:
        """How many times the aim the error is."""
        return float((self.relative / self.aims).max())

    @property
    def is_as_promised(self) -> bool:
        return self.excess <= _SLACK and not self.strays

    def warnings(self) -> list[str]:
        strays = ", and more in some years" if self.strays else ""
        cure = (
            "more cells"
            if self.resolution.scheme is LIMITED
            else "the limited scheme or more cells"
        )
        return [
            f"The usual accuracy, {PROMISED:.2%}, was not reached: on {self.resolution.cells} cells the "
            f"error is about {self.relative.revenue:.2%} of revenue and "
            f"{self.relative.crowding:.2%} of crowding{strays}. Use {cure}."
        ] * (not self.is_as_promised)


def _totals(problem: Problem, resolution: Resolution, management: Management) -> Array:
    if not problem.has_kernel:
        return np.array(problem.run(resolution, management, "fipy").totals)
    with listening(None):
        return np.ravel(totals_of(problem, resolution, [management], within=_SETTLED))


def _kernel_limit(problem: Problem, resolution: Resolution, management: Management) -> Limit | None:
    """From meshes around this one, refined until the margin is small. None if that is dear."""
    most = cells_for(problem, _MOST_REFINED_WORK / (20 if management.varies else 1))
    cells = (
        max(first_cells(problem, management), resolution.cells * (resolution.scheme is LIMITED))
        // 2
    )
    if not problem.has_kernel or 4 * cells > min(most, MAX_CELLS):
        return None
    coarsest, parts = (
        resolution._replace(scheme=LIMITED, cells=cells, courant=LIMITED.courant),
        [1, 2],
    )
    values = [_totals(problem, coarsest.refined(n), management) for n in parts]
    while True:
        parts.append(2 * parts[-1])
        values.append(_totals(problem, coarsest.refined(parts[-1]), management))
        limit = limit_of(values, [cells * n for n in parts], LIMITED.order)
        margin = Accuracy(aims_of(problem.objective), resolution, Tally(*limit.value), limit).excess
        if (
            margin < 0.5
            or parts[-1] >= (8 if management.varies else 64)
            or 2 * parts[-1] * cells > most
        ):
            return _with_more_groups(problem, coarsest, management, limit)


def _group_error(
    problem: Problem, resolution: Resolution, management: Management
) -> tuple[Array, Array]:
    """The totals, and what twice the groups add to them."""
    few, many = (
        _totals(problem, resolution._replace(nodes=resolution.nodes * n), management)
        for n in (1, 2)
    )
    return few, many - few


def _with_more_groups(
    problem: Problem, resolution: Resolution, management: Management, limit: Limit
) -> Limit:
    if not problem.laws.biology.has_spread:
        return limit
    # A coarse mesh smears pulses of releases, and so hides how few groups there are.
    has_pulses = problem.laws.plan.replaced_by(management.stocking).varies
    _, added = _group_error(problem, resolution.refined(4 if has_pulses else 2), management)
    margin = limit.margin + np.abs(added) / 2
    if has_pulses:
        margin += _PULSE_NOISE * np.abs(limit.value)
    return limit._replace(value=limit.value + added, margin=margin, finest=limit.finest + added)


def with_enough_groups(
    problem: Problem, resolution: Resolution, management: Management
) -> Resolution:
    """They may take up a third of the aim."""
    while (
        problem.laws.biology.has_spread and problem.has_kernel and 2 * resolution.nodes < MOST_NODES
    ):
        rough = problem.resolution(first_cells(problem, management), rate=resolution.rate)._replace(
            nodes=resolution.nodes
        )
        totals, added = _group_error(problem, rough, management)
        if (np.abs(added) / aims_of(problem.objective) <= np.abs(totals) / 4.5).all():
            break
        resolution = resolution._replace(nodes=math.ceil(1.4 * resolution.nodes))
    return resolution


def _coarser_limit(
    problem: Problem, resolution: Resolution, management: Management, totals: Tally
) -> Limit:
    cells = (
        [resolution.cells // 4, resolution.cells // 2]
        if resolution.cells >= 4 * MIN_CELLS
        else [2 * resolution.cells, 4 * resolution.cells]
    )
    found = {
        n: _totals(problem, resolution._replace(cells=n, nodes=resolution.nodes - 1), management)
        for n in cells
    }
    found[resolution.cells] = np.array(totals)
    return limit_of([found[n] for n in sorted(found)], sorted(found), resolution.scheme.order)


def assess(
    problem: Problem, resolution: Resolution, management: Management, totals: Tally | None = None
) -> Accuracy:
    totals = Tally(*_totals(problem, resolution, management)) if totals is None else totals
    limit = _kernel_limit(problem, resolution, management)
    return Accuracy(
        aims_of(problem.objective),
        resolution,
        totals,
        limit or _coarser_limit(problem, resolution, management, totals),
    )


def choose_resolution(
    problem: Problem,
    management: Management,
    engine: str,
    courant: float | None = None,
    solve: Callable[[Resolution], Tally] | None = None,
) -> Accuracy:
    """Refine the limited scheme's mesh until it meets the aim, or is the finest by default.

    `solve` is for a caller who will want the last mesh's run anyway.
    """
    most, cells = most_cells(problem, engine), first_cells(problem, management)
    resolution = problem.resolution(min(cells, most), LIMITED, courant, management.fishing_rate)
    resolution = with_enough_groups(problem, resolution, management)
    if limit := _kernel_limit(problem, resolution, management):
        needed = limit.cells * _finer_by(
            Accuracy(aims_of(problem.objective), resolution, Tally(*limit.finest), limit)
        )
        resolution = resolution._replace(cells=min(max(4 * math.ceil(needed / 4), cells), most))
    while True:
        totals = solve(resolution) if solve else Tally(*_totals(problem, resolution, management))
        accuracy = Accuracy(
            aims_of(problem.objective),
            resolution,
            totals,
            limit or _coarser_limit(problem, resolution, management, totals),
        )
        finer = _finer_by(accuracy) if limit else 1.03 * math.sqrt(accuracy.excess)
        # What is left may be the limit's own margin, which a finer mesh would not reduce.
        if accuracy.excess <= 1 or resolution.cells >= most or finer <= 1:
            return accuracy
        resolution = resolution._replace(
            cells=min(math.ceil(resolution.cells * np.clip(finer, 1.1, 4)), most)
        )


def _finer_by(accuracy: Accuracy) -> float:
    """How many times the cells would just meet the aim, beside the margin of the limit."""
    room = np.maximum(accuracy.aims - accuracy.shares(accuracy.limit.margin), 0.3 * accuracy.aims)
    return 1.03 * math.sqrt(
        (accuracy.shares(np.abs(accuracy.totals - accuracy.limit.value)) / room).max()
    )
