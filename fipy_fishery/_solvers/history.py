"""The whole stock's course through a run, and that of the adjoint."""

from typing import NamedTuple

import numpy as np

from .._laws.sums import CROWDING, FIRST_CURB, SPAWNING
from .._types import Array

SPARE_STEPS = 3  # after the horizon, from which the adjoint's first guesses are made


class History(NamedTuple):
    """The whole stock's course, filled in as a run goes. Arrays are by step unless stated."""

    sums: Array  # by step edge and sum
    effort: Array  # by step and fleet, as a multiple of the fishing rate
    paid_effort: Array  # that, with the time that full bags cut short
    felt_crowding: Array  # that which the step was solved with
    parents: Array  # the spawning output that the step's recruits came from
    wild: Array  # fish that entered
    stocked: Array
    outgrown: Array
    crowded_out: Array  # fish that died of crowding
    sweeps: Array

    @property
    def crowding(self) -> Array:
        return self.sums[:, CROWDING]

    @property
    def spawning(self) -> Array:
        return self.sums[:, SPAWNING]


def new_history(steps: int, sums: int, fleets: int) -> History:
    by_step = np.zeros((len(History._fields) - 3, steps))
    return History(np.zeros((steps + 1, sums)), *np.zeros((2, steps, fleets)), *by_step)


class Terminal(NamedTuple):
    """The value of what is left at the horizon."""

    fish: Array  # by cell
    spawning: float = 0.0  # whose recruits are yet to enter


class AdjointHistory(NamedTuple):
    """Arrays by step, with the spare ones."""

    sums: Array  # by step and sum, the value of one more unit for a year; of crowding, that is C
    parents: Array  # the value, when it was spawned, of what enters in the step
    sweeps: Array


def new_adjoint_history(steps: int, terminal: Terminal) -> AdjointHistory:
    size = steps + SPARE_STEPS
    parents = np.where(np.arange(size) < steps, 0.0, terminal.spawning)
    return AdjointHistory(np.zeros((size, FIRST_CURB)), parents, np.zeros(size))
