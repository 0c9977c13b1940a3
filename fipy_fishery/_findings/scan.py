"""What is reported of many thresholds at once."""

import numpy as np

from .._laws.management import Management
from .._laws.tally import OBJECTIVES
from .._problem.accuracy import PROMISED
from .._results.dataset import Findings, along, rule_setting
from .._search.scan import Scanner, yardstick
from .cautions import case_warnings


def scan_findings(scanner: Scanner, rules: list[Management], cells: int | None) -> Findings:
    thresholds = np.array([rule.threshold for rule in rules])
    order = thresholds.argsort()
    cells = scanner.scheme.usual_cells if cells is None else cells
    in_order = [rules[i] for i in order]
    scan = scanner.extrapolated(in_order) if cells is None else scanner.plain(in_order, cells)
    values = {
        "revenue": scan.totals.revenue,
        "revenue_error": scan.errors.revenue,
        "profit": scan.totals.worth(OBJECTIVES["profit"]),
        "discounted_yield": scan.totals.weight,
        "objective": scan.totals.worth(scanner.problem.objective),
    }
    findings = Findings(
        along("threshold", {name: column[order.argsort()] for name, column in values.items()}),
        {"threshold": thresholds},
        {
            "engine": scanner.engine,
            "scheme": scanner.scheme.name,
            "cells": scan.cells,
            "extrapolated": int(cells is None),
        }
        | rule_setting(rules[0].for_advised(threshold=None)),
    )
    if rough := int((scan.errors.revenue > PROMISED * yardstick(scan.totals.revenue)).sum()):
        findings.warnings.append(
            f"The usual accuracy, {PROMISED:.2%}, was not reached at {rough} of {len(rules)} "
            "thresholds. Use more cells."
        )
    findings.warnings += case_warnings(scanner.problem, rules[0])
    return findings
