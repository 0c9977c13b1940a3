"""What the report's slider shows, computed beforehand for each of its positions."""

import math
import warnings
from typing import Any

import numpy as np
import xarray as xr

from .._case.filled import has_money
from .._case.schema import Case
from .._errors import FisheryWarning
from .._laws.completion import as_rule
from .._laws.management import Management
from .._problem.problem import Problem
from .._questions.scan_thresholds import scan_thresholds
from .._results.amounts import amount, amounts, number_text, percent
from .._results.files import rule_of
from .._results.variables import unit_labels
from .._search.thresholds import threshold_range, todays_size
from .._steady.figures import density_at, profile_lengths, steady_figures
from .._types import Array

_ADVISED = {
    "optimize": "threshold",
    "control": "constant_threshold",
    "uncertainty": "robust_threshold",
}
_MOST_POSITIONS = 70
_HEADROOM = 1.05  # above the highest curve


def explorer(result: xr.Dataset, case: Case) -> dict[str, Any] | None:
    if _ADVISED.get(result.attrs["kind"]) not in result or "python_laws" in result.attrs:
        return None
    if "species" in result.dims:
        return None
    problem = Problem(case)
    rule = rule_of(result)
    advised = result[_ADVISED[result.attrs["kind"]]].item()
    today = todays_size(problem, rule)
    thresholds = _positions(*threshold_range(problem, rule), [advised, today])
    revenue = _revenue(case, rule, thresholds, result.attrs["cells"])
    lengths = profile_lengths(problem.laws, 161)
    unfished = density_at(problem.steady.unfished(rule), lengths)
    states = [problem.steady.under(one) for one in map(rule.at, thresholds)]
    profiles = np.array([unfished, *(density_at(state, lengths) for state in states)])
    top = _HEADROOM * profiles[:, :-5].max() or 1.0  # density can be unbounded at l_inf
    heights = np.round(np.minimum(profiles / top, 1.0), 3).tolist()
    tag = " (best fixed size)" if result.attrs["kind"] == "control" else " (advised)"
    names = {today: " (today)", advised: tag}
    texts = _texts(case, thresholds, revenue, [steady_figures(problem.steady, s) for s in states])
    positions = [
        text
        | {
            "place": (threshold - lengths[0]) / np.ptp(lengths),
            "profile": profile,
            "tag": names.get(threshold, ""),
        }
        for threshold, text, profile in zip(thresholds, texts, heights[1:], strict=True)
    ]
    return {
        "positions": positions,
        "start": thresholds.index(advised),
        "unfished": heights[0],
        "lengths": [number_text(length, 3) for length in lengths[::40]],
        "top": amount(top, f"fish/{case.units.length}", 2),
        "total": ("Revenue" if has_money(case) else "Weight landed")
        + (", discounted," if case.economics.discount_rate else ""),
    }


def _positions(low: float, high: float, special: list[float | None]) -> list[float]:
    """Round lengths, with the advised threshold and today's."""
    least = (high - low) / _MOST_POSITIONS
    step = next(
        s for s in 10.0 ** math.floor(math.log10(least)) * np.array([1, 2, 5, 10]) if s >= least
    )
    named = [t for t in special if t is not None and low <= t <= high]
    even = np.arange(math.ceil(low / step), math.floor(high / step) + 1) * step
    apart = [t for t in even.clip(low, high).tolist() if all(abs(t - n) > step / 4 for n in named)]
    return sorted({*apart, *named})


def _revenue(case: Case, rule: Management, thresholds: list[float], cells: int) -> Array:
    """Revenue on the result's own mesh, so that the advised position repeats it."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FisheryWarning)  # the page shows only three digits
        return scan_thresholds(case, thresholds, rule=as_rule(case, rule), cells=cells)[
            "revenue"
        ].values


def _texts(
    case: Case, thresholds: list[float], revenue: Array, figures: list[dict[str, float]]
) -> list[dict[str, str]]:
    """The texts at each position. Each reading keeps its unit as the slider moves."""
    units = unit_labels(case)
    columns = {
        "threshold": amounts(thresholds, units["length"]),
        "revenue": amounts(revenue.tolist(), units["currency"]),
        "yield": amounts([one["yield_rate"] for one in figures], units["weight"]),
        "spr": ["undefined" if math.isnan(one["spr"]) else percent(one["spr"]) for one in figures],
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
