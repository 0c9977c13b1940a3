"""A stretch of some steps. Runs go in such legs, so that memory does not grow with the horizon."""

from dataclasses import dataclass
from typing import NamedTuple

from .._laws.tally import Tally
from .._mesh.gear import Catch
from .._types import Array
from .history import AdjointHistory, History


class Fishing(NamedTuple):
    """Each array has a row for each step or each rule, or one for all."""

    killed: Array  # by row, fleet and cell: deaths at an effort of 1
    weights: Array  # by row, sum and cell


def own_row(rows: Array, row: int) -> int:
    """The row that serves, of an array that may have one for all."""
    return min(row, len(rows) - 1)


class Passage(NamedTuple):
    """What a solver fills in: the fish through a leg, given those at its first edge."""

    first: int  # the leg's first step
    fish: Array  # by step edge and cell
    years: Array  # by step and cell: lived by all its fish, just as the scheme's deaths count them
    discounted_years: Array


class Fished(NamedTuple):
    """One fleet's catch per fish and year, times these two, is its take."""

    years: Array  # by step and cell
    effort: Array  # by step


class Takes(NamedTuple):
    """By fleet, with items by step. They are at the case's own prices, and without overheads."""

    taken: list[Tally]
    earned: list[Tally]  # discounted


@dataclass(frozen=True)
class Leg:
    steps: slice
    fish: Array  # by step edge and cell
    catches: list[Catch]  # by fleet
    fishing: Fishing
    takes: Takes
    of_sexes: list[Takes]  # empty unless the sexes are apart, and everything is counted
    died: Array  # by step, of natural causes
    history: History  # of the whole run
    exposed_fish: list[Array]  # by fleet: `fish`, each times the fleet's exposure where it lives
    last_fish: Array  # at its last edge; with a coast, by area too
    fished: list[Fished]  # by fleet; the next leg writes over it


@dataclass(frozen=True)
class AdjointLeg:
    leg: Leg
    shadow: Array  # by step edge and cell, in the money of its own time
    objectives: list[Tally]  # by fleet, at the margin, with a column by step where prices move
    worth: Array  # of the catch from one fish in a year, by step and cell
    values: AdjointHistory  # of the whole run
    full: bool  # without it, the crowding term C is dropped
