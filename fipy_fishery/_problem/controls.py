"""What the caller passes as `control`, as a management with a schedule."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from .._case.rule import Rule, joined_key, keys_of
from .._errors import InputError
from .._laws.bins import midway_edges
from .._laws.completion import complete
from .._laws.fleet_rule import Fisher
from .._laws.management import Management
from .._laws.schedule import FunctionSchedule, Schedule, TableSchedule, share_of
from .._numbers import ROUND_OFF
from .._types import Array
from .features import Place, refuse_unless_served
from .problem import Problem

Control = xr.Dataset | xr.DataArray | Callable[[float, Array], Any]
_LIMITS = ("threshold", "upper", "protected", "phase_in")


def free_rule(problem: Problem, rule: Rule | None = None) -> Management:
    """The fishing rate and stocking, with no length barred to the fleet that is advised."""
    keeping_all = complete(problem.case, rule, problem.biology.entry, problem.fleet)
    return keeping_all.for_advised(upper=None, protected=(), limit_cv=0.0)


def controlled_fleet(control: Control | None) -> str | None:
    """The fleet that a result's control is of."""
    return control.attrs.get("fleet") if isinstance(control, xr.Dataset) else None


def management_of(
    problem: Problem, threshold: float | None, rule: Rule | None, control: Control | None
) -> Management:
    if control is None:
        return complete(problem.case, rule, threshold, problem.fleet)
    free = free_rule(problem, rule)
    if len(free.advised) > 1:
        raise InputError(f"A control is one fleet's. Name it: {', '.join(problem.case.fleets)}.")
    refuse_unless_served(Place.REPLAY, problem.laws, free)
    limits = {joined_key(who, key) for who in (None, problem.fleet) for key in _LIMITS}
    if threshold is not None or limits & set(keys_of(rule or Rule())):
        raise InputError("Give a control, or a threshold and slots, but not both.")
    return scheduled(problem, free, control)


def scheduled(problem: Problem, rule: Management, control: Control) -> Management:
    """The rule, with the control in place of the limits of the fleet that is advised."""
    fisher = rule.fishers(problem.laws)[rule.advised[0]]
    return rule.for_advised(schedule=_schedule(problem, fisher, control))


def _schedule(problem: Problem, fisher: Fisher, control: Control) -> Schedule:
    if isinstance(control, xr.Dataset):
        if "harvest_rate" not in control:
            raise InputError(
                "A Dataset given as control needs harvest_rate, as optimal_control gives."
            )
        control = control["harvest_rate"]
    if isinstance(control, xr.DataArray):
        return _table(problem, fisher, control)
    if not callable(control):
        raise InputError("control must be a function u(t, lengths), a DataArray or a result.")
    return FunctionSchedule(fisher.fleet, problem.biology.usual, fisher.rule.rate, control)


def _table(problem: Problem, fisher: Fisher, control: xr.DataArray) -> TableSchedule:
    """A result's own table has its steps and bands. Elsewhere each point holds up to midway."""
    laws = problem.laws
    horizon = problem.case.economics.horizon
    is_own = "band_from" in control.coords
    dims = ("step_time", "band") if is_own else ("time", "length")
    if set(control.dims) != set(dims) or not set(dims) <= set(control.coords):
        raise InputError(f"control needs the coordinates time and length; found {control.dims}.")
    control = control.sortby(list(dims)).transpose(*dims).astype(float)
    times, lengths = (control[name].values.astype(float) for name in dims)
    if not (control.size and np.isfinite([*times, *lengths]).all() and (np.diff(times) > 0).all()):
        raise InputError("control needs finite times and lengths, with no time repeated.")
    steps = midway_edges(times, 0.0, max(times[-1], horizon))
    bands = midway_edges(lengths, laws.biology.entry, laws.biology.maximum)
    if is_own:
        steps = _step_edges(times, horizon)
        bands[1:-1] = control["band_from"].values[1:]
    shares = share_of(fisher.fleet, laws.biology.usual, fisher.rule.rate, control.values, lengths)
    return TableSchedule(steps, bands, shares)


def _step_edges(middles: Array, horizon: float) -> Array:
    edges = np.zeros(middles.size + 1)
    for step, middle in enumerate(middles):
        edges[step + 1] = 2 * middle - edges[step]
    if not (np.diff(edges) > 0).all():
        raise InputError("control lacks some of its steps. Give the whole of harvest_rate.")
    if edges[-1] < horizon * (1 - ROUND_OFF):
        raise InputError(f"control covers {edges[-1]:g} years, but the horizon is {horizon:g}.")
    return edges
