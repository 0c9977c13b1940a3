"""How long a run on FiPy may take unasked, and FiPy's check on a compiled run in its place."""

from typing import NamedTuple

import numpy as np

from .._numbers import ALMOST_ZERO
from .._solvers.discretisation import Discretisation
from .._solvers.resolution import Resolution
from .._solvers.schemes import LIMITED
from .totals import totals_of
from .trials import Trials

# A step of a small mesh takes FiPy about 4 ms, and so many cells double that.
_PATIENCE = 1000  # such steps
_DOUBLING_CELLS = 4000
_CHECK_SHARE = 0.3  # of the patience
_FEWEST_CELLS = 40
_FEWEST_AREAS = 2
_MOST_HALVINGS = 40
_AGREEMENT = 1e-5  # ten times the tolerance of the Picard sweeps


class FipyCheck(NamedTuple):
    cells: int
    horizon: float
    difference: float  # revenue on FiPy, less that on the kernel
    agrees: bool  # in every total


def patience(on_mesh: Discretisation) -> float:
    """The most steps on these cells that FiPy takes unless it is asked for by name."""
    is_by_area = on_mesh.coast is not None and on_mesh.resolution.scheme is LIMITED
    solves = len(on_mesh.start) if is_by_area else 1
    return _PATIENCE / (solves + on_mesh.start.size / _DOUBLING_CELLS)


def check_on_fipy(trials: Trials, resolution: Resolution) -> FipyCheck:
    """Both engines solve the case on a mesh that is coarse enough to be quick."""
    problem = trials.problem
    rules = [trials.management]
    resolution = resolution._replace(areas=_FEWEST_AREAS)
    for _ in range(_MOST_HALVINGS):
        on_mesh = problem.discretise(resolution, trials.management)
        if on_mesh.steps <= _CHECK_SHARE * patience(on_mesh):
            break
        # The steps of a very coarse mesh may not settle, so the years are cut instead.
        if resolution.cells >= 2 * _FEWEST_CELLS:
            resolution = resolution.coarsened(2)
        else:
            resolution = resolution._replace(horizon=resolution.horizon / 2)
    on_fipy = totals_of(problem, resolution, rules, "fipy")
    compiled = totals_of(problem, resolution, rules, "compiled")
    shares = np.abs(np.subtract(on_fipy, compiled)) / (np.abs(compiled) + ALMOST_ZERO)
    agrees = bool((shares[np.isfinite(trials.aims)] < _AGREEMENT).all())
    difference = (on_fipy.revenue - compiled.revenue).item()
    return FipyCheck(resolution.cells, resolution.horizon, difference, agrees)
