"""The limit that values on finer and finer meshes converge to."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._types import Array, Values


class Limit(NamedTuple):
    value: Array
    margin: Array  # within which it is known
    finest: Array  # the values on the finest mesh, which has these cells
    cells: int


def extrapolate(coarse: Values, fine: Values, ratio: float = 2, order: int = 2) -> Values:
    """Richardson's rule, where the fine mesh has `ratio` times the cells."""
    return fine + (fine - coarse) / (ratio**order - 1)


def limit_of(values: Sequence[Array], cells: Sequence[int], order: int) -> Limit:
    """From the last three meshes. The margin grows as they depart from the scheme's order."""
    rough, best = (
        extrapolate(values[i - 1], values[i], cells[i] / cells[i - 1], order) for i in (-2, -1)
    )
    return Limit(
        best, np.abs(best - rough) + 0.3 * np.abs(best - values[-1]), values[-1], cells[-1]
    )
