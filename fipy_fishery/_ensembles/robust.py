"""From solved draws to the threshold that is best in expectation, and its risk."""

import math
from typing import Any

import numpy as np
from scipy.interpolate import PchipInterpolator

from .._numerics import Point
from .._problem.problem import Problem
from .._results.dataset import Findings
from .._search.peaks import near_best, peaks_of, spline_peaks
from .._search.thresholds import corners, open_rule, todays_size
from .._types import Array, Flags

_CAUTION = 0.1  # the chance of missing the target that the cautious threshold accepts
_MOST_ERROR = 1e-3  # share of the expected value
_RIVAL = 0.02  # share of the best, within which another peak is mentioned
_QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)


def robust_findings(
    problem: Problem, thresholds: Array, solved: dict[str, Any], valid: Flags, seed: int
) -> Findings:
    bends = corners(problem, open_rule(problem))
    target = problem.case.uncertainty.spr_target
    findings = best_on_average(thresholds, solved, valid, bends, target, seed)
    if problem.has_rule_today:
        values, spr = todays_draws(problem, thresholds, solved)
        findings.values |= against_today(findings, values[valid], spr[valid])
    if (size := todays_size(problem, open_rule(problem))) is not None:
        findings.values["today_threshold"] = size
    return findings


def todays_draws(
    problem: Problem, thresholds: Array, solved: dict[str, Any]
) -> tuple[Array, Array]:
    """Each draw's objective and SPR under today's rule."""
    if (size := todays_size(problem, open_rule(problem))) is None:
        return solved["objective_today"], solved["today_spr"]
    place = np.abs(thresholds - size).argmin()
    return solved["objective"][:, place], solved["spr"][:, place]


def best_on_average(
    thresholds: Array,
    solved: dict[str, Any],
    valid: Flags,
    bends: list[float],
    target: float,
    seed: int,
) -> Findings:
    values, spr, best = (solved[name][valid] for name in ("objective", "spr", "best"))
    mean = values.mean(0)
    robust, expected = (float(found[0]) for found in spline_peaks(thresholds, mean[None], bends))
    low, high = near_best(thresholds, mean, Point(robust, expected))
    findings = Findings(
        {
            "robust_threshold": robust,
            "robust_threshold_error": _sampling_error(thresholds, values, bends, seed),
            "robust_low": low,
            "robust_high": high,
            "robust_objective": expected,
            "objective_error": np.nanmean(solved["error"]),
            "best_threshold": ("draw", solved["best"]),
            "expected_objective": ("threshold", mean),
            "objective_quantile": (("quantile", "threshold"), np.quantile(values, _QUANTILES, 0)),
        }
        | {f"best_threshold_{p:02}": np.percentile(best, p) for p in (5, 50, 95)},
        {"threshold": thresholds, "quantile": list(_QUANTILES)},
    )
    findings.values |= _risk(thresholds, np.nan_to_num(spr), target, mean, robust)
    sampling_error = values[:, mean.argmax()].std() / math.sqrt(len(values))
    findings.warnings = _warnings(findings.values, thresholds, sampling_error)
    findings.warnings += _rival_peaks(thresholds, mean)
    if barren := int(np.isnan(spr).any(1).sum()):
        findings.warnings.append(
            f"In {barren} of {len(spr)} draws no fish grows long enough to spawn. They count as "
            "missing the target SPR. If that cannot happen, narrow the spread of growth."
        )
    return findings


def _rival_peaks(thresholds: Array, mean: Array) -> list[str]:
    near = [
        thresholds[i] for i in peaks_of(mean) if mean[i] > mean.max() - _RIVAL * abs(mean.max())
    ]
    if len(near) < 2:
        return []
    return [
        f"Minimum sizes near {' and '.join(f'{size:.3g}' for size in near)} do about equally well "
        "on average, and those between them worse. Either could be the best."
    ]


def against_today(findings: Findings, todays_values: Array, todays_spr: Array) -> dict[str, Any]:
    today = todays_values.mean()
    expected = findings.values["robust_objective"]
    names = ("today_spr_low", "today_spr", "today_spr_high")
    quantiles = np.quantile(np.nan_to_num(todays_spr), (0.025, 0.5, 0.975))
    gains = {"objective_today": today, "gain_over_today": expected - today}
    return gains | dict(zip(names, quantiles, strict=True))


def _risk(
    thresholds: Array, spr: Array, target: float, mean: Array, robust: float
) -> dict[str, Any]:
    between = PchipInterpolator(thresholds, spr, axis=1)

    def risk(size: float) -> float:
        return float((between(size) < target).mean())

    chance = risk(robust)
    fine = np.linspace(thresholds[0], thresholds[-1], 2001)
    safe = np.array([size for size in fine if risk(size) <= _CAUTION])
    cautious = safe[np.interp(safe, thresholds, mean).argmax()] if safe.size else math.nan
    return {
        "spr_target": target,
        "robust_spr_risk": chance,
        "cautious_threshold": robust if chance <= _CAUTION else cautious,
        "spr_risk": ("threshold", (spr < target).mean(0)),
        "spr_quantile": (("quantile", "threshold"), np.quantile(spr, _QUANTILES, 0)),
    }


def _sampling_error(thresholds: Array, values: Array, bends: list[float], seed: int) -> float:
    """A bootstrap standard error. Quasi-random draws usually do better than it says."""
    random = np.random.default_rng(seed)
    means = [values[random.integers(len(values), size=len(values))].mean(0) for _ in range(100)]
    return float(spline_peaks(thresholds, np.array(means), bends)[0].std())


def _warnings(values: dict[str, Any], thresholds: Array, sampling_error: float) -> list[str]:
    warnings = []
    if values["robust_threshold"] in (thresholds[0], thresholds[-1]):
        warnings.append("The minimum size that is best on average is at an end of the range.")
    if values["robust_spr_risk"] > 0.5:
        warnings.append(
            f"At the size that is best on average, {values['robust_spr_risk']:.0%} of draws miss "
            f"the SPR target of {values['spr_target']:.0%}."
        )
    if values["objective_error"] > max(
        _MOST_ERROR * abs(values["robust_objective"]), sampling_error
    ):
        warnings.append(
            f"The mesh error of the expected value is above {_MOST_ERROR:.1%}, and above its "
            "sampling error."
        )
    return warnings
