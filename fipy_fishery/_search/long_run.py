"""The stationary problem: the steady adjoint and the closure equation together."""

from functools import cache

import numpy as np

from .._laws.management import Management
from .._mesh.cells import Cells
from .._numerics import root
from .._problem.problem import Problem
from .._solvers.history import Terminal
from .._steady.shadow import SteadyShadow, steady_shadow
from .thresholds import threshold_range

_STRIDE = 1 / 16  # of the range of thresholds
_PRECISION = 1e-6  # likewise


def shadow_under(problem: Problem, rule: Management, full: bool) -> SteadyShadow:
    return steady_shadow(problem.steady.under(rule), problem.objective, full)


def long_run(problem: Problem, near: Management, full: bool) -> SteadyShadow:
    """The shadow value at the threshold where its own steady switching function is zero.

    Of several, the first one uphill from `near`. An end counts if the function points out there.
    """
    shadow_at = cache(lambda threshold: shadow_under(problem, near.at(threshold), full))

    def gain(threshold: float) -> float:
        return shadow_at(threshold).gain_from_a_lower_threshold()

    (low, high) = threshold_range(problem, near)
    here = near.threshold or 0.0
    keep = gain(here) > 0
    stride = _STRIDE * (high - low) / 4
    while here != (low if keep else high):
        there = max(here - stride, low) if keep else min(here + stride, high)
        if (gain(there) > 0) != keep:
            return shadow_at(root(gain, here, there, _PRECISION * (high - low)))
        here = there
        stride = min(2 * stride, _STRIDE * (high - low))
    return shadow_at(here)


def terminal_of(shadow: SteadyShadow | None, cells: Cells) -> Terminal:
    return (
        Terminal(shadow.in_cells(cells), shadow.of_spawning)
        if shadow
        else Terminal(np.zeros(cells.size))
    )
