"""How prices fall as landings rise."""

from typing import NamedTuple

import numpy as np

from .._types import Values

_SCARCEST = 1e-9  # share of the reference yield at which prices stop rising, so that all are finite


class Market(NamedTuple):
    flexibility: float
    reference_yield: float
    name: str = ""  # of the fleet that has it to itself; the others sell in one


def price_factor(market: Market, yearly_weight: Values) -> Values:
    """Prices at these landings a year, as a multiple of the case's."""
    return np.maximum(yearly_weight / market.reference_yield, _SCARCEST) ** -market.flexibility
