"""`fit_growth`: length at age, with additive errors."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from .._case.doubts import growth_doubts
from .._errors import InputError, check_choice
from .._numbers import ROUND_OFF
from .._results.dataset import Findings
from .._tables.reader import Source, Table, whole_body
from .._tables.request import Request
from .._tables.units import factor
from .._types import Array, Curve
from .by_sex import fit_each_sex, sex_of
from .least_squares import Estimate, solve
from .readings import Fitter
from .results import fit_result
from .samples import (
    UNDECLARED,
    Where,
    check_rows,
    measured_fish,
    positive_rows,
    unfixed,
    weights_of,
)

# Each law as a share of l_inf, given exp(-k (age - t0)).
_LAWS = {"von-bertalanffy": lambda rest: 1 - rest, "gompertz": lambda rest: np.exp(-rest)}
_RUNS_AWAY = (
    "lengths do not level off with age, so the asymptotic length runs away. Older fish are needed."
)
_LEVEL = "lengths do not rise with age, so k is unknown. Younger fish are needed."


_FAR_BEYOND = 1.5  # times the longest fish
_SLOWEST_K = 0.04  # a year; ages in months give less
_SLOW_K = 0.1
_LEAST_SCANNED = 1e-3  # k times the span of ages
_MOST_YEARS = 500  # that any fish lives
_LONG_LIFE = 35  # years
_FARTHEST_L_INF = 20  # times the longest fish
_FARTHEST_LOG_L_INF = 5  # its logarithm, for a first guess


def fit_growth(
    data: Source,
    *,
    age: str | None = None,
    length: str | None = None,
    law: str = "von-bertalanffy",
    where: Where | None = None,
    length_unit: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    age_unit: str | None = None,
    number: str | None = None,
    encoding: str | None = None,
    spread: bool = False,
    by_sex: bool = False,
    sex: str | None = None,
) -> xr.Dataset:
    """`l_inf`, `k` and `t0`, with standard errors and covariance, from a file or DataFrame.

    `age` and `length` name the columns where usual names do not. `where` keeps the rows in which
    each named column has the given value. `law` may be "gompertz". A unit that is given beats the
    header's. `number` names a column that counts the fish in each row, or is "none".
    With `spread`, `cv` is the scatter of lengths about the curve, as a share of the curve.
    `by_sex` fits each sex of the column `sex`. The plain names are then the females', and those
    that start with `sex_` hold both.
    """
    check_choice("law", law, _LAWS)
    columns = {"age": age, "length": length}
    if by_sex:
        columns["sex"] = sex
    elif sex is not None:
        raise InputError("The column of sexes is used only for a fit by sex. Ask for that too.")
    units = {"age": age_unit, "length": length_unit}
    request = Request(
        columns,
        units,
        where,
        sheet,
        decimal,
        encoding,
        optional={"number": number},
        may_be_wide=not by_sex,
        meanings={"sex": sex_of},
    )
    fit = partial(_fit, law=law, spread=spread)
    fitter = Fitter(partial(fit_each_sex, fit=fit) if by_sex else fit, ("l_inf", "k"))
    return fitter.settled(whole_body(data, request), request)


def _fit(table: Table, law: str, spread: bool) -> xr.Dataset:
    table = _in_years(measured_fish(table))
    unit = table.unit("length") or UNDECLARED
    estimate = _estimate(table, law)
    l_inf, k, t0 = estimate.values
    findings = Findings(
        settings={"law": law}, warnings=_doubts(table, l_inf, k) + growth_doubts(l_inf, unit, k)
    )
    parameters = {
        "l_inf": ("Asymptotic length", unit),
        "k": ("Growth coefficient", "1/year"),
        "t0": ("Age at length 0" if law == "von-bertalanffy" else "Age of fastest growth", "year"),
    }

    def curve(ages: Array) -> Array:
        return l_inf * _LAWS[law](np.exp(-k * (ages - t0)))

    findings |= _spread(table, curve) if spread else Findings()
    return fit_result(
        "growth", table, estimate, parameters, {"age": "year", "length": unit}, curve, findings
    )


def _spread(table: Table, curve: Curve) -> Findings:
    ages = table.values["age"].to_numpy()
    weights = weights_of(table, "age")
    if table.values["age"].is_unique and "number" in table.columns:
        raise unfixed(table, "spread", "the rows are means by age. Single fish are needed.")
    squares = weights.of_rows * (table.values["length"].to_numpy() - curve(ages)) ** 2
    sizes = weights.of_rows * curve(ages) ** 2
    freedom = weights.observations - 3
    cv = math.sqrt(squares.sum() / sizes.sum() * weights.observations / freedom)
    # Large fish count for more, so the sample is worth fewer fish than it has.
    worth = sizes.sum() ** 2 / (sizes**2 / weights.of_rows).sum()
    return Findings(
        {"cv": cv, "cv_se": cv / math.sqrt(2 * min(worth, freedom))},
        notes=["Errors of ageing and measuring, and ages in whole years, all inflate the spread."],
        labels={
            "cv": {"long_name": "Spread of length at age (CV)", "units": "1"},
            "cv_se": {"long_name": "Standard error of the spread", "units": "1"},
        },
    )


def _in_years(table: Table) -> Table:
    table = positive_rows(ages_in_years(table), "length")
    check_rows(table, "age", 3, "growth")
    return table


def ages_in_years(table: Table) -> Table:
    table = table.without(table.values["age"] < 0, "with a negative age")
    if unit := table.unit("age"):
        ages = table.values["age"] * factor("time", unit, "year")
        table = replace(table, values=table.values.assign(age=ages))
    if table.values["age"].max() > _MOST_YEARS:
        raise InputError(
            f"{table.name}: ages reach {table.values['age'].max():g} years. If they are in days, "
            "weeks or months, say so with --age-unit."
        )
    return table


def far_l_inf_warning(l_inf: float, longest: float) -> list[str]:
    if l_inf <= _FAR_BEYOND * longest:
        return []
    return [
        "The asymptotic length is far above the longest fish measured, so it rests on the law's "
        "shape."
    ]


def _doubts(table: Table, l_inf: float, k: float) -> list[str]:
    warnings = far_l_inf_warning(l_inf, table.values["length"].max())
    oldest = table.values["age"].max()
    if table.unit("age") is None and (k < _SLOWEST_K or (k < _SLOW_K and oldest > _LONG_LIFE)):
        warnings.append(
            f"Ages were taken as years: the fish live to {oldest:g}, with a growth coefficient of "
            f"only {k:.2g} a year. If ages are in months, weeks or days, say so with --age-unit."
        )
    return warnings


def _estimate(table: Table, law: str) -> Estimate:
    ages = table.values["age"].to_numpy()
    lengths = table.values["length"].to_numpy()
    size = lengths.max()

    def residuals(p: Array) -> Array:
        return p[0] * _LAWS[law](np.exp(-p[1] * (ages - p[2]))) - lengths / size

    found = solve(residuals, _start(table, ages, lengths / size, law), weights_of(table, "age"))
    if (
        found is None
        or found.values[0] > _FARTHEST_L_INF
        or found.errors[0] > 0.5 * found.values[0]
    ):
        raise unfixed(table, "growth", _RUNS_AWAY)
    if found.errors[1] > found.values[1]:
        raise unfixed(
            table, "growth", "the standard error of k exceeds k. A wider range of ages is needed."
        )
    scaled = found.transformed(found.values * [size, 1, 1], [size, 1, 1])
    return replace(scaled, residual_sd=found.residual_sd * size)


def _start(table: Table, ages: Array, lengths: Array, law: str) -> list[float]:
    """For a given k the law is a straight line in exp(-k age), so a scan of k finds the start."""
    target = np.log(lengths) if law == "gompertz" else lengths
    youngest = ages.min()
    rates = np.geomspace(_LEAST_SCANNED, 100, 60) / np.ptp(ages)
    fits = []
    for k in rates:
        line = np.stack((np.ones(ages.size), -np.exp(-k * (ages - youngest))), axis=1)
        weights = np.linalg.lstsq(line, target)[0]
        fits.append((float(np.sum((line @ weights - target) ** 2)), k, *weights))
    _, k, level, rise = min(fits)
    if rise <= ROUND_OFF or k == rates[-1]:
        raise unfixed(table, "growth", _LEVEL)
    if k == rates[0] or (law == "gompertz" and level > _FARTHEST_LOG_L_INF):
        raise unfixed(table, "growth", _RUNS_AWAY)
    if law == "gompertz":
        return [np.exp(level), k, youngest + np.log(rise) / k]
    return [level, k, youngest + np.log(rise / level) / k]
