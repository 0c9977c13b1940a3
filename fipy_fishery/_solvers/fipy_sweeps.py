"""Picard sweeps around any scheme's FiPy equation, forwards and backwards."""

from typing import NamedTuple

import numpy as np

from .._laws.sums import CROWDING, SPAWNING
from .._mesh.calendar import Calendar
from .._types import Array, Values
from .discretisation import Discretisation
from .history import History
from .legs import AdjointLeg, Fishing, Passage, own_row
from .picard import ADJOINT_TOLERANCE, STATE_TOLERANCE, Picard, new_picard, picard_loop
from .step import (
    arrivals,
    enter_recruits,
    fishing_deaths,
    guess_sums,
    guess_values,
    imply_sums,
    imply_values,
    set_effort,
    set_value_of_spawning,
)

_ALL = np.s_[:]


class Conditions(NamedTuple):
    """All that an equation is told of one step. It knows no fleet, rule or sum."""

    dt: float
    deaths: Array  # by cell, a year: natural and by fishing
    crowding_deaths: Values  # and those that crowding adds
    pace: Values  # by face: growth, as a share of that without crowding


class Swept(NamedTuple):
    fish: Array
    outgrown: Values
    crowded_out: Values
    years: Array  # lived in each cell, as the deaths count them
    early_years: Array  # those that get the early discount
    late_years: Array

    def record(self, passage: Passage, row: int, calendar: Calendar, history: History) -> None:
        k = passage.first + row
        passage.years[row] = self.years
        passage.discounted_years[row] = (
            calendar.early_discount[k] * self.early_years
            + calendar.late_discount[k] * self.late_years
        )
        history.outgrown[..., k] = self.outgrown
        history.crowded_out[..., k] = self.crowded_out


class SweptBack(NamedTuple):
    shadow: Array
    # What a fish in each cell is worth, and how that rises across the cell, as crowding meets them.
    value: Array
    rise: Array
    at_entry: Array  # by group


class _Place(NamedTuple):
    passage: Passage
    fishing: Fishing
    history: History
    row: int


def conditions_of(
    on_mesh: Discretisation, fishing: Fishing, history: History, k: int, row: int
) -> Conditions:
    killed = fishing_deaths(history.effort[k], fishing.killed[own_row(fishing.killed, row)], _ALL)
    crowding = history.felt_crowding[k]
    return Conditions(
        on_mesh.calendar.dt[k],
        on_mesh.rates.mortality + killed,
        on_mesh.added_deaths(crowding),
        on_mesh.pace(crowding),
    )


class FipyForward:
    tolerance = STATE_TOLERANCE

    def __init__(self, on_mesh: Discretisation) -> None:
        self.on_mesh = on_mesh
        self.picard = new_picard(on_mesh.sums)

    def step(self, fish: Array, recruits: Array, now: Conditions) -> Swept:
        raise NotImplementedError

    def solve(self, passage: Passage, fishing: Fishing, history: History) -> None:
        for row in range(len(passage.years)):
            k = passage.first + row
            history.sums[k] = fishing.weights[own_row(fishing.weights, row)] @ passage.fish[row]
            history.sweeps[k] = self.settle(_Place(passage, fishing, history, row))
            if not history.sweeps[k]:
                return

    def settle(self, place: _Place) -> int:
        """Gives the number of sweeps, or 0 if they do not settle."""
        k = place.passage.first + place.row
        guess_sums(self.on_mesh.calendar, place.history, k, self.picard)
        return picard_loop(self.sweep)(place, self.picard, self.tolerance)

    def sweep(self, place: _Place, picard: Picard) -> None:
        passage, fishing, history, row = place
        rates = self.on_mesh.rates
        calendar = self.on_mesh.calendar
        k = passage.first + row
        history.felt_crowding[k] = picard.guess[CROWDING]
        set_effort(calendar, history, k, picard.guess)
        enter_recruits(rates, calendar, history, k, picard.guess[SPAWNING])
        now = conditions_of(self.on_mesh, fishing, history, k, row)
        swept = self.step(passage.fish[row], arrivals(rates, history, k, _ALL), now)
        passage.fish[row + 1] = swept.fish
        swept.record(passage, row, calendar, history)
        history.sums[k + 1] = fishing.weights[own_row(fishing.weights, row)] @ swept.fish
        imply_sums(rates, calendar, history, k, picard)


class ExplicitForward(FipyForward):
    """Each step is solved once, with the sums at its start."""

    def settle(self, place: _Place) -> int:
        self.picard.guess[:] = place.history.sums[place.passage.first + place.row]
        self.sweep(place, self.picard)
        return 1


class FipyBackward:
    tolerance = ADJOINT_TOLERANCE

    def __init__(self, on_mesh: Discretisation) -> None:
        self.on_mesh = on_mesh
        self.picard = new_picard(on_mesh.sums)

    def step(self, later: Array, worth: Array, source: Array, now: Conditions) -> SweptBack:
        raise NotImplementedError

    def solve(self, back: AdjointLeg) -> None:
        for k in reversed(range(back.leg.steps.start, back.leg.steps.stop)):
            guess_values(back.values, k, self.picard)
            back.values.sweeps[k] = picard_loop(self._sweep)((back, k), self.picard, self.tolerance)

    def _sweep(self, place: tuple[AdjointLeg, int], picard: Picard) -> None:
        back, k = place
        on_mesh = self.on_mesh
        leg = back.leg
        row = k - leg.steps.start
        now = conditions_of(on_mesh, leg.fishing, leg.history, k, row)
        source = picard.guess @ on_mesh.rates.weights
        swept = self.step(back.shadow[row + 1], back.worth[row], source, now)
        back.shadow[row] = swept.shadow
        crowding = leg.history.felt_crowding[k]
        faster = on_mesh.cells.at_centres(on_mesh.speed_slope(crowding)) * swept.rise
        deadlier = on_mesh.deaths_slope(crowding) * swept.value
        fish = leg.fish[row : row + 2].mean(0)
        set_values(on_mesh, back, k, float(fish @ (faster - deadlier)), swept.at_entry)
        imply_values(back.values, k, float(fish @ (abs(faster) + abs(deadlier))), picard)


def set_values(
    on_mesh: Discretisation, back: AdjointLeg, k: int, coupling: float, at_entry: Array
) -> None:
    """Set the value of each sum in step k. `at_entry` is that of a recruit, by group."""
    rates = on_mesh.rates
    back.values.sums[k, CROWDING] = coupling if back.full else 0.0
    wild = rates.wild_share @ at_entry
    stocked = rates.stocked_share @ at_entry
    set_value_of_spawning(rates, on_mesh.calendar, back.leg.history, back.values, k, wild, stocked)
