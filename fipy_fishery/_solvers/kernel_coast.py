"""The limited scheme along a coast, compiled. `fipy_areas` is its solver of record.

Fish wander for half a step, each area takes the plain step, and they wander for the other half.
"""

from typing import NamedTuple

import numpy as np

from .._types import Array
from .areas import Links, history_of, picard_of, set_local_effort
from .discretisation import Discretisation
from .history import History
from .jit import kernel, part
from .kernel_limited import (
    Run,
    Scratch,
    Step,
    add_up,
    begin_step,
    new_scratch,
    record_years,
    solve_step,
)
from .legs import Fishing, Passage, own_row
from .picard import STATE_TOLERANCE, Picard, new_picard, picard_loop
from .step import imply_sums

_NEXT_TO_NONE = 1e-15  # share of an area's fish; fewer are round-off


class _Coastal(NamedTuple):
    """Arrays by area, as are the run's history and scratch."""

    run: Run
    links: Links
    before: Array  # the fish after the first half of their wandering
    after: Array  # and before the second
    own_sums: Array


class _Place(NamedTuple):
    coastal: _Coastal
    k: int
    killed: Array
    weights: Array


@part
def _step_of(place: _Place, area: int) -> Step:
    coastal = place.coastal
    rates, calendar, history, room = coastal.run
    scratch = Scratch(
        room.effort[area],
        room.survival[area],
        room.lived[area],
        room.held[area],
        room.slope[area],
        room.courant[area],
        room.flux[area],
        room.moved[area],
    )
    run = Run(rates, calendar, history_of(history, area), scratch)
    old = coastal.before[area]
    return Step(run, place.k, old, coastal.after[area], place.killed, place.weights)


@part
def _wander(moves: Array, old: Array, new: Array) -> None:
    for area in range(len(new)):
        fish = new[area]
        for i in range(fish.size):
            fish[i] = 0.0
        for source in range(len(old)):
            share = moves[area, source]
            coming = old[source]
            for i in range(fish.size if share > _NEXT_TO_NONE else 0):
                fish[i] += share * coming[i]


@part
def _set_sums(place: _Place, fish: Array, edge: int) -> None:
    run, links, _, _, own_sums = place.coastal
    sharing = links.sharing[links.kind[place.k]]
    for area in range(len(fish)):
        add_up(place.weights, fish[area], own_sums[area])
    for area in range(len(fish)):
        for row in range(len(sharing)):
            felt = 0.0
            for source in range(len(fish)):
                felt += sharing[row, area, source] * own_sums[source, row]
            run.history.sums[area, edge, row] = felt


@part
def _sweep(place: _Place, picard: Picard) -> None:
    coastal = place.coastal
    rates, calendar, history, _ = coastal.run
    areas, sums = coastal.own_sums.shape
    exposure = coastal.links.exposure[coastal.links.kind[place.k]]
    for area in range(areas):
        step = _step_of(place, area)
        guess = picard_of(picard, area, sums).guess
        set_local_effort(calendar, step.run.history, place.k, guess, exposure[:, area])
        solve_step(step, guess)
    _set_sums(place, coastal.after, place.k + 1)
    for area in range(areas):
        own = picard_of(picard, area, sums)
        imply_sums(rates, calendar, history_of(history, area), place.k, own)


_settle = part(picard_loop(_sweep))


@kernel
def _advance(coastal: _Coastal, picard: Picard, passage: Passage, fishing: Fishing) -> None:
    areas, sums = coastal.own_sums.shape
    for row in range(len(passage.years)):
        k = passage.first + row
        killed = fishing.killed[own_row(fishing.killed, row)]
        place = _Place(coastal, k, killed, fishing.weights[own_row(fishing.weights, row)])
        moves = coastal.links.moves[coastal.links.kind[k]]
        _wander(moves, passage.fish[row], coastal.before)
        _set_sums(place, coastal.before, k)
        for area in range(areas):
            own = picard_of(picard, area, sums)
            begin_step(_step_of(place, area).run, k, own, row < len(fishing.killed))
        sweeps = _settle(place, picard, STATE_TOLERANCE)
        for area in range(areas):
            coastal.run.history.sweeps[area, k] = sweeps
            step = _step_of(place, area)
            record_years(step, passage.years[row, area], passage.discounted_years[row, area])
        if not sweeps:
            return
        _wander(moves, coastal.after, passage.fish[row + 1])


class Forward:
    holds_fish_still = True

    def __init__(self, on_mesh: Discretisation) -> None:
        self._on_mesh = on_mesh
        areas = len(on_mesh.start)
        self._scratch = Scratch(*(np.tile(room, (areas, 1)) for room in new_scratch(on_mesh)))
        self._picard = new_picard(areas * on_mesh.sums)

    def solve(self, passage: Passage, fishing: Fishing, history: History, links: Links) -> None:
        on_mesh = self._on_mesh
        run = Run(on_mesh.rates, on_mesh.calendar, history, self._scratch)
        before, after = np.empty((2, *on_mesh.start.shape))
        coastal = _Coastal(run, links, before, after, np.empty((len(before), on_mesh.sums)))
        _advance(coastal, self._picard, passage, fishing)
