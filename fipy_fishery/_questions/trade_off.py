"""`trade_off`: what each threshold earns, against what it leaves to spawn."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from .._case.load import CaseSource
from .._case.rule import Rule
from .._findings.cautions import plan_notes
from .._findings.scan import scan_findings
from .._problem.problem import problem_for
from .._results.dataset import along, finish
from .._search.scan import Scanner
from .._search.thresholds import open_rule, threshold_range, threshold_rules
from .._solvers.schemes import LIMITED
from .._steady.figures import steady_table

_LONG_RUN = ("spr", "replacement_index", "replacement_fished", "revenue_rate", "yield_rate")


def trade_off(
    case: CaseSource, thresholds: Iterable[float] | None = None, *, rule: Rule | None = None
) -> xr.Dataset:
    """Discounted revenue against long-run SPR along "threshold".

    `efficient` marks the thresholds that no other beats on both.
    """
    problem = problem_for(case)
    if thresholds is None:
        thresholds = np.linspace(*threshold_range(problem, open_rule(problem, rule)), 45)
    rules = threshold_rules(problem, thresholds, rule)
    findings = scan_findings(Scanner(problem, problem.fastest_engine, LIMITED, None), rules, None)
    steady = steady_table(problem.steady, rules, _LONG_RUN)
    revenue = findings.array("revenue")
    spr = steady["spr"]
    order = np.lexsort((-revenue, -spr))
    steady["efficient"] = (revenue[order] >= np.maximum.accumulate(revenue[order]))[order.argsort()]
    findings.values |= along("threshold", steady)
    findings.notes += plan_notes(problem)
    return finish("trade_off", problem.case, findings)
