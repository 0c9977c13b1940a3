"""`convergence`: how a run's answer changes as the mesh or the time step is refined."""

import math
from collections.abc import Iterable

import numpy as np
import xarray as xr

from .._arguments import count, number
from .._case.load import CaseSource
from .._case.rule import Rule
from .._errors import InputError
from .._laws.completion import complete
from .._numerics import extrapolate, root
from .._problem.problem import problem_for
from .._problem.sizes import first_cells
from .._results.dataset import Findings, along, finish, rule_setting
from .._solvers.engines import check_engine
from .._solvers.resolution import MAX_CELLS, MIN_CELLS
from .._solvers.schemes import scheme_named
from .._types import Array

_LEAST_ORDER = 0.01


def convergence(
    case: CaseSource,
    threshold: float | None = None,
    *,
    cells: Iterable[int] | int | None = None,
    courants: Iterable[float] | None = None,
    scheme: str = "limited",
    engine: str | None = None,
    rule: Rule | None = None,
) -> xr.Dataset:
    """Revenue along "cells", or along "courant" on one mesh, with its observed order.

    Each order comes from three successive runs, so no exact answer is needed. `revenue_limit`
    extrapolates the last two at the scheme's own order.
    """
    problem = problem_for(case)
    method = scheme_named(scheme)
    engine = problem.engine(engine, method)
    full = complete(problem.case, rule, threshold)
    if full.threshold is None:
        raise InputError(
            "Without a threshold nothing is earned. Give one, or set harvest.threshold."
        )
    name, levels = _levels(first_cells(problem, full), cells, courants)
    meshes = [problem.resolution(n, method, courant, full.fishing_rate) for n, courant in levels]
    check_engine(method, engine, problem.discretise(meshes[-1], full).steps)
    ledgers = [problem.run(resolution, full, engine) for resolution in meshes]
    revenue = np.array([ledger.totals.revenue for ledger in ledgers])
    steps = np.array([ledger.on_mesh.calendar.dt.mean() for ledger in ledgers])
    sizes = (
        steps if name == "courant" else np.array([1 / resolution.cells for resolution in meshes])
    )
    order = method.order_in_time if name == "courant" else method.order
    limit = extrapolate(revenue[-2], revenue[-1], sizes[-2] / sizes[-1], order)
    columns = {
        "revenue": revenue,
        "revenue_error": np.abs(revenue - limit),
        "observed_order": _orders(sizes, revenue),
        "final_crowding": [ledger.history.crowding[-1] for ledger in ledgers],
        "final_population": [ledger.fish[-1].sum() for ledger in ledgers],
        "time_step": steps,
    }
    findings = Findings(
        along(name, columns) | {"revenue_limit": limit, "threshold": full.threshold},
        {name: [getattr(resolution, name) for resolution in meshes]},
        {"engine": engine, "scheme": scheme, "cells": meshes[-1].cells, "order": order}
        | rule_setting(full),
    )
    return finish("convergence", problem.case, findings)


def _levels(
    usual: int, cells: Iterable[int] | int | None, courants: Iterable[float] | None
) -> tuple[str, list[tuple[int, float | None]]]:
    if cells is None:
        cells = usual if courants is not None else [usual // 2 * 2**i for i in range(5)]
    given = cells if isinstance(cells, Iterable) else [cells]
    meshes = sorted({count("cells", n, MIN_CELLS, MAX_CELLS) for n in given})
    levels: list[tuple[int, float | None]] = [(n, None) for n in meshes]
    if courants is not None:
        if len(meshes) != 1:
            raise InputError("Vary the cells or the Courant number, not both.")
        numbers = {number("courant", courant) for courant in courants}
        levels = [(meshes[0], courant) for courant in sorted(numbers, reverse=True)]
    if len(levels) < 3:
        raise InputError("An observed order needs at least three meshes or Courant numbers.")
    return "cells" if courants is None else "courant", levels


def _orders(sizes: Array, values: Array) -> list[float]:
    return [math.nan] * 2 + [
        _order(sizes[i : i + 3], values[i : i + 3]) for i in range(sizes.size - 2)
    ]


def _order(sizes: Array, values: Array) -> float:
    """The p for which the three values fit a + b size^p. NaN if they are not monotone."""
    first, second = np.diff(values)

    def misfit(order: float) -> float:
        coarse, fine = np.diff((sizes / sizes[0]) ** order)
        return first * fine - second * coarse

    return root(misfit, _LEAST_ORDER, 12) if misfit(_LEAST_ORDER) * misfit(12) < 0 else math.nan
