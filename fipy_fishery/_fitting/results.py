"""A fitted curve as a labelled result, with the rows that lie far from it."""

import math
from collections.abc import Callable, Mapping

import numpy as np
import xarray as xr

from .._results.dataset import Findings, finish
from .._tables.reader import Table
from .._types import Array
from .least_squares import Estimate

_ADDITIVE = ("growth", "tags")
_FAR = 6.0  # robust standard deviations


def _outliers(
    table: Table, x: str, y: str, curve: Callable[[Array], Array], additive: bool
) -> list[str]:
    """Rows far from the curve, or so far beyond the other rows that they pull it to themselves."""
    along, seen = table.values[x].to_numpy(), table.values[y].to_numpy()
    misses = seen - curve(along) if additive else np.log(seen / curve(along))
    misses = np.abs(misses - np.median(misses))
    odd = misses > _FAR * 1.48 * np.median(misses) + 1e-6 * (seen.max() if additive else 1)
    odd |= (along > 4 * np.quantile(along, 0.9)) & (x != "stock")
    lines = table.values.index[odd]
    if not lines.size:
        return []
    listing = ", ".join(map(str, lines[:8])) + f" and {lines.size - 8} more" * (lines.size > 8)
    return [f"{table.name}: these lines lie far from the rest, and may bias the fit: {listing}."]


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
    (x, x_unit), (y, y_unit) = columns.items()
    described = {
        "covariance": ("Covariance of the parameters", "1"),
        "residual_sd": (
            "Residual standard deviation",
            y_unit if kind in _ADDITIVE else "log units",
        ),
        "rows": ("Rows used", "1"),
        "rows_dropped": ("Rows left out", "1"),
        "line": ("Line of the table", "1"),
        x: (x.capitalize(), x_unit),
        y: (y.capitalize(), y_unit),
        f"curve_{x}": (x.capitalize(), x_unit),
        f"curve_{y}": (f"Fitted {y}", y_unit),
    }
    for (name, (meaning, unit)), value, error in zip(
        parameters.items(), estimate.values, estimate.errors, strict=True
    ):
        findings.values |= {name: value, f"{name}_se": error}
        described |= {name: (meaning, unit), f"{name}_se": (f"{meaning}: standard error", unit)}
    along = np.linspace(table.values[x].min() * (kind != "recruitment"), table.values[x].max(), 200)
    findings.values |= {
        "covariance": (("parameter", "other_parameter"), estimate.covariance),
        "residual_sd": estimate.residual_sd,
        "rows": len(table.values),
        "rows_dropped": sum(table.dropped.values()),
        x: ("line", table.values[x].to_numpy()),
        y: ("line", table.values[y].to_numpy()),
        f"curve_{y}": (f"curve_{x}", curve(along)),
    }
    names = list(parameters)
    findings.coords |= {"parameter": names, "other_parameter": names, f"curve_{x}": along}
    findings.coords["line"] = table.values.index.to_numpy()
    findings.labels |= {
        n: {"long_name": text, "units": unit} for n, (text, unit) in described.items()
    }
    findings.settings["source"] = table.name
    if math.isfinite(estimate.residual_sd):
        findings.warnings += _outliers(table, x, y, curve, additive=kind in _ADDITIVE)
    else:  # counts and shares have no such scatter
        del findings.values["residual_sd"]
    if "number" in table.columns:
        findings.values["fish"] = table.values["number"].sum()
        findings.labels["fish"] = {"long_name": "Fish counted", "units": "1"}
    if "length" in table.columns:
        findings.settings["length_kind"] = table.columns["length"].heading.length_kind
    said = table.remarks()
    findings.notes, findings.warnings = (
        said.notes + findings.notes,
        said.warnings + findings.warnings,
    )
    return finish(f"fit_{kind}", None, findings)
