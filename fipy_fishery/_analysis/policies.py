"""What the caller passes as `control`, to and from a schedule."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from .._case.rule import FullRule, Rule, complete
from .._errors import InputError
from .._mesh.projection import midway_edges
from .._mesh.schedule import FunctionSchedule, Schedule, TableSchedule, band_middles, share_of
from .._results.dataset import Findings
from .._solvers.adjoint import check_history
from .._types import Array
from .model import GridModel, Model, Policy

Control = xr.Dataset | xr.DataArray | Callable[[float, Array], Any]


def free_rule(model: Model, rule: Rule | None = None) -> FullRule:
    """The fishing rate and stocking, with no length barred."""
    full = complete(model.case, rule, model.fishery.entry)
    return FullRule(model.fishery.entry, None, (), full.rate, full.stocking)


def make_policy(
    model: Model, threshold: float | None, rule: Rule | None, control: Control | None
) -> Policy:
    if control is None:
        return Policy(complete(model.case, rule, threshold))
    limits = (
        (threshold,) if rule is None else (threshold, rule.threshold, rule.upper, rule.protected)
    )
    if any(limit is not None for limit in limits):
        raise InputError("Give a control, or a threshold and slots, but not both.")
    full = free_rule(model, rule)
    return Policy(full, schedule_of(model, full.rate, control))


def schedule_of(model: Model, rate: float, control: Control) -> Schedule:
    if isinstance(control, xr.Dataset):
        if "harvest_rate" not in control:
            raise InputError(
                "A Dataset given as control needs harvest_rate, as optimal_control gives."
            )
        control = control["harvest_rate"]
    if isinstance(control, xr.DataArray):
        return _table(model, rate, control)
    if not callable(control):
        raise InputError("control must be a function u(t, lengths), a DataArray or a result.")
    return FunctionSchedule(model.fishery, rate, control)


def _table(model: Model, rate: float, control: xr.DataArray) -> TableSchedule:
    """A result's own table has its bands; in any other, each length holds halfway to the next."""
    fishery, own = model.fishery, "band_from" in control.coords
    dims = ("step_time", "band") if own else ("time", "length")
    if set(control.dims) != set(dims) or not set(dims) <= set(control.coords):
        raise InputError(f"control needs the coordinates time and length; found {control.dims}.")
    control = control.sortby(list(dims)).transpose(*dims).astype(float)
    times, lengths = (control[name].values.astype(float) for name in dims)
    if not (control.size and np.isfinite([*times, *lengths]).all() and (np.diff(times) > 0).all()):
        raise InputError("control needs finite times and lengths, with no time repeated.")
    edges = midway_edges(fishery.age(lengths), 0.0, fishery.span)
    if own:
        edges[1:-1] = fishery.age(control["band_from"].values[1:])
        _check_covers(times[0] + times[-1], model.case.economics.horizon)
    return TableSchedule(times, edges, share_of(fishery, rate, control.values, lengths))


def _check_covers(years: float, horizon: float) -> None:
    if years < horizon * (1 - 1e-9):
        raise InputError(f"control covers {years:g} years, but the horizon is {horizon:g}.")


def schedule_findings(on_grid: GridModel, policy: Policy) -> Findings:
    """The schedule at every step, so that the run can be replayed exactly."""
    if policy.schedule is None:
        return Findings()
    grid, fishery = on_grid.grid, on_grid.model.fishery
    edges = policy.schedule.bands(grid)
    check_history(grid, edges.size)
    middles = band_middles(fishery, edges)
    landed = (
        policy.schedule.shares(grid, 0, grid.steps) * policy.rule.rate * fishery.gear.at(middles)
    )
    coords = {
        "step_time": grid.step_middles,
        "band": middles,
        "band_from": ("band", fishery.growth.length(edges[:-1])),
    }
    findings = Findings({"harvest_rate": (("step_time", "band"), landed)}, coords)
    findings.warnings = _pause_warning(on_grid.model, policy, (landed == 0).all(1).mean())
    return findings


def _pause_warning(model: Model, policy: Policy, share_of_time: float) -> list[str]:
    case = model.case
    burdens = ["released fish still die"] * (case.harvest.release_mortality > 0)
    burdens += ["effort is still paid for"] * (case.costs.effort > 0)
    if not (share_of_time and burdens and policy.rule.effort):
        return []
    return [
        f"For {share_of_time:.0%} of the time the control keeps no fish. That is catch and "
        f"release, not a closed season: {' and '.join(burdens)}."
    ]
