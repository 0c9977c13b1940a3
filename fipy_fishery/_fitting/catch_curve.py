"""`fit_catch_curve`: total mortality from the fall in numbers with age.

Chapman and Robson's estimator, with the correction for bias and the allowance for scatter that
Smith and others (2012), North American Journal of Fisheries Management 32: 956-967, recommend.
"""

import math
from functools import partial

import numpy as np
import xarray as xr
from scipy.optimize import brentq

from .. import _arguments
from .._errors import InputError
from .._numbers import ROUND_OFF
from .._results.dataset import Findings
from .._tables.reader import Source, Table, whole_body
from .._tables.request import Request
from .._types import Array
from .evidence import ends_in_a_heap
from .growth import ages_in_years
from .least_squares import Estimate
from .readings import Fitter
from .results import fit_result
from .samples import OPEN_CLASS, Where, measured_fish, unfixed

_VERY_MANY = 1e9
_FAR_OLDER = 2.5  # times the next age
_SAME_STEP = 0.01  # share
_MOSTLY = 0.8  # share of the younger classes that hold fish
_FLAT = 1e-6  # classes of age
_MOST_MORTALITY = 50.0  # for each class
_MISSING_OLD = 0.05  # share of the fish
_NEXT_CLASS = 1.5  # steps; a wider gap skips a class


def fit_catch_curve(
    data: Source,
    *,
    age: str | None = None,
    number: str | None = None,
    first_age: float | None = None,
    last_age: float | None = None,
    where: Where | None = None,
    age_unit: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sample_size: float | None = None,
) -> xr.Dataset:
    """`total_mortality` by Chapman and Robson, with `regression_mortality` beside it.

    The table has one fish a row, or a catch at each age. Ages from `first_age`, by default the
    commonest, to `last_age` are used. Catch rates or shares at age give no standard error without
    `sample_size`, the number of fish aged. The other arguments are like those of `fit_growth`.
    """
    request = Request(
        {"age": age},
        {"age": age_unit},
        where,
        sheet,
        decimal,
        encoding,
        optional={"number": number},
        may_be_wide=True,
    )
    size = None if sample_size is None else _arguments.number("sample_size", sample_size, 3)
    fit = partial(_fit, first_age=first_age, last_age=last_age, sample_size=size)
    fitter = Fitter(fit, ("total_mortality",), count_names=("number", "catch"))
    return fitter.settled(whole_body(data, request), request)


def _fit(
    table: Table, first_age: float | None, last_age: float | None, sample_size: float | None
) -> xr.Dataset:
    table = measured_fish(table)
    is_cut = bool(table.dropped.get(OPEN_CLASS))
    table, step = _by_age(ages_in_years(table))
    ages = table.values["age"].to_numpy()
    fish = table.values["catch"].to_numpy()
    are_counts = sample_size is not None or not (fish % 1).any()
    if sample_size is not None:
        fish = fish * sample_size / fish.sum()
    if last_age is None:
        _check_oldest(table, ages, fish, are_counts)
    first = ages[fish.argmax()] if first_age is None else _arguments.number("first_age", first_age)
    last = ages[-1] if last_age is None else _arguments.number("last_age", last_age)
    used = (ages >= first) & (ages <= last)
    if used.sum() < 3:
        raise unfixed(table, "mortality", f"three ages with fish are needed from age {first:g} on.")
    older = ages[used] - ages[used][0]
    counts = fish[used]
    is_cut = is_cut or last < ages[-1]
    estimate = _estimate(table, older, counts, step, is_cut=is_cut, are_counts=are_counts)
    rate = estimate.values[0]
    findings = _regression(older, counts)
    findings.notes.append(
        f"Used ages {ages[used][0]:g} to {ages[used][-1]:g}, taking recruitment and mortality as "
        "constant and those ages as equally easy to catch."
    )
    findings.warnings += _doubts(
        0.0 if is_cut else math.exp(-rate * (older[-1] + step)), are_counts
    )
    findings.values["used"] = "line", used
    findings.labels["used"] = {"long_name": "The age is in the fit", "units": "1"}
    survivors = np.exp(-rate * step * np.arange(round(older[-1] / step) + 1))
    start = table.values["catch"][used].sum() / survivors.sum()

    def curve(at: Array) -> Array:
        return np.where(at >= ages[used][0], start * np.exp(-rate * (at - ages[used][0])), np.nan)

    parameters = {"total_mortality": ("Total mortality, by Chapman and Robson", "1/year")}
    return fit_result(
        "catch_curve",
        table,
        estimate,
        parameters,
        {"age": "year", "catch": "fish"},
        curve,
        findings,
    )


def _check_oldest(table: Table, ages: Array, fish: Array, are_counts: bool) -> None:
    if ends_in_a_heap(fish, are_counts):
        raise InputError(
            f"{table.name}: age {ages[-1]:g} holds far more fish than the age before, so it looks "
            f"like a plus group. Write it as {ages[-1]:g}+, or use --last-age {ages[-2]:g}. If it "
            f"is a strong year class, use --last-age {ages[-1]:g}."
        )
    if ages.size > 3 and ages[-1] > _FAR_OLDER * (ages[-2] + 1):
        raise InputError(
            f"{table.name}: age {ages[-1]:g} lies far beyond all others, like a code for no age. "
            f"If it is one, use --last-age {ages[-2]:g}; if not, --last-age {ages[-1]:g}."
        )


