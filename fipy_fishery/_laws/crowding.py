"""How crowding slows growth and adds deaths.

Every solver calls these functions, and the kernels compile them in. So they take arrays or single
numbers alike, and their slopes are found by differences.
"""

from typing import NamedTuple

import numpy as np

from .._numbers import TRACE
from .._types import Values

_STEP = 1e-4  # share of the level: about the cube root of round-off, with room


class CrowdingLaw(NamedTuple):
    slowing: float  # alpha
    deaths: float  # mu1
    stunting: float


def pace(law: CrowdingLaw, crowding: Values, length: Values, l_inf: Values) -> Values:
    """Growth as a share of growth without crowding. It must not exceed 1."""
    slowed = 1 / (1 + law.slowing * crowding)
    if not law.stunting:
        return slowed
    return slowed * np.maximum(1 - law.stunting * crowding / (l_inf - length), 0.0)


def added_deaths(law: CrowdingLaw, crowding: Values, length: Values) -> Values:
    return law.deaths * crowding


def negligible_crowding(law: CrowdingLaw, lifespan: float, l_inf: float) -> float:
    """The crowding below which a relative change in it stops mattering."""
    return 1 / (law.slowing + law.deaths * lifespan + 10 * law.stunting / l_inf + TRACE)


def either_side(level: float) -> tuple[float, float]:
    """The two levels between which a law's slope is taken."""
    return level * (1 - _STEP), level * (1 + _STEP) + TRACE
