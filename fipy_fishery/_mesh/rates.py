"""The fish's own laws on the cells, and a starting stock given as a table."""

from typing import NamedTuple

import numpy as np

from .._laws.bins import midway_edges, rebin
from .._laws.crowding import CrowdingLaw, negligible_crowding
from .._laws.curves import Law
from .._laws.recruitment import RecruitmentLaw
from .._types import Array, Indices
from .cells import Cells
from .projection import Projection


class CellRates(NamedTuple):
    """All that a kernel knows of the fish."""

    # By group.
    first_cell: Indices
    l_inf: Array
    wild_share: Array
    stocked_share: Array
    # By face.
    face_length: Array
    speed: Array  # cells a year, without crowding
    # By cell, for one fish.
    length: Array
    mortality: Array
    crowding: Array
    fertility: Array
    # For the whole stock.
    crowding_law: CrowdingLaw
    recruitment: RecruitmentLaw
    negligible_crowding: float
    discount_rate: float


def cell_rates(cells: Cells, projection: type[Projection]) -> CellRates:
    population, laws = cells.population, cells.population.laws

    def on_cells(law: Law) -> Array:
        if not law.breaks:
            return np.array(law.at(cells.centres))
        return projection(lambda length: [law.at(length)], cells).whole[0]

    return CellRates(
        first_cell=cells.first_cell,
        l_inf=population.l_inf,
        wild_share=population.wild_share,
        stocked_share=population.stocked_share,
        face_length=cells.faces,
        speed=cells.speed,
        length=cells.centres,
        mortality=on_cells(laws.mortality),
        crowding=laws.crowding.at(cells.centres),
        fertility=np.ascontiguousarray(on_cells(laws.fertility)),
        crowding_law=laws.crowding_law,
        recruitment=laws.recruitment,
        negligible_crowding=negligible_crowding(laws.crowding_law, laws.span) * laws.is_built_in,
        discount_rate=laws.case.economics.discount_rate,
    )


def fish_from_table(cells: Cells, rows: Array) -> Array:
    """Numbers in length classes, each spread evenly over the part of it that is modelled."""
    (middles, numbers), laws = rows.T, cells.population.laws
    ends = 1.5 * middles[[0, -1]] - 0.5 * middles[[1, -2]]
    edges = midway_edges(middles, *ends).clip(laws.entry, laws.maximum)
    inside, fish = np.diff(edges) > 0, np.zeros(cells.size)
    if not inside.any():
        fish[cells.of(0).stop - 1] = numbers.sum()
        return fish
    kept = numbers[inside]
    kept[-1] += numbers[~inside].sum()  # those beyond the maximum; none are below entry
    fish[cells.of(0)] = rebin(kept, np.unique(edges), cells.faces_of(0))
    return fish
