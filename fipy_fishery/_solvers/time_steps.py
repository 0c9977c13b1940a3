"""How each scheme cuts a run into time steps, and weighs the two ends of a step."""

import math
from typing import Literal, NamedTuple

import numpy as np

from .._errors import InputError
from .._mesh.calendar import Steps, even_steps, stretches
from .._numbers import ROUND_OFF
from .._types import Array
from .step import dying

MAX_STEPS = 5_000_000
MAX_WORK = 2e10  # cells times steps
_SPARE = 1e-6  # of a step, so that a whole number of them is not rounded up

Busiest = Literal["start", "both ends", "always"]


class Pacing(NamedTuple):
    """All that the time steps of a run depend on."""

    horizon: float
    cells: int
    refinement: int  # the steps of a mesh so many times coarser are each cut into so many
    courant: float
    busiest: Busiest
    speed: float  # the most cells that a fish can cross in a year
    deaths: float  # the most, a year
    span: float  # years that uncrowded growth takes through all cells
    stocking_dates: Array
    season_dates: Array


def limited_steps(pacing: Pacing) -> Steps:
    return _between_dates(pacing, pacing.speed / pacing.courant)


def upwind_steps(pacing: Pacing) -> Steps:
    """Explicit deaths and transport draw on the same fish."""
    return _between_dates(pacing, max(pacing.speed / pacing.courant, pacing.speed + pacing.deaths))


def implicit_steps(pacing: Pacing) -> Steps:
    """Steps that are shortest when things change fastest. The Courant number is their mean."""
    steps_a_year = pacing.cells / (pacing.span * pacing.courant)
    dates = np.append(pacing.stocking_dates, pacing.season_dates)
    if pacing.busiest == "always" or stretches(dates, pacing.horizon).size > 2:
        return _between_dates(pacing, steps_a_year)
    steps = max(math.ceil(pacing.horizon * steps_a_year - _SPARE), 2)
    _check_size(pacing, steps)
    if pacing.busiest == "start":
        shares = np.linspace(0.0, 1.0, steps + 1) ** 2
    else:
        shares = np.sin(np.linspace(0.0, np.pi / 2, math.ceil(np.pi / 2 * steps) + 1)) ** 2
    return Steps(pacing.horizon * shares, pacing.horizon * np.diff(shares))


def _between_dates(pacing: Pacing, steps_a_year: float) -> Steps:
    """Edges fall on the dates of seasons, and on those of stocking that lasts a step.

    Cutting the steps for a shorter pulse of stocking would only smear it further.
    """
    coarse_steps_a_year = steps_a_year / pacing.refinement
    shortest = np.diff(stretches(pacing.stocking_dates, pacing.horizon))[:-1].min(initial=np.inf)
    dates = pacing.season_dates
    if shortest * coarse_steps_a_year >= 1:
        dates = np.append(pacing.stocking_dates, dates)
    edges = stretches(dates, pacing.horizon)
    needed = np.ceil(np.diff(edges) * coarse_steps_a_year - ROUND_OFF)
    counts = np.maximum(needed, 2 if needed.size == 1 else 1) * pacing.refinement
    _check_size(pacing, counts.sum())
    return even_steps(edges, counts.astype(int))


def _check_size(pacing: Pacing, steps: float) -> None:
    if steps > MAX_STEPS or pacing.cells * steps > MAX_WORK:
        raise InputError(
            f"{pacing.cells:,} cells over {pacing.horizon:g} years need {steps:,.0f} time steps. "
            f"The limits are {MAX_STEPS:,} steps and {MAX_WORK:.0e} cells x steps. Use fewer cells "
            "or years."
        )


def half_step_discounts(steps: Steps, rate: float) -> tuple[Array, Array]:
    """The mean discount over the first and the second half of each step."""
    later, mean = dying(rate * steps.dt / 2)
    early = np.exp(-rate * steps.edges[:-1]) * mean
    return early, early * later


def trapezoid_discounts(steps: Steps, rate: float) -> tuple[Array, Array]:
    return np.exp(-rate * steps.edges[:-1]), np.exp(-rate * steps.edges[1:])


def linear_discounts(steps: Steps, rate: float) -> tuple[Array, Array]:
    """The discounts on the fish at each end of a step, if they change along a line."""
    early, late = half_step_discounts(steps, rate)
    mean = (early + late) / 2
    return mean + (early - late) / 3, mean - (early - late) / 3
