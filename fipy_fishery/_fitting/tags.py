"""`fit_tags`: von Bertalanffy growth from fish measured twice, by Fabens' method."""

from dataclasses import replace

import numpy as np
import xarray as xr

from .._case.doubts import growth_doubts
from .._results.dataset import Findings
from .._tables.reader import Source, Table, whole_body
from .._tables.request import Request
from .._tables.units import factor
from .._types import Array
from .growth import far_l_inf_warning
from .least_squares import Estimate, solve
from .liberty import earlier_times, with_dates, with_years_at_liberty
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


def fit_tags(
    data: Source,
    *,
    tagged: str | None = None,
    recaptured: str | None = None,
    time: str | None = None,
    where: Where | None = None,
    length_unit: str | None = None,
    time_unit: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    first_time: str | None = None,
) -> xr.Dataset:
    """`l_inf` and `k` from the lengths when `tagged` and `recaptured`, and the `time` between.

    Those three name the columns where usual names do not. With `first_time`, the column of the
    date or time of tagging, `time` is that of recapture; two columns of dates need no naming. The
    other arguments are like those of `fit_growth`.
    """
    columns = {"tagged": tagged, "recaptured": recaptured, "time": time}
    units = {"tagged": length_unit, "recaptured": length_unit, "time": time_unit}
    request = Request(
        columns, units, where, sheet, decimal, encoding, optional={"first_time": first_time}
    )
    whole = whole_body(data, request)
    fitter = Fitter(_fit, ("k", "l_inf"), own_doubts=earlier_times)
    return fitter.settled(whole, with_dates(whole, request))


def _fit(table: Table) -> xr.Dataset:
    table = positive_rows(
        with_years_at_liberty(measured_fish(table)), "tagged", "recaptured", "time"
    )
    unit = table.unit("tagged") or table.unit("recaptured") or UNDECLARED
    first = table.values["tagged"].to_numpy()
    years = table.values["time"].to_numpy()
    growth = (
        table.values["recaptured"].to_numpy()
        * factor("length", table.unit("recaptured") or unit, unit)
        - first
    )
    check_rows(table, "tagged", 2, "growth")
    estimate = _estimate(table, first, growth, years)
    l_inf, k = estimate.values
    findings = Findings(
        settings={
            "law": "von-bertalanffy",
            "length_kind": table.columns["tagged"].heading.length_kind,
        },
        warnings=growth_doubts(l_inf, unit, k) + far_l_inf_warning(l_inf, (first + growth).max()),
        notes=[
            "Where fish differ much in growth, Fabens' method puts the asymptotic length too "
            "high and the growth coefficient too low."
        ],
    )
    # Each fish's growth is shown as that of one year, so that one line serves for all.
    yearly = growth + (l_inf - first) * (np.exp(-k * years) - np.exp(-k))
    shown = replace(
        table,
        values=table.values.assign(length=first, growth=yearly),
    )
    parameters = {"l_inf": ("Asymptotic length", unit), "k": ("Growth coefficient", "1/year")}
    return fit_result(
        "tags",
        shown,
        estimate,
        parameters,
        {"length": unit, "growth": unit},
        lambda lengths: (l_inf - lengths) * -np.expm1(-k),
        findings,
    )


def _estimate(table: Table, first: Array, growth: Array, years: Array) -> Estimate:
    size = first.max()
    slope, level = np.polyfit(first / size, growth / size / years, 1)
    found = None
    if slope < 0 < level:
        found = solve(
            lambda p: (p[0] - first / size) * -np.expm1(-p[1] * years) - growth / size,
            [-level / slope, -slope],
            weights_of(table, "tagged"),
        )
    if found is None or found.values.min() <= 0 or found.errors[0] > 0.5 * found.values[0]:
        raise unfixed(
            table,
            "growth",
            "growth does not clearly slow with length. A wider range of lengths is needed.",
        )
    return replace(
        found.transformed(found.values * [size, 1], [size, 1]), residual_sd=found.residual_sd * size
    )
