"""Picard sweeps around any scheme's FiPy equation, forwards and backwards."""

from typing import NamedTuple

import numpy as np

from .._types import Array
from .discretisation import AdjointLeg, Discretisation, Leg
from .picard import ADJOINT_TOLERANCE, STATE_TOLERANCE, Feedback, picard_loop
from .step import (
    arrivals,
    enter_recruits,
    first_guess,
    first_values,
    implied,
    set_effort,
    set_value_of_spawning,
)


class Swept(NamedTuple):
    fish: Array
    outgrown: float


class SweptBack(NamedTuple):
    shadow: Array
    faster: Array  # what one more unit of crowding gains a fish in each cell, through growth
    deadlier: Array  # and costs it, through deaths
    at_entry: Array  # by group


class FipyForward:
    tolerance = STATE_TOLERANCE

    def __init__(self, on_mesh: Discretisation) -> None:
        self.on_mesh = on_mesh

    def step(
        self, fish: Array, killed: Array, recruits: Array, crowding: float, dt: float
    ) -> Swept:
        raise NotImplementedError

    def sweep(self, place: tuple[Leg, int], guess: Feedback) -> tuple[Feedback, Feedback]:
        (leg, k), rates, calendar = place, self.on_mesh.rates, self.on_mesh.calendar
        history, row = leg.history, k - leg.steps.start
        set_effort(calendar, history, k, leg.row(leg.legal, k), leg.fish[row])
        enter_recruits(rates, calendar, history, k, guess.spawning)
        recruits, killed = (
            arrivals(rates, history, k, np.s_[:]),
            history.effort[k] * leg.row(leg.catch.killed, k),
        )
        swept = self.step(leg.fish[row], killed, recruits, guess.crowding, calendar.dt[k])
        leg.fish[row + 1], history.outgrown[k], history.felt_crowding[k] = *swept, guess.crowding
        history.crowding[k + 1] = rates.crowding @ swept.fish
        history.spawning[k + 1] = rates.fertility @ swept.fish
        return implied(rates, history, k)

    def solve(self, leg: Leg) -> None:
        for k in range(leg.steps.start, leg.steps.stop):
            guess = first_guess(leg.history, self.on_mesh.calendar, k)
            _, leg.history.sweeps[k] = picard_loop(self.sweep)((leg, k), guess, self.tolerance)
            if not leg.history.sweeps[k]:
                return


class FipyBackward:
    tolerance = ADJOINT_TOLERANCE

    def __init__(self, on_mesh: Discretisation) -> None:
        self.on_mesh = on_mesh

    def step(
        self, later: Array, killed: Array, worth: Array, source: Array, crowding: float, dt: float
    ) -> SweptBack:
        raise NotImplementedError

    def _sweep(self, place: tuple[AdjointLeg, int], guess: Feedback) -> tuple[Feedback, Feedback]:
        (back, k), rates, calendar = place, self.on_mesh.rates, self.on_mesh.calendar
        leg, values, row = back.leg, back.values, k - back.leg.steps.start
        source = guess.crowding * rates.crowding + guess.spawning * rates.fertility
        harvest = leg.row(leg.catch.killed, k), leg.row(back.worth, k)
        swept = self.step(
            back.shadow[row + 1], *harvest, source, leg.history.felt_crowding[k], calendar.dt[k]
        )
        back.shadow[row], fish = swept.shadow, leg.fish[row : row + 2].mean(0)
        values.crowding[k] = back.full * fish @ (swept.faster - swept.deadlier)
        recruits = rates.wild_share @ swept.at_entry, rates.stocked_share @ swept.at_entry
        set_value_of_spawning(rates, calendar, leg.history, values, k, *recruits)
        gross = float(fish @ (abs(swept.faster) + abs(swept.deadlier)))
        return Feedback(values.crowding[k], values.spawning[k]), Feedback(gross, 0.0)

    def solve(self, back: AdjointLeg) -> None:
        for k in reversed(range(back.leg.steps.start, back.leg.steps.stop)):
            guess = first_values(back.values, k)
            _, back.values.sweeps[k] = picard_loop(self._sweep)((back, k), guess, self.tolerance)
