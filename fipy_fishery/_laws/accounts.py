"""The accounts of a fishery. A steady year, a run and a batch of rules all keep them here."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from .._types import Array, Values
from .laws import Laws
from .management import Management
from .market import price_factor
from .tally import Tally, at_the_margin


class Accounts(NamedTuple):
    by_fleet: tuple[Tally, ...]
    total: Tally  # with the cost of stocking, which is no fleet's


class Inputs(NamedTuple):
    """What went into the fishery in the same time as its takes came out."""

    fishing: Array  # by fleet: its fishing rate times the years, whatever a bag lets through
    stocked: Values  # fish
    crowding: Values  # the crowding times the years

    def times(self, factor: Values) -> "Inputs":
        fishing = np.array([factor * own for own in self.fishing])
        return Inputs(fishing, factor * self.stocked, factor * self.crowding)


def no_inputs(laws: Laws) -> Inputs:
    return Inputs(np.zeros(len(laws.fleets)), 0.0, 0.0)


def take_of(catch: Tally, years: Array) -> Tally:
    """What a catch per fish and year comes to in each row, over the years that fish live.

    `years` is by row and place. An item of `catch` is by place, in a row for each row of `years`
    or once for all, in any shape; or else it is a plain 0.
    """
    totals = dict.fromkeys(Tally._fields, np.zeros(len(years)))
    shared = {}
    for name, item in zip(Tally._fields, catch, strict=True):
        if not isinstance(item, np.ndarray):
            continue
        if item.size == years.shape[1]:
            shared[name] = item.ravel()
        else:
            totals[name] = np.einsum("rp,rp->r", item, years)
    if shared:
        in_one_product = np.array(list(shared.values())) @ years.T
        totals.update(zip(shared, in_one_product, strict=True))
    return Tally(**totals)


def close_accounts(
    laws: Laws,
    management: Management,
    takes: Sequence[Tally],
    prices: Sequence[Values],
    inputs: Inputs,
) -> Accounts:
    """`takes` are by fleet, at the case's own prices. `prices` are multiples of those."""
    by_fleet = []
    for fleet, take, price, fishing in zip(laws.fleets, takes, prices, inputs.fishing, strict=True):
        cost = take.cost + fleet.effort_cost * fishing
        by_fleet.append(take._replace(revenue=take.revenue * price, cost=cost))
    total = reduce(Tally.plus, by_fleet)
    per_stocked = laws.biology.of_usual(laws.stocking_cost, management.stocked_at(laws))
    total = total._replace(cost=total.cost + per_stocked * inputs.stocked, crowding=inputs.crowding)
    return Accounts(tuple(by_fleet), total)


def prices_at(laws: Laws, yearly_landings: Sequence[Values]) -> list[Values]:
    """Each fleet's prices as a multiple of the case's, while the fleets land at these paces."""
    pairs = zip(laws.fleets, laws.in_markets(yearly_landings), strict=True)
    return [price_factor(fleet.market, sold) for fleet, sold in pairs]


def at_the_margins(laws: Laws, objective: Tally, yearly: Sequence[Tally]) -> list[Tally]:
    """What each fleet's further landings are worth. `yearly` are their takes at full price."""
    weights = laws.in_markets([take.weight for take in yearly])
    revenues = laws.in_markets([take.revenue for take in yearly])
    markets = zip(laws.fleets, weights, revenues, strict=True)
    return [at_the_margin(objective, fleet.market, *sold) for fleet, *sold in markets]