def _estimate(
    table: Table, older: Array, counts: Array, step: float, *, is_cut: bool, are_counts: bool
) -> Estimate:
    """Mortality a year. `older` is the years past the first age, in classes `step` apart."""
    classes = (older / step).round()
    # Rates and shares count as very many fish, which leaves nothing to correct for bias.
    as_fish = counts if are_counts else counts * _VERY_MANY / counts.sum()
    by_step = (_cut_short if is_cut else _chapman_robson)(classes, as_fish)
    if by_step is None or np.polyfit(older, np.log(counts), 1)[0] > -ROUND_OFF:
        raise unfixed(table, "mortality", "the catch does not fall with age.")
    covariance = by_step.covariance if are_counts else np.full((1, 1), np.nan)
    return Estimate(by_step.values / step, covariance / step**2, math.nan)


def _by_age(table: Table) -> tuple[Table, float]:
    """The catch at each age, and the years from one class of age to the next."""
    values = table.values
    if "number" not in table.columns and values["age"].is_unique:
        raise InputError(
            f"{table.name}: each age comes once, so name the column of catches with --number."
        )
    ages = values["age"].round(6)
    step = _even_step(values["age"].to_numpy())
    if step is None:
        table.said.notes.append(f"{table.name}: put the ages in classes of one year.")
        ages = ages.min() + (ages - ages.min()).round(6) // 1
        step = 1.0
    totals = values.assign(age=ages, catch=values.get("number", 1.0)).groupby("age")["catch"].sum()
    return table.summarised(totals.reset_index().rename(index=lambda row: row + 1)), step


def _even_step(ages: Array) -> float | None:
    """None for ages that are not in even classes, of which nearly all the younger hold fish."""
    gaps = np.diff(np.unique(ages.round(6)))
    if not gaps.size:
        return 1.0
    steps = gaps / gaps.min()
    is_even = (
        np.allclose(steps, steps.round(), atol=_SAME_STEP)
        and (steps[: max(steps.size // 2, 2)] < _NEXT_CLASS).mean() >= _MOSTLY
    )
    return float(gaps.min()) if is_even and gaps.size < 100 else None


def _scatter(older: Array, counts: Array, survival: float, total: float) -> float:
    """How many times the variance of chance the catches have. `total` is that of all ages."""
    expected = total * (1 - survival) * survival ** np.arange(older[-1] + 1)
    misses = ((np.bincount(older.astype(int), counts) - expected) ** 2 / expected)[expected >= 1]
    return max(misses.sum() / max(misses.size - 1, 1), 1.0)


def _cut_short(older: Array, counts: Array) -> Estimate | None:
    """The same model by maximum likelihood, for a sample that leaves out the oldest fish."""
    ages = np.arange(older[-1] + 1)
    mean = older @ counts / counts.sum()
    if mean >= ages.mean() - _FLAT:
        return None
    rate = brentq(
        lambda z: np.average(ages, weights=np.exp(-z * ages)) - mean, 0.0, _MOST_MORTALITY
    )
    spread = np.average((ages - mean) ** 2, weights=np.exp(-rate * ages))
    total = counts.sum() / -math.expm1(-rate * ages.size)
    variance = _scatter(older, counts, math.exp(-rate), total) / (counts.sum() * spread)
    return Estimate(np.array([rate]), np.array([[variance]]), math.nan)


def _chapman_robson(older: Array, counts: Array) -> Estimate | None:
    fish = float(counts.sum())
    years = float(older @ counts)
    if fish <= 1:
        return None
    survival = years / (fish + years - 1)
    rate = -math.log(survival) - (fish - 1) * (fish - 2) / (fish * (years + 1) * (fish + years - 1))
    if rate <= 0:
        return None
    scatter = _scatter(older, counts, survival, fish)
    variance = math.expm1(-rate) ** 2 / (fish * math.exp(-rate)) * scatter
    return Estimate(np.array([rate]), np.array([[variance]]), math.nan)


def _regression(older: Array, counts: Array) -> Findings:
    (slope, _), covariance = np.polyfit(older, np.log(counts), 1, cov=True)
    labels = {
        "regression_mortality": "Total mortality, by regression",
        "regression_mortality_se": "Its standard error",
    }
    return Findings(
        dict(zip(labels, (-slope, math.sqrt(covariance[0, 0])), strict=True)),
        labels={name: {"long_name": text, "units": "1/year"} for name, text in labels.items()},
    )


def _doubts(beyond: float, are_counts: bool) -> list[str]:
    """`beyond` is the share of the fish that should be older than any in the sample."""
    warnings = []
    if beyond > _MISSING_OLD:
        warnings.append(
            f"About {beyond:.0%} of the fish should be older than any in the sample. If they "
            "were left out, the estimate is too high: use --last-age with the age before the last."
        )
    if not are_counts:
        warnings.append(
            "The catches are not whole numbers, so they are not the fish that were aged. There is "
            "no standard error until you give their number with --sample-size."
        )
    return warnings
