"""The transport equation without crowding over the years of a sample, and its adjoint.

On cells one time step wide in growth age, transport moves every fish on by exactly one cell. That
is the limited scheme at a Courant number of 1, and its adjoint is exact to round-off.
"""

import math
from typing import NamedTuple

import numpy as np

from .._laws.bins import running_total
from .._numbers import ROUND_OFF
from .._types import Array
from .catch_model import CatchModel

_LAST_HAZARD = 9.0
_MOST_CELLS = 600
_EARLIER_YEARS = 15
_LEAST_DEATHS = 1e-3  # a year
_GROWTH_A_STEP = 0.05  # share of what is left
_YEARLY_STEPS = (3, 24)  # the fewest and the most


class Inputs(NamedTuple):
    """What the catch depends on; and in the same form, how a function of it rises with each."""

    rates: Array  # by year
    recruits: Array  # by year, from `earlier` years before the first
    selectivity: Array  # by fine class


class Run(NamedTuple):
    fish: Array  # by step edge, group and cell
    hazard: Array  # in a step, by year, group and cell
    present: Array  # the fish at the start of each step, added up by year
    met: Array  # the years lived, by year and fine class


class Cohorts:
    def __init__(self, model: CatchModel, shares: Array) -> None:
        self._model = model
        self._shares = shares
        laws = model.laws
        deaths = laws.biology.mortality.at(model.lengths, laws.biology.usual)
        lifespan = min(
            float(model.population.span.max()), _LAST_HAZARD / max(deaths.min(), _LEAST_DEATHS)
        )
        self.steps = int(np.clip(math.ceil(model.case.growth.k / _GROWTH_A_STEP), *_YEARLY_STEPS))
        cells = min(math.ceil(lifespan * self.steps), _MOST_CELLS)
        self.earlier = min(math.ceil(cells / self.steps), _EARLIER_YEARS)
        edges = model.population.age(model.fine)[:, None] * self.steps - np.arange(cells)[:, None]
        self._shape = shares.size, cells
        # The share of each cell's step that its fish spend in each fine class.
        self.time_in = np.diff(edges.clip(0.0, 1.0)).reshape(shares.size * cells, -1)
        self._stays = model.population.stays  # the last cell then keeps its fish
        self._natural = self._on_cells(deaths)
        self._born = (
            self.earlier - 1 - (np.arange(cells) - 1) // self.steps
        )  # below 0: not estimated
        self._born[0] = self.earlier

    def _on_cells(self, by_class: Array) -> Array:
        return (self.time_in @ by_class).reshape(self._shape) / self.steps

    def solve(self, inputs: Inputs) -> Run:
        """The cohorts through all years. Before the first, fishing was as in that year."""
        years = inputs.rates.size
        killed = self._on_cells(inputs.selectivity * self._model.deadly)
        hazard = self._natural + inputs.rates[:, None, None] * killed + ROUND_OFF
        fish = np.empty((years * self.steps + 1, *self._shape))
        survival = np.exp(-hazard)
        recruits = np.where(self._born >= 0, inputs.recruits[self._born.clip(0)], 1.0)
        fish[0] = self._shares[:, None] * recruits * np.exp(-running_total(hazard[0])[:, :-1])
        fish[0, :, -1] /= 1 - self._stays * survival[0, :, -1]
        for step in range(years * self.steps):
            np.multiply(
                fish[step, :, :-1], survival[step // self.steps, :, :-1], out=fish[step + 1, :, 1:]
            )
            fish[step + 1, :, -1] += (
                self._stays * fish[step, :, -1] * survival[step // self.steps, :, -1]
            )
            fish[step + 1, :, 0] = self._shares * inputs.recruits[self._year_of(step + 1, years)]
        present = fish[:-1].reshape(years, self.steps, *self._shape).sum(1)
        lived = present * -np.expm1(-hazard) / hazard
        return Run(fish, hazard, present, lived.reshape(years, -1) @ self.time_in)

    def final_stock(self, run: Run) -> Array:
        """The last year's fish by fine class, where `recruits` are fish a year."""
        return (
            (run.fish[-1] * -np.expm1(-run.hazard[-1]) / run.hazard[-1]).ravel()
            @ self.time_in
            / self.steps
        )

    def _year_of(self, edge: int, years: int) -> int:
        return self.earlier + min(edge // self.steps, years - 1)

    def adjoint(self, inputs: Inputs, run: Run, worth: Array) -> Inputs:
        """`worth` is that of one more year lived, by year and fine class."""
        years = inputs.rates.size
        hazard = run.hazard
        survival = np.exp(-hazard)
        lived = -np.expm1(-hazard) / hazard
        in_cell = (worth @ self.time_in.T).reshape(hazard.shape)
        of_hazard = in_cell * run.present * (survival - lived) / hazard
        earned = in_cell * lived
        shadow = np.zeros(self._shape)
        of_recruits = np.zeros(inputs.recruits.size)
        for step in reversed(range(years * self.steps)):
            year = step // self.steps
            of_recruits[self._year_of(step + 1, years)] += self._shares @ shadow[:, 0]
            onward = shadow[:, 1:] * survival[year, :, :-1]
            of_hazard[year, :, :-1] -= onward * run.fish[step, :, :-1]
            staying = self._stays * shadow[:, -1] * survival[year, :, -1]
            of_hazard[year, :, -1] -= staying * run.fish[step, :, -1]
            shadow = earned[year].copy()
            shadow[:, :-1] += onward
            shadow[:, -1] += staying
        at_start = shadow * run.fish[0]
        of_hazard[0, :, -1] -= self._stays * at_start[:, -1] / np.expm1(hazard[0, :, -1])
        of_hazard[0] -= at_start.sum(1, keepdims=True) - at_start.cumsum(1)
        known = self._born >= 0
        of_recruits += (
            np.bincount(self._born[known], at_start.sum(0)[known], of_recruits.size)
            / inputs.recruits
        )
        by_class = of_hazard.reshape(years, -1) @ self.time_in * self._model.deadly / self.steps
        return Inputs(by_class @ inputs.selectivity, of_recruits, inputs.rates @ by_class)
