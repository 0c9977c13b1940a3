"""A fitted curve as a labelled result, with the rows that lie far from it."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from .._errors import listed
from .._numbers import ALMOST_ZERO
from .._results.dataset import Findings, finish
from .._tables.numbers import text_of
from .._tables.reader import Table
from .._types import Array
from .evidence import describes_the_fish, is_calendar, shifting_labels
from .least_squares import Estimate
from .understood import understood

_ADDITIVE = ("growth", "tags")
_FAR = 6.0  # robust standard deviations
_MEDIAN_TO_SD = 1.48  # of a normal curve's misses
_EXACT = 1e-6  # share, within which synthetic data fit
_FAR_ALONG = 4  # times the age or length that nine fish in ten are under
_CURVE_POINTS = 200


def _outliers(
    table: Table, x: str, y: str, curve: Callable[[Array], Array], additive: bool
) -> list[str]:
    """Rows far from the curve, or so far beyond the other rows that they pull it to themselves."""
    along = table.values[x].to_numpy()
    seen = table.values[y].to_numpy()
    misses = seen - curve(along) if additive else np.log(seen / curve(along))
    misses = np.abs(misses - np.median(misses))
    odd = misses > _FAR * _MEDIAN_TO_SD * np.median(misses) + _EXACT * (
        seen.max() if additive else 1
    )
    if x != "stock":  # which may well vary so much
        odd |= along > _FAR_ALONG * np.quantile(along, 0.9)
    lines = table.values.index[odd]
    if not lines.size:
        return []
    return [
        f"{table.name}: these lines lie far from the rest, and may bias the fit: {listed(lines)}."
    ]


def _mixed_groups(table: Table, x: str, y: str, curve: Callable[[Array], Array]) -> list[str]:
    """Sites and seasons are often pooled on purpose for a curve, so this only warns."""
    expected = np.maximum(curve(table.values[x].to_numpy()), ALMOST_ZERO)
    misses = table.values[y].to_numpy() / expected if y != "growth" else table.values[y] - expected
    warnings = []
    for place, header in table.spare().items():
        if place in table.body.settled or describes_the_fish(header) or is_calendar(table, place):
            continue
        if labels := shifting_labels(table.cells(place), np.asarray(misses), np.ones(misses.size)):
            warnings.append(
                f"{table.name}: the rows differ with {header!r}, and were pooled. For one group "
                f'alone, use --where "{header}={text_of(labels[0])}".'
            )
    return warnings


def fit_result(
    kind: str,
    table: Table,
    estimate: Estimate,
    parameters: Mapping[str, tuple[str, str]],
    columns: Mapping[str, str],
    curve: Callable[[Array], Array],
    findings: Findings,
) -> xr.Dataset:
    """`parameters` gives long names and units, and `columns` the units of x and of y."""
    findings = (
        findings | _estimates(estimate, parameters) | _data_and_curve(kind, table, columns, curve)
    )
    if math.isfinite(estimate.residual_sd):  # counts and shares have no such scatter
        x, y = columns
        unit = columns[y] if kind in _ADDITIVE else "log units"
        findings |= _described(
            {"residual_sd": (estimate.residual_sd, "Residual standard deviation", unit)}
        )
        findings.warnings += _outliers(table, x, y, curve, additive=kind in _ADDITIVE)
        findings.warnings += _mixed_groups(table, x, y, curve)
    said = table.remarks()
    return finish(
        f"fit_{kind}",
        None,
        Findings(warnings=said.warnings, notes=said.notes) | findings | _account(table),
    )


def _described(items: Mapping[str, tuple[Any, str, str]]) -> Findings:
    """Findings from each variable's value, long name and unit."""
    return Findings(
        {name: value for name, (value, _, _) in items.items()},
        labels={
            name: {"long_name": text, "units": unit} for name, (_, text, unit) in items.items()
        },
    )


def _estimates(estimate: Estimate, parameters: Mapping[str, tuple[str, str]]) -> Findings:
    axes = ("parameter", "other_parameter")
    findings = Findings(coords={axis: list(parameters) for axis in axes})
    for (name, (meaning, unit)), value, error in zip(
        parameters.items(), estimate.values, estimate.errors, strict=True
    ):
        findings |= _described(
            {
                name: (value, meaning, unit),
                f"{name}_se": (error, f"{meaning}: standard error", unit),
            }
        )
    return findings | Findings({"covariance": (axes, estimate.covariance)})


def _data_and_curve(
    kind: str, table: Table, columns: Mapping[str, str], curve: Callable[[Array], Array]
) -> Findings:
    (x, x_unit), (y, y_unit) = columns.items()
    first = 0.0 if kind == "recruitment" else table.values[x].min()
    along = np.linspace(first, table.values[x].max(), _CURVE_POINTS)
    # A variable that is named after its dimension becomes that axis.
    return _described(
        {
            "line": (("line", table.values.index.to_numpy()), "Line of the table", "1"),
            x: (("line", table.values[x].to_numpy()), x.capitalize(), x_unit),
            y: (("line", table.values[y].to_numpy()), y.capitalize(), y_unit),
            f"curve_{x}": ((f"curve_{x}", along), x.capitalize(), x_unit),
            f"curve_{y}": ((f"curve_{x}", curve(along)), f"Fitted {y}", y_unit),
        }
    )


def _account(table: Table) -> Findings:
    counts = {
        "rows": (len(table.values), "Rows used", "1"),
        "rows_dropped": (sum(table.dropped.values()), "Rows left out", "1"),
    }
    if counted := [name for name in ("number", "catch") if name in table.values]:
        counts["fish"] = table.values[counted[0]].sum(), "Fish counted", "1"
    findings = _described(counts) | Findings(
        settings={"source": table.name, "understood": understood(table)}
    )
    if "length" in table.columns:
        findings.settings["length_kind"] = table.columns["length"].heading.length_kind
    return findings
