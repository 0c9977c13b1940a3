"""The fish's own laws on the cells."""

from typing import NamedTuple

import numpy as np

from .._laws.crowding import CrowdingLaw, negligible_crowding
from .._laws.law import Law
from .._laws.laws import Laws
from .._laws.recruitment import RecruitmentLaw
from .._laws.sums import CROWDING, FIRST_CURB, SPAWNING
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
    weights: Array  # by sum and cell: what it adds to crowding and to spawning output
    # For the whole stock.
    crowding_law: CrowdingLaw
    recruitment: RecruitmentLaw
    negligible_crowding: float
    discount_rate: float

    @property
    def crowding(self) -> Array:
        return self.weights[CROWDING]

    @property
    def fertility(self) -> Array:
        return self.weights[SPAWNING]


def on_cells(law: Law, cells: Cells, projection: type[Projection]) -> Array:
    if law.is_smooth:
        return np.array(law.at(cells.centres, cells.kinds))
    cuts = law.cuts(cells.population.kinds)
    (values,) = projection(lambda length, kind: [law.at(length, kind)], cells, cuts).whole
    return np.ascontiguousarray(values)


def cell_rates(laws: Laws, cells: Cells, projection: type[Projection]) -> CellRates:
    population = cells.population
    biology = population.biology

    weights = np.empty((FIRST_CURB, cells.size))
    weights[CROWDING] = on_cells(biology.crowding, cells, projection)
    weights[SPAWNING] = on_cells(biology.fertility, cells, projection)
    negligible = 0.0  # nothing is known of a Python law
    if biology.is_built_in:
        l_inf = biology.growth_keys.l_inf
        negligible = negligible_crowding(biology.crowding_law, biology.span, l_inf)
    return CellRates(
        first_cell=cells.first_cell,
        l_inf=population.l_inf,
        stays=population.stays,
        wild_share=population.wild_share,
        stocked_share=population.stocked_share,
        face_length=cells.faces,
        speed=cells.speed,
        length=cells.centres,
        mortality=on_cells(biology.mortality, cells, projection),
        weights=weights,
        crowding_law=biology.crowding_law,
        recruitment=laws.recruitment,
        negligible_crowding=negligible,
        discount_rate=laws.case.economics.discount_rate,
    )
