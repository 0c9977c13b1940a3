"""Picard sweeps on the sums of all areas, around a FiPy equation; and the limited scheme's own."""

from typing import NamedTuple

import numpy as np

from .._laws.sums import CROWDING, SPAWNING
from .._types import Array
from . import fipy_limited
from .areas import Links, history_of, picard_of, set_local_effort
from .discretisation import Discretisation
from .fipy_sweeps import Conditions, Swept, conditions_of
from .history import History
from .legs import Fishing, Passage, own_row
from .picard import STATE_TOLERANCE, Picard, new_picard, picard_loop
from .step import arrivals, enter_recruits, guess_sums, imply_sums


class _Place(NamedTuple):
    passage: Passage
    fishing: Fishing
    history: History  # by area
    links: Links
    row: int

    @property
    def k(self) -> int:
        return self.passage.first + self.row

    def wandered(self, fish: Array) -> Array:
        return self.links.moves[self.links.kind[self.k]] @ fish

    def set_sums(self, fish: Array, edge: int) -> None:
        own = fish @ self.fishing.weights[own_row(self.fishing.weights, self.row)].T
        sharing = self.links.sharing[self.links.kind[self.k]]
        self.history.sums[:, edge] = np.einsum("sab,bs->as", sharing, own)


class AreasForward:
    tolerance = STATE_TOLERANCE
    holds_fish_still = False

    def __init__(self, on_mesh: Discretisation) -> None:
        self.on_mesh = on_mesh
        self._picard = new_picard(len(on_mesh.start) * on_mesh.sums)

    def step(self, fish: Array, recruits: Array, now: list[Conditions]) -> Swept:
        """All is by area, and so is all that it gives."""
        raise NotImplementedError

    def solve(self, passage: Passage, fishing: Fishing, history: History, links: Links) -> None:
        for row in range(len(passage.years)):
            place = _Place(passage, fishing, history, links, row)
            place.set_sums(place.wandered(passage.fish[row]), place.k)
            for own, picard in self._areas(history):
                guess_sums(self.on_mesh.calendar, own, place.k, picard)
            sweeps = picard_loop(self._sweep)(place, self._picard, self.tolerance)
            history.sweeps[:, place.k] = sweeps
            if not sweeps:
                return

    def _areas(self, history: History) -> list[tuple[History, Picard]]:
        return [
            (history_of(history, area), picard_of(self._picard, area, self.on_mesh.sums))
            for area in range(len(history.sums))
        ]

    def _sweep(self, place: _Place, _: Picard) -> None:
        passage, fishing, history, links, row = place
        k = place.k
        rates = self.on_mesh.rates
        calendar = self.on_mesh.calendar
        areas = self._areas(history)
        for (own, picard), exposure in zip(areas, links.exposure[links.kind[k]].T, strict=True):
            own.felt_crowding[k] = picard.guess[CROWDING]
            set_local_effort(calendar, own, k, picard.guess, exposure)
            enter_recruits(rates, calendar, own, k, picard.guess[SPAWNING])
        swept = self.step(
            place.wandered(passage.fish[row]),
            np.array([arrivals(rates, own, k, np.s_[:]) for own, _ in areas]),
            [conditions_of(self.on_mesh, fishing, own, k, row) for own, _ in areas],
        )
        swept.record(passage, row, calendar, history)
        passage.fish[row + 1] = place.wandered(swept.fish)
        place.set_sums(swept.fish, k + 1)
        for own, picard in areas:
            imply_sums(rates, calendar, own, k, picard)


class Forward(AreasForward):
    """Each area takes the limited scheme's step by itself."""

    holds_fish_still = True

    def __init__(self, on_mesh: Discretisation) -> None:
        super().__init__(on_mesh)
        self._in_one_area = fipy_limited.Forward(on_mesh)

    def step(self, fish: Array, recruits: Array, now: list[Conditions]) -> Swept:
        by_item = zip(*map(self._in_one_area.step, fish, recruits, now), strict=True)
        return Swept(*map(np.array, by_item))
