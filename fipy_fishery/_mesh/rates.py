"""The fish's own laws on the cells."""

from typing import NamedTuple

import numpy as np

from .._laws.crowding import CrowdingLaw, negligible_crowding
from .._laws.curves import Law
from .._laws.market import Market
from .._laws.recruitment import RecruitmentLaw
from .._types import Array, Flags, Indices
from .cells import Cells
from .projection import Projection


class CellRates(NamedTuple):
    """All that a kernel knows of the fish."""

    # By group.
    first_cell: Indices
    l_inf: Array
    stays: Flags  # whether its last cell keeps its fish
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
    market: Market
    negligible_crowding: float
    discount_rate: float


def on_cells(law: Law, cells: Cells, projection: type[Projection]) -> Array:
    if not law.breaks:
        return np.array(law.at(cells.centres))
    return np.ascontiguousarray(projection(lambda length, _: [law.at(length)], cells).whole[0])


def cell_rates(cells: Cells, projection: type[Projection]) -> CellRates:
    population, laws = cells.population, cells.population.laws

    (fertility,) = projection(
        lambda length, group: [laws.biology.fertility(length, population.l_inf[group])], cells
    ).whole
    return CellRates(
        first_cell=cells.first_cell,
        l_inf=population.l_inf,
        stays=population.stays,
        wild_share=population.wild_share,
        stocked_share=population.stocked_share,
        face_length=cells.faces,
        speed=cells.speed,
        length=cells.centres,
        mortality=on_cells(laws.biology.mortality, cells, projection),
        crowding=laws.biology.crowding.at(cells.centres),
        fertility=np.ascontiguousarray(fertility),
        crowding_law=laws.biology.crowding_law,
        recruitment=laws.recruitment,
        market=laws.fleet.market,
        negligible_crowding=negligible_crowding(
            laws.biology.crowding_law, laws.biology.span, laws.case.growth.l_inf
        )
        * laws.biology.is_built_in,
        discount_rate=laws.case.economics.discount_rate,
    )
