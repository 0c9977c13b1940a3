"""`isopleths`: steady states over the threshold and the fishing rate."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from .._arguments import count, listed
from .._case.fields import MAX_RATE
from .._case.load import CaseSource
from .._case.rule import Rule
from .._findings.cautions import plan_notes
from .._laws.completion import without_rate
from .._problem.problem import problem_for
from .._progress import announce
from .._results.dataset import Findings, finish, rule_setting
from .._search.thresholds import open_rule, threshold_range, threshold_rules
from .._steady.figures import RULE_FIGURES, steady_table

_MAX_POINTS = 250_000


def isopleths(
    case: CaseSource,
    thresholds: Iterable[float] | None = None,
    rates: Iterable[float] | None = None,
    *,
    rule: Rule | None = None,
) -> xr.Dataset:
    """Steady yield, revenue, profit and SPR over "threshold" and "fishing_rate".

    By default thresholds span the model, and rates run to twice `harvest.max_rate`.
    """
    problem = problem_for(case)
    rule = without_rate(problem.case, rule)
    base = open_rule(problem, rule)
    if thresholds is None:
        thresholds = np.linspace(*threshold_range(problem, base), 37)
    if rates is None:
        rates = np.linspace(
            0.0, min(2 * base.fishing_rate or 5 * problem.case.growth.k, MAX_RATE), 31
        )
    rules = threshold_rules(problem, thresholds, rule)
    rates = listed("rate", rates, 0, MAX_RATE, _MAX_POINTS)
    count("thresholds x rates", len(rules) * len(rates), 1, _MAX_POINTS)
    rows = []
    for row in rules:
        rows.append(
            steady_table(
                problem.steady, [row.with_total_rate(rate) for rate in rates], RULE_FIGURES
            )
        )
        announce("Steady states", len(rows), len(rules))
    findings = Findings(
        {
            name: (("threshold", "fishing_rate"), [row[name] for row in rows])
            for name in RULE_FIGURES
        },
        {"threshold": [row.threshold for row in rules], "fishing_rate": rates},
        rule_setting(base.for_advised(threshold=None)),
        notes=plan_notes(problem),
    )
    return finish("isopleths", problem.case, findings)
