"""The fish on a grid: all that the time-stepping solvers know of a case."""

from dataclasses import dataclass

import numpy as np

from .._laws.curves import Law
from .._laws.fishery import Fishery
from .._laws.recruitment import StockingPlan
from .._types import Array
from .feedback import Feedback, Wild
from .grid import Grid
from .projection import HatProjection, midway_edges, rebin


@dataclass(frozen=True)
class Stock:
    grid: Grid
    start: Array  # fish in each cell at time 0
    mortality: Array
    crowding: Array  # what one fish adds to E
    fertility: Array
    weight: Array
    feedback: Feedback  # pace at faces, deaths at centres
    wild: Wild
    release: Array  # the share of stocked fish that each cell receives
    sloped: Array  # 0 in a cell that is to stay flat, else 1
    stocked: Array  # fish released in each step
    luck: Array  # factor on all recruits in each step
    discount_rate: float


def make_stock(fishery: Fishery, grid: Grid, start: Array, luck: Array | None = None) -> Stock:
    """`luck` is given by year, and is 1 after its last."""
    release, sloped = _release(fishery, grid)
    by_step = np.ones(grid.steps)
    if luck is not None:
        luck = np.append(luck, np.ones(int(grid.horizon) + 1))
        by_step = rebin(luck, np.arange(luck.size + 1.0), grid.step_edges) / grid.dt
    return Stock(
        grid,
        start,
        _on_cells(fishery.mortality, fishery, grid),
        fishery.crowding.at(grid.centres),
        _on_cells(fishery.fertility, fishery, grid),
        fishery.weight.at(grid.centres),
        Feedback.at(fishery, grid.faces, grid.centres),
        fishery.wild,
        release,
        sloped,
        stocked_by_step(fishery.plan, grid),
        by_step,
        fishery.case.economics.discount_rate,
    )


def _on_cells(law: Law, fishery: Fishery, grid: Grid) -> Array:
    if grid.scheme == "upwind" or not law.breaks:
        return np.array(law.at(grid.centres))
    return HatProjection(
        lambda age: law.at(fishery.growth.length(age))[None],
        fishery.span,
        grid.cells,
        fishery.break_ages,
    ).everywhere()[0]


def _release(fishery: Fishery, grid: Grid) -> tuple[Array, Array]:
    """Stocked fish enter through the two faces around the release length.

    The cell between holds a jump. A slope there would shift every stocked fish by part of a
    cell, which is a first-order error.
    """
    position = min(float(grid.position(fishery, fishery.release_length)), grid.cells - 1)
    cell = int(position)
    release, sloped = np.zeros(grid.cells + 1), np.ones(grid.cells)
    release[cell : cell + 2] = 1 - (position - cell), position - cell
    sloped[cell] = position == 0
    return release[:-1], sloped


def stocked_by_step(plan: StockingPlan, grid: Grid) -> Array:
    """Hat weights in time keep both the total and the mean date of each release."""
    if plan.season is None and not plan.series.size:
        return np.full(grid.steps, plan.usual * grid.dt)
    times, rates = plan.releases(grid.horizon)

    def rate(time: Array) -> Array:
        return rates[np.searchsorted(times, time, "right").clip(1, rates.size) - 1][None]

    return HatProjection(rate, grid.horizon, grid.steps, times).everywhere()[0] * grid.dt


def fish_from_table(fishery: Fishery, grid: Grid, rows: Array) -> Array:
    """Numbers in length classes, each spread evenly over the part of it that is modelled."""
    middles, fish = rows.T
    ends = 1.5 * middles[[0, -1]] - 0.5 * middles[[1, -2]]
    edges = midway_edges(middles, *ends).clip(fishery.entry, fishery.maximum)
    inside = np.diff(edges) > 0
    if not inside.any():
        return np.append(np.zeros(grid.cells - 1), fish.sum())
    kept = fish[inside]
    kept[-1] += fish[~inside].sum()  # those beyond the maximum; none are below entry
    return rebin(kept, np.unique(edges), grid.faces)
