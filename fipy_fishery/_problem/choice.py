"""The choice of a mesh for the limited scheme: the coarsest that is accurate enough."""

import math

import numpy as np

from .._laws.spread import MOST_NODES
from .._numerics import extrapolate
from .._solvers.resolution import MIN_CELLS, Resolution
from .._solvers.schemes import LIMITED
from .accuracy import Accuracy
from .richardson import SAFETY
from .sizes import first_cells, most_cells
from .trials import LADDER, Trials

_DATED_CELLS = 2.2  # times a first try; coarser meshes than half of that do not follow a season
_SPARE = 1.06  # times the cells that would just do, so that a second try is seldom needed
_LEAST_GROWTH = 1.1
_MOST_GROWTH = 4.0
_GROUPS_SHARE = 1 / 4.5  # of the aim; with its margin, a third
_AREAS_SHARE = 0.4  # likewise; with its margin, a half
_MOST_AREAS = 64
_LEAST_ROOM = 0.3  # of the aim, that is left to the cells whatever the groups take


def choose_resolution(trials: Trials, engine: str, courant: float | None = None) -> Resolution:
    """Where a finer mesh will judge it anyway, that is done before the caller's work."""
    resolution = foreseen_resolution(trials, engine, courant)
    if trials.is_judged_from_below(resolution):
        return resolution
    return refined_until_accurate(trials, resolution, engine)


def foreseen_resolution(trials: Trials, engine: str, courant: float | None = None) -> Resolution:
    """A mesh that two coarser ones foresee to meet the aim. `engine` bounds its size."""
    most = most_cells(trials.problem, engine)
    resolution = _with_enough_cells(trials, _first_try(trials, courant, most), most)
    # Groups and areas cost more to check, so they wait for the cells. They leave those less room.
    while trials.has_parts:
        finer = with_enough_parts(trials, resolution)
        finer = _grown(finer, _growth(trials, finer, _parts_excess(trials, finer)), most)
        if finer == resolution:
            break
        resolution = _with_enough_cells(trials, finer, most)
    return resolution


def _first_try(trials: Trials, courant: float | None, most: int) -> Resolution:
    problem = trials.problem
    cells = first_cells(problem, trials.management)
    if trials.management.has_season or problem.laws.plan.season:
        cells = math.ceil(_DATED_CELLS * cells)
    plain = problem.resolution(min(cells, most), LIMITED, courant, trials.management.fishing_rate)
    return _grown(plain, 1.0, most)


def _with_enough_cells(trials: Trials, resolution: Resolution, most: int) -> Resolution:
    while True:
        growth = _growth(trials, resolution, trials.least_group_share)
        finer = _grown(resolution, growth, most)
        if finer == resolution:
            return resolution
        # A mesh that should now do, and that a finer one will judge, need not be foreseen again.
        if growth < _MOST_GROWTH and not (trials.has_parts or trials.is_judged_from_below(finer)):
            return finer
        resolution = finer


def refined_until_accurate(trials: Trials, resolution: Resolution, engine: str) -> Resolution:
    while (finer := finer_than(trials, trials.judge(resolution), engine)) != resolution:
        resolution = finer
    return resolution


def finer_than(trials: Trials, accuracy: Accuracy, engine: str) -> Resolution:
    """The mesh to try next: the same, if it met the aim or no other would help."""
    resolution = accuracy.resolution
    if not accuracy.excess > 1:
        return resolution
    finer = with_enough_parts(trials, resolution)
    if finer != resolution or _parts_excess(trials, resolution) > 1 - _LEAST_ROOM:
        return finer
    most = most_cells(trials.problem, engine)
    return _grown(resolution, _bounded(math.sqrt(accuracy.excess)), max(most, resolution.cells))


def with_enough_parts(trials: Trials, resolution: Resolution) -> Resolution:
    """The parts are the groups of fish that grow alike, and the areas along a coast."""
    while trials.problem.has_kernel and 2 * resolution.nodes < MOST_NODES:
        added = trials.group_error(resolution).value
        if trials.excess(added, trials.totals(resolution.coarsened(2))) <= _GROUPS_SHARE:
            break
        resolution = resolution._replace(nodes=2 * resolution.nodes)
    return _with_enough_areas(trials, resolution)


def _with_enough_areas(trials: Trials, resolution: Resolution) -> Resolution:
    while resolution.areas < _MOST_AREAS:
        added = trials.area_error(resolution).value
        excess = trials.excess(added, trials.totals(resolution.coarsened(2))) / _AREAS_SHARE
        if excess <= 1:
            break
        pairs = math.ceil(_bounded(math.sqrt(excess)) * resolution.areas / 2)
        resolution = resolution._replace(areas=min(2 * pairs, _MOST_AREAS))
    return resolution


def _parts_excess(trials: Trials, resolution: Resolution) -> float:
    groups = trials.other_errors(resolution)
    totals = trials.totals(resolution.coarsened(2))
    return trials.excess(np.abs(groups.value) + groups.margin, totals)


def _growth(trials: Trials, resolution: Resolution, groups_share: float) -> float:
    """How many times the cells would meet the aim, if the error is of second order."""
    coarse = trials.totals(resolution.coarsened(LADDER))
    middle = trials.totals(resolution.coarsened(2))
    foreseen = SAFETY * (extrapolate(coarse, middle) - middle) / 4
    room = max(1 - groups_share, _LEAST_ROOM)
    needed = math.sqrt(trials.excess(foreseen, middle) / room)
    return _bounded(needed) if needed > 1 else 1.0


def _bounded(growth: float) -> float:
    return min(max(_SPARE * growth, _LEAST_GROWTH), _MOST_GROWTH)


def _grown(resolution: Resolution, growth: float, most: int) -> Resolution:
    coarsest = min(math.ceil(growth * resolution.cells / LADDER), most // LADDER)
    return resolution.with_cells(max(coarsest, MIN_CELLS)).refined(LADDER)
