"""What is reported of a fit to lengths."""

import math
from typing import TYPE_CHECKING

import numpy as np

from .._findings.cautions import low_spr_warning
from .._laws.bins import middles, rebin
from .._results.dataset import Findings, along
from .catch_model import CatchModel, Fishing
from .length_doubts import stray_warnings, year_warnings
from .length_sample import Sample, class_lengths
from .steady_lengths import YearFit, error_of

if TYPE_CHECKING:
    from .dynamic_lengths import DynamicFit

_PARAMETERS = ("fishing_rate", "gear_l50", "gear_l95")
_STOCK_CLASSES = 40
_LEAST_RECRUITS = 0.2  # share of those of the unfished stock


def year_findings(model: CatchModel, sample: Sample, fits: list[YearFit | None]) -> Findings:
    """A year that could not be fitted is None, but never the last."""
    rows = [
        _figures(model, sample, counts, fit)
        for counts, fit in zip(sample.counts, fits, strict=True)
    ]
    last = fits[-1]
    lengths = class_lengths(sample)
    assert last is not None
    fitted = [
        counts.sum() * (fit.shares if fit else np.nan) + 0 * counts
        for counts, fit in zip(sample.counts, fits, strict=True)
    ]
    findings = Findings(
        rows[-1]
        | along("year", {f"yearly_{name}": [row[name] for row in rows] for name in rows[-1]})
        | {
            "observed": (("year", "length"), sample.counts),
            "fitted": (("year", "length"), np.array(fitted)),
            "covariance": (
                ("parameter", "other_parameter"),
                last.covariance * (1 if sample.are_counts else np.nan),
            ),
        },
        {
            "year": sample.years,
            "length": lengths,
            "length_width": ("length", 2 * (lengths - sample.edges[:-1])),
        }
        | {name: list(_PARAMETERS) for name in ("parameter", "other_parameter")},
        warnings=_warnings(model, sample, fits) + stray_warnings(model, sample, fits),
        labels={"year": {"long_name": "Year", "units": "1"}},
    )
    findings.warnings += low_spr_warning(model.case, rows[-1]["spr"])
    if math.isnan(rows[-1]["spr"]):
        findings.warnings.append(
            "No fish grows long enough to spawn, so SPR is undefined. Check fertility.maturity."
        )
    return findings


def _figures(
    model: CatchModel, sample: Sample, counts: np.ndarray, fit: YearFit | None
) -> dict[str, float]:
    found = dict.fromkeys(
        (f"{n}{end}" for n in (*_PARAMETERS, "spr") for end in ("", "_se")), math.nan
    )
    found |= {
        "f_over_m": math.nan,
        "fish_measured": counts.sum() if sample.are_counts else math.nan,
    }
    if fit is None:
        return found
    fishing = fit.fishing
    known = 1.0 if sample.are_counts else math.nan
    estimated = _PARAMETERS[:1] if model.holds_gear else _PARAMETERS
    for name, value, variance in zip(estimated, fishing, np.diag(fit.covariance), strict=False):
        found |= {name: value, f"{name}_se": known * math.sqrt(variance)}
    deaths = model.natural_mortality(np.average(class_lengths(sample), weights=counts))
    return found | {
        "spr": model.spr(fishing),
        "spr_se": known * error_of(model.spr, fishing, fit.covariance),
        "f_over_m": fishing.rate / deaths,
    }


def _warnings(model: CatchModel, sample: Sample, fits: list[YearFit | None]) -> list[str]:
    years: dict[str, list[str]] = {}
    for year, counts, fit in zip(sample.years, sample.counts, fits, strict=True):
        for text in (
            year_warnings(model, sample, counts, fit)
            if fit
            else ["The lengths could not be fitted."]
        ):
            years.setdefault(text, []).append(f"{year:g}")
    return [
        (f"{', '.join(when)}: " if sample.years.size > 1 else "") + text
        for text, when in years.items()
    ]


def dynamic_findings(model: CatchModel, dynamic: "DynamicFit", rate_change: float) -> Findings:
    edges = np.linspace(model.laws.biology.entry, model.laws.biology.maximum, _STOCK_CLASSES + 1)
    stock = rebin(dynamic.stock, model.fine, edges) * _usual_recruits(model, dynamic)
    by_year = {
        "yearly_recruitment": dynamic.recruitment,
        "yearly_recruitment_se": dynamic.recruitment_errors,
    }
    return Findings(
        along("year", by_year) | {"final_stock": ("stock_length", stock)},
        {"stock_length": middles(edges)},
        {"rate_change": rate_change},
        notes=[
            "Recruits too young to be caught are taken to be of average number. Each year's SPR "
            "is that which its fishing rate would give in the long run."
        ],
    )


def _usual_recruits(model: CatchModel, dynamic: "DynamicFit") -> float:
    """Lengths give no numbers of fish. So these are the case's, at the mean fishing rate."""
    mean = Fishing(*np.mean([fit.fishing for fit in dynamic.by_year], axis=0))
    problem = model.with_fishing(mean)
    fished, unfished = (
        steady.state for steady in (problem.steady.under(problem.today), problem.steady.unfished())
    )
    # A stock that such fishing would collapse is not yet gone.
    return max(fished.wild + fished.stocked, _LEAST_RECRUITS * (unfished.wild + unfished.stocked))
