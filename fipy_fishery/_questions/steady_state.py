"""`steady_state`: where a constant rule leaves the stock, and whether it can bear it."""

import math
from itertools import pairwise

import numpy as np
import xarray as xr

from .._case.load import CaseSource
from .._case.rule import Rule
from .._errors import InputError
from .._findings.cautions import outgrown_warning
from .._findings.steady import steady_findings
from .._laws.completion import complete
from .._numerics import root
from .._problem.problem import Problem, problem_for
from .._results.dataset import Findings, along, finish
from .._steady.closure import Closure
from .._steady.figures import density_at, profile_lengths
from .._steady.state import SteadyState
from .._types import Array

_PROFILE_POINTS = 801
_BEYOND_CRITICAL = 1.3  # times that crowding, to which the curve is drawn
_CURVE_POINTS = 101
_FARTHEST_SHOWN = 20  # times the unfished crowding


def steady_state(
    case: CaseSource, threshold: float | None = None, *, rule: Rule | None = None
) -> xr.Dataset:
    """The steady stock under a constant rule, by quadrature, and so with no mesh.

    With no threshold given or in the case, nothing is harvested. A collapse is a result. Where
    there are several steady states all are listed, and the one reached from today's stock is
    reported. With no rule in force, that is the largest stable one.
    """
    problem = problem_for(case)
    steady = problem.steady.under(complete(problem.case, rule, threshold), thorough=True)
    findings = (
        steady_findings(problem, steady) | _profile(problem, steady) | _replacement_curve(problem)
    )
    findings.warnings += outgrown_warning(
        problem, steady.management, steady.leaving.sum(), steady.yearly.revenue
    )
    return finish("steady", problem.case, findings)


def _profile(problem: Problem, steady: SteadyState) -> Findings:
    lengths = profile_lengths(problem.laws, _PROFILE_POINTS)
    unfished = problem.steady.unfished(steady.management)
    values = {
        "density": density_at(steady, lengths),
        "unharvested_density": density_at(unfished, lengths),
    }
    return Findings(along("length", values), {"length": lengths})


def _replacement_curve(problem: Problem) -> Findings:
    unfished = problem.steady.unfished()
    scale = unfished.state.crowding or 1.0
    # At great crowding, life ends ever nearer to entry.
    near_entry = problem.biology.span * 0.5 ** np.arange(0.0, 50.0)
    closure = Closure(unfished.closure.lives.with_edges(near_entry))
    critical = _first_crossing(closure, np.append(0.0, scale * np.geomspace(1e-3, 1e6, 60)))
    top = 2 * scale
    if not math.isnan(critical):
        top = max(top, min(_BEYOND_CRITICAL * critical, _FARTHEST_SHOWN * scale))
    levels = np.linspace(0.0, top, _CURVE_POINTS)
    closure.prepare(levels)
    curve = [closure.replacement(level) for level in levels.tolist()]
    values = {"replacement_curve": ("crowding_level", curve), "critical_crowding": critical}
    return Findings(values, {"crowding_level": levels})


def _first_crossing(closure: Closure, levels: Array) -> float:
    closure.prepare(levels)
    above = closure.replacement(0.0) > 1
    for low, high in pairwise(levels.tolist()):
        try:
            crossed = (closure.replacement(high) > 1) != above
        except InputError:  # a Python law need not hold so far above any crowding that occurs
            break
        if crossed:
            return root(lambda e: closure.replacement(e) - 1, low, high)
    return math.nan
