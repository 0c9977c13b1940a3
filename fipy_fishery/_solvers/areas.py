"""A run along a coast: each area is a stock of its own, and they share some of their sums.

The kernel compiles the functions of one area in.
"""

from typing import NamedTuple

import numpy as np

from .._laws.management import Management
from .._laws.sums import CROWDING, SPAWNING, felt_scale, places_of
from .._mesh.calendar import Calendar
from .._mesh.coast import Coast
from .._types import Array, Indices
from .history import History
from .picard import Picard
from .step import set_effort

_SAME_STEP = 12  # decimals


class Links(NamedTuple):
    """What joins the areas. Steps of one length are of one kind, and all else is by kind."""

    kind: Indices  # by step
    moves: Array  # by area and area: over half a step, where the scheme moves fish apart
    exposure: Array  # by fleet and area
    sharing: Array  # by sum, area and area: what each area feels of each one's own sum


def links_of(
    coast: Coast, calendar: Calendar, management: Management, holds_fish_still: bool
) -> Links:
    """Some schemes hold fish still for a step, and move them for half a step before and after."""
    held, kind = np.unique((holds_fish_still * calendar.dt).round(_SAME_STEP), return_inverse=True)
    exposure = np.array([coast.exposure(management) @ coast.blur(years).T for years in held])
    return Links(
        kind,
        np.array([coast.moves(years / 2) for years in held]),
        exposure,
        np.array([_sharing(coast, calendar, own) for own in exposure]),
    )


def _sharing(coast: Coast, calendar: Calendar, exposure: Array) -> Array:
    """Crowding is local, spawning drifts, and a fleet feels the fish wherever it fishes."""
    sharing = {CROWDING: np.eye(coast.size), SPAWNING: coast.drift}
    for fleet, own in enumerate(exposure):
        for name, place in places_of(calendar.curbs, fleet).items():
            row = own * coast.widths * felt_scale(name, own @ coast.widths)
            sharing[place] = np.tile(row, (coast.size, 1))
    return np.array([sharing[place] for place in range(len(sharing))])


def history_of(by_area: History, area: int) -> History:
    return History(
        by_area.sums[area],
        by_area.effort[area],
        by_area.paid_effort[area],
        by_area.felt_crowding[area],
        by_area.parents[area],
        by_area.wild[area],
        by_area.stocked[area],
        by_area.outgrown[area],
        by_area.crowded_out[area],
        by_area.sweeps[area],
    )


def picard_of(whole: Picard, area: int, sums: int) -> Picard:
    own = slice(area * sums, (area + 1) * sums)
    return Picard(
        whole.guess[own],
        whole.result[own],
        whole.negligible[own],
        whole.last_guess[own],
        whole.last_result[own],
    )


def set_local_effort(
    calendar: Calendar, history: History, k: int, sums: Array, exposure: Array
) -> None:
    """`exposure` is that of the area, by fleet."""
    set_effort(calendar, history, k, sums)
    for fleet in range(exposure.size):
        history.effort[k, fleet] *= exposure[fleet]
        history.paid_effort[k, fleet] *= exposure[fleet]
