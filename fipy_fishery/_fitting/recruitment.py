"""`fit_recruitment`: recruits against spawning stock, with lognormal errors."""

import numpy as np
import xarray as xr

from .._errors import check_choice
from .._results.dataset import Findings
from .._tables.reader import Source, Table
from .._tables.request import Request
from .._types import Array, Curve
from .least_squares import Estimate, solve
from .pairing import paired, read_series
from .results import fit_result
from .samples import UNDECLARED, Where, check_rows, positive_rows, unfixed, weights_of

# How far each law lowers ln(recruits / stock), given stock / capacity.
_LAWS: dict[str, Curve] = {"beverton-holt": np.log1p, "ricker": lambda crowded: crowded}
_CONSTANT = "recruits do not rise with stock, so the curve degenerates to a constant. Try Ricker."
_PROPORTIONAL = "recruits per spawner do not fall as stock rises, so there is no capacity."


def fit_recruitment(
    data: Source,
    *,
    stock: str | None = None,
    recruits: str | None = None,
    law: str = "beverton-holt",
    where: Where | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    lag: int | None = None,
    year: str | None = None,
    stock_unit: str | None = None,
    recruits_unit: str | None = None,
    encoding: str | None = None,
) -> xr.Dataset:
    """`slope` and `capacity` of the median recruitment, in the data's own units.

    `law` may be "ricker". Recruits are paired with the stock `lag` years earlier: by default the
    age that their header gives, or else the stock in their own row. The other
    arguments are like those of `fit_growth`.
    """
    check_choice("law", law, _LAWS)
    columns = {"stock": stock, "recruits": recruits}
    given = {"stock": stock_unit, "recruits": recruits_unit}
    request = Request(
        columns, given, where, sheet, decimal, encoding, pooled=("year", "gear", "block")
    )
    table, lag = paired(read_series(data, request, year, lag), lag)
    table = positive_rows(table.complete_rows(), *columns)
    check_rows(table, "stock", 2, "recruitment")
    estimate = _estimate(table, law)
    slope, capacity = estimate.values
    findings = Findings(settings={"law": law, "lag": lag})
    for name, value, error in zip(
        ("slope", "capacity"), estimate.values, estimate.errors, strict=True
    ):
        if error > value / 2:
            findings.warnings.append(
                f"The {name} is poorly known: 1 / {name} is not distinguishable from 0."
            )
    parameters = {
        "slope": ("Recruits per unit of stock, at low stock", UNDECLARED),
        "capacity": ("Stock that sets saturation", UNDECLARED),
    }

    def curve(spawning: Array) -> Array:
        return slope * spawning * np.exp(-_LAWS[law](spawning / capacity))

    units = {role: table.unit(role) or UNDECLARED for role in columns}
    return fit_result("recruitment", table, estimate, parameters, units, curve, findings)


def _estimate(table: Table, law: str) -> Estimate:
    stock = table.values["stock"].to_numpy()
    recruits = table.values["recruits"].to_numpy()
    size = stock.max()
    success = np.log(recruits / stock)

    def implied(crowding: float) -> Array:
        """ln(slope), as each row would have it."""
        return success + _LAWS[law](crowding * stock / size)

    scanned = np.append(0.0, np.geomspace(1e-4, 1e4 * size / stock.min(), 120))
    start = float(min(scanned, key=lambda crowding: implied(crowding).var()))
    if start in (0, scanned[-1]):
        raise unfixed(table, f"{law} recruitment", _CONSTANT if start else _PROPORTIONAL)
    found = solve(
        lambda p: p[0] - implied(p[1] * start),
        [float(implied(start).mean()), 1.0],
        weights_of(table, "stock"),
    )
    if found is None or found.values[1] <= 0 or found.errors[0] > 2:
        raise unfixed(
            table,
            f"{law} recruitment",
            "the slope at low stock is unknown; smaller stocks are needed.",
        )
    slope = np.exp(found.values[0])
    capacity = size / (found.values[1] * start)
    return found.transformed([slope, capacity], [slope, -capacity / found.values[1]])
