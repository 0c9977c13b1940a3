"""`fit_maturity`: the share mature at each length, by logistic regression."""

import math
from collections.abc import Iterable

import numpy as np
import xarray as xr
from scipy.optimize import minimize
from scipy.special import expit, log_expit

from .._errors import InputError
from .._results.dataset import Findings
from .._tables.numbers import Cell, text_of, to_number
from .._tables.reader import Source, Table
from .._tables.request import Request
from .._tables.vocabulary import meaning, plain
from .least_squares import Estimate
from .results import fit_result
from .samples import UNDECLARED, Where, check_rows, positive_rows, read_fish, unfixed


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

    The column `maturity` holds words such as "mature" and "immature", or 1 and 0, or shares beside
    a count. For stages, `mature` lists those that count as mature. The other arguments are like
    those of `fit_growth`.
    """
    stages = None if mature is None else _Stages(mature)
    request = Request(
        {"length": length, "maturity": maturity},
        {"length": length_unit},
        where,
        sheet,
        decimal,
        encoding,
        meanings={"maturity": stages or _share_mature},
    )
    table = positive_rows(read_fish(data, request, number), "length")
    check_rows(table, "length", 2, "maturity")
    estimate, unit = _estimate(table), table.unit("length") or UNDECLARED
    half, most = estimate.values
    findings = stages.findings() if stages else Findings()
    if not table.values["length"].min() < half < table.values["length"].max():
        findings.warnings.append("The length at maturity lies outside the lengths measured.")
    parameters = {
        "maturity": ("Length at which half are mature", unit),
        "maturity_95": ("Length at which 95% are mature", unit),
    }
    table = table.renamed("maturity", "mature")
    return fit_result(
        "maturity",
        table,
        estimate,
        parameters,
        {"length": unit, "mature": "1"},
        lambda lengths: expit(math.log(19) * (lengths - half) / (most - half)),
        findings,
    )


def _stage(cell: Cell) -> str:
    """As text, however a number was saved."""
    number = _number(cell)
    return plain(text_of(cell)) if number is None else f"{number:g}"


def _number(cell: Cell) -> float | None:
    return next((n for mark in ".," if (n := to_number(cell, mark)) is not None), None)


def _share_mature(cell: Cell) -> float:
    word, number = meaning("maturity", plain(text_of(cell))), _number(cell)
    if word is None and (number is None or not 0 <= number <= 1):
        raise InputError(
            f"{text_of(cell)!r} is not known as mature or immature. List the values that count "
            "as mature, with commas between, in --mature."
        )
    return float(word == "mature") if word else float(number or 0.0)


class _Stages:
    """Reads a column by the list of its stages that are mature."""

    def __init__(self, mature: Iterable[object]) -> None:
        listed = [mature] if isinstance(mature, str | int) else mature
        self._mature = {_stage(str(stage)): str(stage) for stage in listed}
        self._seen: dict[str, str] = {}

    def __call__(self, cell: Cell) -> float:
        self._seen[_stage(cell)] = text_of(cell)
        return float(_stage(cell) in self._mature)

    def findings(self) -> Findings:
        absent = ", ".join(text for name, text in self._mature.items() if name not in self._seen)
        others = sorted(text for name, text in self._seen.items() if name not in self._mature)
        counted = f"These stages were counted as immature: {', '.join(others[:20])}."
        warnings = [f"No fish is of stage {absent}. {counted}"] * bool(absent)
        return Findings(warnings=warnings, notes=[counted] * (not absent))


def _estimate(table: Table) -> Estimate:
    lengths, shares = table.values["length"].to_numpy(), table.values["maturity"].to_numpy()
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
    centre, spread = lengths.mean(), lengths.std()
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
        options={"gtol": 1e-9 * fish.sum()},
    )
    (level, slope), covariance = found.x, np.linalg.inv(curvature(found.x))
    if slope < 1.96 * math.sqrt(covariance[1, 1]):
        raise unfixed(table, "maturity", "the share mature does not clearly rise with length.")
    offsets = (np.array([0.0, math.log(19)]) - level) / slope
    slopes = -spread / slope * np.column_stack((np.ones(2), offsets))
    return Estimate(centre + spread * offsets, slopes @ covariance @ slopes.T, math.nan)
