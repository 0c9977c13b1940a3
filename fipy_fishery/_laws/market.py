"""How prices fall as landings rise. The kernels compile this in."""

from typing import NamedTuple

import numpy as np

from .._types import Values


class Market(NamedTuple):
    flexibility: float
    reference_yield: float


def price_factor(market: Market, yearly_weight: Values) -> Values:
    """It stops rising at a billionth of the reference yield, so that no catch has no price."""
    return np.maximum(yearly_weight / market.reference_yield, 1e-9) ** -market.flexibility
