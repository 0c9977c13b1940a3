"""How each procedure did over the draws, with the sampling error of each figure."""

import math

import numpy as np

from .._results.dataset import Findings
from .._types import Flags
from .closed_loop import Course

LIMIT = 0.2  # of the unfished spawning
_QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
_RESAMPLES = 200
_OF_RISK = ("risk", "late_risk", "yearly_risk", "years_to_recover")


def performance(courses: Course, can_show_risk: bool, seed: int) -> Findings:
    """The courses are by draw, procedure and year."""
    is_low = courses.spawning_left < LIMIT
    landings = courses.landings
    totals = landings[..., 1:].sum(-1)
    changes = np.abs(np.diff(landings)).sum(-1)
    by_draw = {
        "risk": is_low.any(-1),
        "late_risk": is_low[..., is_low.shape[-1] // 2 :].any(-1),
        "yearly_risk": is_low,
        "mean_yield": landings.mean(-1),
        "yield_variation": np.divide(changes, totals, out=np.zeros(totals.shape), where=totals > 0),
        "objective": courses.worth.sum(-1),
    }
    findings = Findings(coords={"quantile": list(_QUANTILES)})
    for name, values in by_draw.items():
        dims = ("procedure", "year")[: values.ndim - 1]
        findings.values[name] = dims, values.mean(0)
        findings.values[f"{name}_se"] = dims, values.std(0, ddof=1) / math.sqrt(len(values))
    findings.values |= _recovery(is_low, seed) | _by_year(courses)
    for name in () if can_show_risk else (*_OF_RISK, *(f"{name}_se" for name in _OF_RISK)):
        dims, values = findings.values[name]
        findings.values[name] = dims, np.full(values.shape, np.nan)
    return findings


def _recovery(is_low: Flags, seed: int) -> dict[str, object]:
    """The median of the years until spawning is first over the limit. NaN if that is never."""
    years = np.where(is_low.all(-1), is_low.shape[-1], is_low.argmin(-1))
    median = np.median(years, 0)
    is_known = np.quantile(years, 0.5, 0, method="higher") < is_low.shape[-1]
    rows = np.random.default_rng(seed).integers(len(years), size=(_RESAMPLES, len(years)))
    error = np.std([np.median(years[own], 0) for own in rows], axis=0)
    return {
        "years_to_recover": ("procedure", np.where(is_known, median, np.nan)),
        "years_to_recover_se": ("procedure", np.where(is_known, error, np.nan)),
    }


def _by_year(courses: Course) -> dict[str, object]:
    dims = "procedure", "year"
    return {
        "yearly_spawning_left": (dims, np.median(courses.spawning_left, 0)),
        "yearly_yield": (dims, np.median(courses.landings, 0)),
        "spawning_left_quantile": (
            ("quantile", *dims),
            np.quantile(courses.spawning_left, _QUANTILES, 0),
        ),
    }
