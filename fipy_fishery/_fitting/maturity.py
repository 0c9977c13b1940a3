"""`fit_maturity`: the share mature at each length, by logistic regression."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr
from scipy.optimize import minimize
from scipy.special import chdtrc, expit, log_expit

from .._errors import InputError
from .._numbers import LOGIT_95, ROUND_OFF
from .._results.dataset import Findings
from .._tables.reader import Source, Table, whole_body
from .._tables.request import Request
from .least_squares import Estimate
from .readings import Fitter
from .results import fit_result
from .samples import UNDECLARED, Where, check_rows, measured_fish, positive_rows, unfixed
from .stages import Stages, amount_mature, as_shares
from .understood import check_the_reading

_STRETCHES = 10
_BY_CHANCE = 1e-3  # how rarely a misfit may be luck
_NOTABLE_MISFIT = 0.1  # in the share that is mature
_STANDARD_ERRORS = 1.96  # of a 95% range


def fit_maturity(
    data: Source,
    *,
    length: str | None = None,
    maturity: str | None = None,
    mature: Iterable[object] | None = None,
    where: Where | None = None,
    length_unit: str | None = None,
    number: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> xr.Dataset:
    """The lengths `maturity` and `maturity_95`, at which 50% and 95% of fish are mature.

    The column `maturity` holds words such as "mature" and "immature", or 1 and 0, or the share or
    number mature beside a count. For stages, `mature` lists those that count as mature. The other
    arguments are like those of `fit_growth`.
    """
    stages = None if mature is None else Stages(mature)
    request = Request(
        {"length": length, "maturity": maturity},
        {"length": length_unit},
        where,
        sheet,
        decimal,
        encoding,
        optional={"number": number},
        meanings={"maturity": stages or amount_mature},
    )
    fitter = Fitter(partial(_fit, stages=stages), ("maturity",), ("number", "immature"))
    return fitter.settled(whole_body(data, request), request)


def _fit(table: Table, stages: Stages | None) -> xr.Dataset:
    table = stages.checked(table) if stages else as_shares(table)
    table = positive_rows(measured_fish(table), "length")
    check_rows(table, "length", 2, "maturity")
    estimate = _estimate(table)
    unit = table.unit("length") or UNDECLARED
    half, most = estimate.values
    findings = stages.findings(table, half) if stages else Findings()
    findings.warnings += _misfit_warning(table, half, most, unit)
    if not table.values["length"].min() < half < table.values["length"].max():
        findings.warnings.append(
            f"The length at maturity lies outside the lengths measured. {check_the_reading(table)}"
        )
    parameters = {
        "maturity": ("Length at which half are mature", unit),
        "maturity_95": ("Length at which 95% are mature", unit),
    }
    table = replace(table, values=table.values.rename(columns={"maturity": "mature"}))
    return fit_result(
        "maturity",
        table,
        estimate,
        parameters,
        {"length": unit, "mature": "1"},
        lambda lengths: expit(LOGIT_95 * (lengths - half) / (most - half)),
        findings,
    )


def _misfit_warning(table: Table, half: float, most: float, unit: str) -> list[str]:
    """A warning by Hosmer and Lemeshow's test, on stretches of length with like numbers of fish."""
    rows = table.values.assign(fish=table.values.get("number", 1.0)).sort_values("length")
    fitted = expit(LOGIT_95 * (rows["length"] - half) / (most - half))
    ending = rows["fish"].groupby(rows["length"]).sum().cumsum() / rows["fish"].sum()
    stretch = np.ceil(_STRETCHES * rows["length"].map(ending).to_numpy() - ROUND_OFF)
    amounts = {"seen": rows["maturity"], "expected": fitted, "length": rows["length"], "fish": 1.0}
    sums = rows.assign(**amounts)[list(amounts)].mul(rows["fish"], axis=0).groupby(stretch).sum()
    seen, expected, lengths = (sums[name] / sums["fish"] for name in ("seen", "expected", "length"))
    variances = (expected * (1 - expected)).clip(lower=1 / sums["fish"]) / sums["fish"]
    by_chance = chdtrc(max(len(sums) - 2, 1), ((seen - expected) ** 2 / variances).sum())
    if by_chance > _BY_CHANCE or (seen - expected).abs().max() < _NOTABLE_MISFIT:
        return []
    crossing = np.interp(0.5, np.maximum.accumulate(seen.to_numpy()), lengths)
    named = "" if unit == UNDECLARED else f" {unit}"
    return [
        f"The curve fits poorly: the sample itself is half mature at about {crossing:.3g}{named}, "
        f"and {seen.iloc[-1]:.0%} of its longest fish are mature. Resting adults may have been "
        "counted as immature. Look at the figure."
    ]


def _estimate(table: Table) -> Estimate:
    lengths = table.values["length"].to_numpy()
    shares = table.values["maturity"].to_numpy()
    if (shares % 1).any() and "number" not in table.columns:
        raise InputError(
            f"{table.name}: shares mature need the count of fish in each row. Name it with "
            "--number."
        )
    fish = table.values["number"].to_numpy() if "number" in table.columns else np.ones(lengths.size)
    if not (shares > 0).any() or not (shares < 1).any():
        raise unfixed(table, "maturity", "both mature and immature fish are needed.")
    if lengths[shares < 1].max() <= lengths[shares > 0].min():
        raise unfixed(
            table,
            "maturity",
            f"every fish up to {lengths[shares < 1].max():g} is immature and every fish from "
            f"{lengths[shares > 0].min():g} is mature, so the curve has no slope. Type a length "
            "between them into fertility.maturity.",
        )
    centre = lengths.mean()
    spread = lengths.std()
    design = np.column_stack((np.ones(lengths.size), (lengths - centre) / spread))

    def curvature(line: np.ndarray) -> np.ndarray:
        return design.T * (fish * expit(design @ line) * expit(-design @ line)) @ design

    found = minimize(
        lambda line: (
            -fish @ (shares * log_expit(design @ line) + (1 - shares) * log_expit(-design @ line))
        ),
        np.zeros(2),
        jac=lambda line: design.T @ (fish * (expit(design @ line) - shares)),
        hess=curvature,
        method="trust-exact",
        options={"gtol": ROUND_OFF * fish.sum()},
    )
    (level, slope) = found.x
    covariance = np.linalg.inv(curvature(found.x))
    if slope < _STANDARD_ERRORS * math.sqrt(covariance[1, 1]):
        raise unfixed(table, "maturity", "the share mature does not clearly rise with length.")
    offsets = (np.array([0.0, LOGIT_95]) - level) / slope
    slopes = -spread / slope * np.column_stack((np.ones(2), offsets))
    return Estimate(centre + spread * offsets, slopes @ covariance @ slopes.T, math.nan)
