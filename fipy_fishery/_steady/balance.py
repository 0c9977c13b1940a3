"""The numbers that fix one steady state."""

from typing import NamedTuple


class Balance(NamedTuple):
    crowding: float
    spawning: float
    wild: float  # recruits a year
    stocked: float
    stocking: float = 0.0  # fish stocked a year, before any die
