"""`scan_thresholds` and `trade_off`: many constant thresholds at once."""

import math
from collections.abc import Iterable
from dataclasses import replace

import joblib
import numpy as np
import xarray as xr

from .._arguments import count
from .._case.load import CaseSource, load_case
from .._case.rule import FullRule, Rule
from .._mesh.catch import Objective
from .._mesh.grid import MIN_CELLS
from .._results.dataset import Findings, finish, rule_setting
from .._types import Array
from .accuracy import PAPER_CELLS, PROMISED, REVENUE, YIELD, first_cells, most_cells
from .cautions import case_warnings, plan_notes
from .model import Model, net_worth
from .simulate import check_solver
from .steady_figures import steady_table
from .thresholds import open_rule, threshold_range, threshold_rules

_AIM = 1e-4
_LEAST_PROBES = 12
_THREAD_WORK = 5e6  # cells x steps x rules below which a second thread costs more than it gives
_LONG_RUN = ("spr", "replacement_index", "replacement_fished", "revenue_rate", "yield_rate")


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
    coarse meshes, which are refined until the estimated error is under 0.01%. `workers` is the
    number of threads: all cores by default.
    """
    model = Model(load_case(case))
    rules = threshold_rules(model, thresholds, rule)
    return finish("scan", model.case, _scan(model, rules, engine, scheme, cells, workers))


def trade_off(
    case: CaseSource, thresholds: Iterable[float] | None = None, *, rule: Rule | None = None
) -> xr.Dataset:
    """Discounted revenue against long-run SPR along "threshold".

    `efficient` marks the thresholds that no other beats on both.
    """
    model = Model(load_case(case))
    if thresholds is None:
        thresholds = np.linspace(*threshold_range(model, open_rule(model, rule)), 45)
    rules = threshold_rules(model, thresholds, rule)
    findings = _scan(model, rules, None, "limited", None, None)
    steady = steady_table(model, rules, _LONG_RUN)
    revenue, spr = findings.values["revenue"][1], steady["spr"]
    order = np.lexsort((-revenue, -spr))
    steady["efficient"] = (revenue[order] >= np.maximum.accumulate(revenue[order]))[order.argsort()]
    findings.values |= {name: ("threshold", values) for name, values in steady.items()}
    findings.notes += plan_notes(model)
    return finish("trade_off", model.case, findings)


class _Meshes:
    """Discounted sums and their errors, for rules in order of threshold."""

    def __init__(self, model: Model, engine: str, scheme: str, workers: int | None) -> None:
        self.model, self.engine, self.scheme = model, engine, scheme
        self._threads = (
            joblib.cpu_count() if workers is None else count("workers", workers, 1, 1024)
        )

    def sums(self, rules: list[FullRule], cells: int) -> Array:
        on_grid = self.model.on_grid(cells, self.scheme, rate=rules[0].rate)
        work = on_grid.grid.cells * on_grid.grid.steps * len(rules)
        return on_grid.sums(rules, self.engine, self._threads if work > _THREAD_WORK else 1)

    def plain(self, rules: list[FullRule], cells: int) -> tuple[Array, Array, int]:
        """One mesh, checked at a spread of thresholds on a finer one if that is affordable."""
        sums, probes = self.sums(rules, cells), _probes(rules)
        affordable = self.engine == "compiled" and cells <= most_cells(self.model, self.engine)
        other = 2 * cells if affordable or cells < 2 * MIN_CELLS else cells // 2
        shrinking = (cells / other) ** (2 if self.scheme == "limited" else 1) - 1
        misses = (self.sums([rules[i] for i in probes], other) - sums[:, probes]) / shrinking
        return sums, _around(np.abs(misses), probes, len(rules)), cells

    def extrapolated(self, rules: list[FullRule]) -> tuple[Array, Array, int]:
        """Richardson's limit from two meshes, checked on a third at a spread of thresholds."""
        most = most_cells(self.model, self.engine)
        cells = 2 * max(
            math.ceil(min(0.6 * first_cells(self.model, rules[0].rate), most / 4)), MIN_CELLS
        )
        pending = np.arange(len(rules))
        coarse = self.sums(rules, cells // 2)
        limit, error = np.zeros((2, len(coarse), len(rules)))
        while True:
            chosen = [rules[i] for i in pending]
            fine, probes = self.sums(chosen, cells), _probes(chosen)
            finer = self.sums([chosen[i] for i in probes], 2 * cells)
            limit[:, pending] = found = np.maximum(fine + (fine - coarse) / 3, 0.0)
            misses = np.abs(finer + (finer - fine[:, probes]) / 3 - found[:, probes])
            error[:, pending] = _around(misses, probes, pending.size)
            rough = (error[REVENUE] > _AIM * _size(limit[REVENUE]))[pending]
            if not rough.any() or 2 * cells > most:
                # Limiters and jumps leave noise that a third mesh can miss, so no less is claimed.
                return limit, np.maximum(error, _AIM * limit), cells
            pending, coarse, cells = pending[rough], fine[:, rough], 2 * cells


def _probes(rules: list[FullRule]) -> list[int]:
    """Of rules in order of threshold: all of a few, or some spread evenly over many."""
    thresholds = np.array([rule.threshold for rule in rules])
    if thresholds.size <= _LEAST_PROBES:
        return list(range(thresholds.size))
    marks = np.linspace(
        thresholds[0], thresholds[-1], max(_LEAST_PROBES, min(len(rules) // 16, 60))
    )
    return np.unique(np.searchsorted(thresholds, marks)).tolist()


def _around(misses: Array, probes: list[int], size: int) -> Array:
    """For each rule, the greatest miss of the four nearest probes, with a margin."""
    after = np.searchsorted(probes, np.arange(size))
    return 1.3 * misses[:, np.clip(after[:, None] + np.arange(-2, 2), 0, len(probes) - 1)].max(-1)


def _size(revenue: Array) -> Array:
    """What an error is measured against: thresholds that earn almost nothing need few digits."""
    return np.maximum(np.abs(revenue), 0.2 * np.abs(revenue).max())


def _scan(
    model: Model,
    rules: list[FullRule],
    engine: str | None,
    scheme: str,
    cells: int | None,
    workers: int | None,
) -> Findings:
    engine = engine or model.search_engine
    check_solver(model, engine)
    meshes, order = (
        _Meshes(model, engine, scheme, workers),
        np.argsort([r.threshold or 0 for r in rules]),
    )
    extrapolate, in_order = cells is None and scheme == "limited", [rules[i] for i in order]
    sums, error, cells = (
        meshes.extrapolated(in_order)
        if extrapolate
        else meshes.plain(in_order, PAPER_CELLS if cells is None else cells)
    )
    sums, error = sums[:, order.argsort()], error[:, order.argsort()]
    values = {
        "revenue": sums[REVENUE],
        "revenue_error": error[REVENUE],
        "profit": net_worth(Objective.named("profit", model.fishery), sums, rules[0].rate),
        "discounted_yield": sums[YIELD],
    }
    findings = Findings(
        {name: ("threshold", column) for name, column in values.items()},
        {"threshold": [rule.threshold for rule in rules]},
        {"engine": engine, "scheme": scheme, "cells": cells, "extrapolated": int(extrapolate)}
        | rule_setting(replace(rules[0], threshold=None)),
    )
    if rough := int((error[REVENUE] > PROMISED * _size(sums[REVENUE])).sum()):
        findings.warnings.append(
            f"The usual accuracy, {PROMISED:.2%}, was not reached at {rough} of {len(rules)} "
            "thresholds; see revenue_error. Use more cells."
        )
    findings.warnings += case_warnings(model, rules[0].stocking)
    return findings
