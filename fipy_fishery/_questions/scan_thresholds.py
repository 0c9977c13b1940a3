"""`scan_thresholds`: many constant thresholds at once."""

from collections.abc import Iterable

import xarray as xr

from .._case.load import CaseSource
from .._case.rule import Rule
from .._findings.scan import scan_findings
from .._problem.problem import problem_for
from .._results.dataset import finish
from .._search.scan import Scanner
from .._search.thresholds import threshold_rules
from .._solvers.schemes import scheme_named


def scan_thresholds(
    case: CaseSource,
    thresholds: Iterable[float],
    *,
    rule: Rule | None = None,
    engine: str | None = None,
    scheme: str = "limited",
    cells: int | None = None,
    workers: int | None = None,
) -> xr.Dataset:
    """Discounted revenue, profit and yield along "threshold", on the compiled engine.

    With `cells`, each value is that of `simulate` on that mesh. Without, it is extrapolated from
    coarse meshes, and `revenue_error` is then 0.01%, or more where that could not be reached.
    `workers` is the number of threads: all cores by default.
    """
    problem = problem_for(case)
    rules = threshold_rules(problem, thresholds, rule)
    method = scheme_named(scheme)
    scanner = Scanner(problem, problem.engine(engine, method), method, workers)
    return finish("scan", problem.case, scan_findings(scanner, rules, cells))
