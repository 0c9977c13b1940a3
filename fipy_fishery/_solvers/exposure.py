"""The years that fish live in each step, as every scheme reports them to the accounts."""

from typing import NamedTuple

import numpy as np

from .._types import Array, Values


class Lived(NamedTuple):
    """The years that the fish at one end of each step stand for, as a product of these."""

    fish: Array  # by step and cell
    years: Array  # by row and cell
    share: Values  # by step
    discounted_share: Array


class Exposure(NamedTuple):
    """The years lived in each step and cell, just as the scheme's own deaths count them."""

    ends: tuple[Lived, Lived]
    crowded_out: Array  # fish that died of crowding, by step

    def totals(self, rates: Array) -> tuple[Array, Array]:
        """By item and step, from rates by item, row and cell: as they are, and discounted."""
        (early, first), (late, second) = (
            (end, summed(rates * end.years, end.fish)) for end in self.ends
        )
        return (
            first * early.share + second * late.share,
            first * early.discounted_share + second * late.discounted_share,
        )


def summed(rates: Array, fish: Array) -> Array:
    """By item and step, from rates by item, row and cell, and fish by step and cell."""
    return rates[:, 0] @ fish.T if rates.shape[1] == 1 else np.einsum("ikc,kc->ik", rates, fish)
