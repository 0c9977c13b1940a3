"""The limit that values on finer and finer meshes converge to."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._numerics import extrapolate
from .._types import Array

SAFETY = 1.3  # on the error that a scheme's order predicts


class Limit(NamedTuple):
    value: Array
    margin: Array  # within which it is known


def limit_of(values: Sequence[Array], cells: Sequence[int], order: int) -> Limit:
    """The limit from three meshes. Its margin grows as they depart from the scheme's order."""
    coarse, middle, fine = values
    ratio = cells[2] / cells[1]
    rough = extrapolate(coarse, middle, cells[1] / cells[0], order)
    best = extrapolate(middle, fine, ratio, order)
    error = np.abs(best - fine)
    foreseen = np.abs(rough - middle) / ratio**order
    # An error under that foreseen may be luck, so no less is claimed. One above it may fall slowly.
    doubt = np.where(error < foreseen, SAFETY * (foreseen - error), np.abs(best - rough))
    return Limit(best, (SAFETY - 1) * error + doubt)
