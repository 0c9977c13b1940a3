"""`fit_weight`: weight at length, with lognormal errors."""

import numpy as np
import xarray as xr

from .._case.doubts import impossible_fish
from .._errors import InputError
from .._results.dataset import Findings
from .._tables.reader import Source, Table, whole_body
from .._tables.request import Request
from .least_squares import solve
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
from .understood import check_the_reading

_LEAST_USUAL_EXPONENT = 2.5
_MOST_USUAL_EXPONENT = 3.6
_CLEARLY_BETTER = 0.7  # share of the scatter
_MOST_LOG_COEFFICIENT = 200  # beyond it, weights overflow


def fit_weight(
    data: Source,
    *,
    length: str | None = None,
    weight: str | None = None,
    where: Where | None = None,
    length_unit: str | None = None,
    weight_unit: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    number: str | None = None,
    encoding: str | None = None,
) -> xr.Dataset:
    """`coefficient` and `exponent` of the median weight, with no bias correction.

    The arguments are like those of `fit_growth`.
    """
    columns = {"length": length, "weight": weight}
    given = {"length": length_unit, "weight": weight_unit}
    request = Request(columns, given, where, sheet, decimal, encoding, optional={"number": number})
    return Fitter(_fit, ("exponent", "coefficient")).settled(whole_body(data, request), request)


def _fit(table: Table) -> xr.Dataset:
    columns = ("length", "weight")
    table = positive_rows(measured_fish(table), *columns)
    check_rows(table, "length", 2, "weight")
    _check_weights_are_of_one_fish(table)
    units = {role: table.unit(role) or UNDECLARED for role in columns}
    x, y = np.log(table.values[list(columns)].to_numpy().T)
    found = solve(
        lambda p: p[0] + p[1] * x - y, [float(np.mean(y - 3 * x)), 3.0], weights_of(table, "length")
    )
    if (
        found is None
        or found.values[1] <= 2 * found.errors[1]
        or abs(found.values[0]) > _MOST_LOG_COEFFICIENT
    ):
        raise unfixed(
            table, "weight", "weight does not clearly rise with length. Check the columns."
        )
    coefficient = np.exp(found.values[0])
    exponent = found.values[1]
    findings = Findings()
    if not _LEAST_USUAL_EXPONENT <= exponent <= _MOST_USUAL_EXPONENT:
        findings.warnings.append(
            f"The exponent is {exponent:.3g}; for fish it is near 3. {check_the_reading(table)}"
        )
    typical = float(table.values["length"].median())
    heft = coefficient * typical**exponent
    if impossible_fish(typical, heft, *units.values()):
        findings.warnings.append(
            f"A fish of {typical:.3g} {units['length']} weighs {heft:.3g} "
            f"{units['weight']} here, which no fish does. Check the units."
        )
    return fit_result(
        "weight",
        table,
        found.transformed([coefficient, exponent], [coefficient, 1.0]),
        {"coefficient": ("Weight at unit length", units["weight"]), "exponent": ("Exponent", "1")},
        units,
        lambda lengths: coefficient * lengths**exponent,
        findings,
    )


def _check_weights_are_of_one_fish(table: Table) -> None:
    """Beside a count, a weight may be that of all the row's fish together."""
    if "number" not in table.columns or table.values["number"].nunique() < 2:
        return
    logs = np.log(table.values)
    shortfall = logs["weight"] - 3 * logs["length"]
    if (shortfall - logs["number"]).std() < _CLEARLY_BETTER * shortfall.std():
        raise InputError(
            f"{table.name}: {table.columns['weight'].header!r} rises with the count in "
            f"{table.columns['number'].header!r}, so it seems to be for all the fish in a row. "
            "Give the weight of one fish."
        )
