"""`fit_catch_curve`: total mortality from the fall in numbers with age.

Chapman and Robson's estimator, with the correction for bias and the allowance for scatter that
Smith and others (2012), North American Journal of Fisheries Management 32: 956-967, recommend.
"""

import math
from dataclasses import replace

import numpy as np
import xarray as xr

from .. import _arguments
from .._errors import InputError
from .._results.dataset import Findings
from .._tables.reader import Source, Table
from .._tables.request import Request
from .._types import Array
from .growth import ages_in_years
from .least_squares import Estimate
from .results import fit_result
from .samples import Where, read_fish, unfixed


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
) -> xr.Dataset:
    """`total_mortality` by Chapman and Robson, with `regression_mortality` beside it.

    The table has one fish a row, or a catch at each age. Ages from `first_age`, by default the
    commonest, to `last_age` are used. The other arguments are like those of `fit_growth`.
    """
    request = Request(
        {"age": age}, {"age": age_unit}, where, sheet, decimal, encoding, count_names=("catch",)
    )
    table = read_fish(data, request, number)
    is_cut = any(rows for why, rows in table.dropped.items() if "plus group" in why)
    table = _by_age(ages_in_years(table))
    ages, fish = table.values["age"].to_numpy(), table.values["catch"].to_numpy()
    first = ages[fish.argmax()] if first_age is None else _arguments.number("first_age", first_age)
    last = ages[-1] if last_age is None else _arguments.number("last_age", last_age)
    used = (ages >= first) & (ages <= last)
    if used.sum() < 3:
        raise unfixed(table, "mortality", f"three ages with fish are needed from age {first:g} on.")
    older, counts = ages[used] - ages[used][0], fish[used]
    estimate, findings = _chapman_robson(older, counts), _regression(older, counts)
    rate = estimate.values[0]
    findings.notes.append(
        f"Used ages {ages[used][0]:g} to {ages[used][-1]:g}, taking recruitment and mortality as "
        "constant and those ages as equally easy to catch."
    )
    findings.warnings += _doubts(rate, older[-1], counts, is_cut or last < ages[-1])
    findings.values["used"] = "line", used
    findings.labels["used"] = {"long_name": "The age is in the fit", "units": "1"}
    start = counts.sum() / np.exp(-rate * np.arange(older[-1] + 1)).sum()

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


def _by_age(table: Table) -> Table:
    values = table.values
    if "number" not in table.columns and values["age"].is_unique:
        raise InputError(
            f"{table.name}: each age comes once, so name the column of catches with --number."
        )
    if np.ptp(parts := values["age"].round(6) % 1) > 1e-6:
        table.said.notes.append(f"{table.name}: rounded the ages down to whole years.")
        parts = 0.0
    totals = (
        values.assign(age=values["age"].round(6) // 1 + parts, catch=values.get("number", 1.0))
        .groupby("age")["catch"]
        .sum()
    )
    columns = {"age": table.columns["age"]}
    table.said.notes.append(table.account())
    return replace(
        table,
        values=totals.reset_index().rename(index=lambda row: row + 1),
        columns=columns,
        is_summary=True,
    )


def _chapman_robson(older: Array, counts: Array) -> Estimate:
    fish, years = counts.sum(), older @ counts
    survival = years / (fish + years - 1)
    rate = -math.log(survival) - (fish - 1) * (fish - 2) / (fish * (years + 1) * (fish + years - 1))
    expected = fish * (1 - survival) * survival ** np.arange(older[-1] + 1)
    seen = np.bincount(older.round().astype(int), counts)
    scatter = ((seen - expected) ** 2 / expected)[expected >= 1].sum() / max(
        (expected >= 1).sum() - 1, 1
    )
    variance = math.expm1(-rate) ** 2 / (fish * math.exp(-rate)) * max(scatter, 1.0)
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


def _doubts(rate: float, oldest: float, counts: Array, is_cut: bool) -> list[str]:
    warnings = []
    if (beyond := math.exp(-rate * (oldest + 1))) > (0.02 if is_cut else 0.1):
        warnings.append(
            f"About {beyond:.0%} of the fish should be older than the last age used. Without "
            "them Chapman and Robson's estimate is too high; prefer the regression."
        )
    if (counts % 1).any():
        warnings.append(
            "The catches are not whole numbers, so they are not the fish that were aged, and "
            "the standard error may be far off."
        )
    return warnings
