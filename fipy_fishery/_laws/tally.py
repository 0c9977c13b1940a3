"""What fishing yields and costs. Steady states and runs both keep their accounts in these terms."""

from typing import NamedTuple

import numpy as np

from .._case.schema import Case
from .._numbers import ALMOST_ZERO
from .._types import Values
from .market import Market, price_factor


class Tally(NamedTuple):
    """Amounts per fish and year at each length, or summed over a steady year or a run.

    An objective is a Tally too, of what each item is worth.
    """

    killed: Values = 0.0  # fish landed, or released and dead
    landed: Values = 0.0
    weight: Values = 0.0
    revenue: Values = 0.0
    cost: Values = 0.0
    caught: Values = 0.0
    trophy: Values = 0.0  # fish caught, whether kept or not
    illegal: Values = 0.0  # fish landed
    length: Values = 0.0  # of the fish landed, added up
    dead_release_weight: Values = 0.0
    crowding: Values = 0.0  # of the whole stock, by which a run that lands nothing is judged

    @property
    def dead_releases(self) -> Values:
        return np.maximum(self.killed - self.landed, 0.0)

    @property
    def mean_length(self) -> Values:
        return self.length / np.where(self.landed > 0, self.landed, np.nan)

    def worth(self, objective: "Tally") -> Values:
        total: Values = 0.0
        for price, item in zip(objective, self, strict=True):
            if isinstance(price, np.ndarray) or price:
                total = total + price * item
        return total

    def times(self, factor: Values) -> "Tally":
        return Tally(*(factor * item for item in self))

    def only(self, wanted: "Tally") -> "Tally":
        """The tally with a plain 0 for each item that is 0 in `wanted`."""
        return Tally(*(item if flag else 0.0 for item, flag in zip(self, wanted, strict=True)))

    def plus(self, other: "Tally") -> "Tally":
        return Tally(*(own + more for own, more in zip(self, other, strict=True)))


EVERYTHING = Tally(*[1.0] * len(Tally._fields))
NOTHING = Tally()
OBJECTIVES = {
    "revenue": Tally(revenue=1.0),
    "profit": Tally(revenue=1.0, cost=-1.0),
    "yield": Tally(weight=1.0),
    "landed": Tally(landed=1.0),
    "caught": Tally(caught=1.0),
    "trophy": Tally(trophy=1.0),
}


def objective_of(case: Case) -> Tally:
    weighted = [OBJECTIVES[name].times(weight) for name, weight in case.economics.weights.items()]
    return Tally(*np.sum(weighted, axis=0).tolist())


def at_the_margin(objective: Tally, market: Market, weight: Values, revenue: Values) -> Tally:
    """What more landings are worth, as they lower all prices. `revenue` is at full price."""
    if not market.flexibility:
        return objective
    price = price_factor(market, weight)
    lost = market.flexibility * revenue / (weight + ALMOST_ZERO)
    return objective._replace(
        revenue=objective.revenue * price,
        weight=objective.weight - objective.revenue * price * lost,
    )
