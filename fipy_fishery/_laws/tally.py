"""What fishing yields and costs. Steady states and runs both keep their accounts in these terms."""

from typing import NamedTuple

import numpy as np

from .._types import Array, Values
from .laws import Laws
from .management import Management


class Tally(NamedTuple):
    """Per fish and year at each length, or summed over a steady year or a discounted run.

    An objective is a Tally too, of what each item is worth.
    """

    killed: Values = 0.0  # fish landed, or released and dead
    landed: Values = 0.0
    weight: Values = 0.0
    revenue: Values = 0.0
    cost: Values = 0.0
    crowding: Values = 0.0  # in sums only: it speaks for the stock when nothing is landed

    @property
    def dead_releases(self) -> Values:
        return np.maximum(self.killed - self.landed, 0.0)

    def worth(self, objective: "Tally") -> Values:
        return sum(price * item for price, item in zip(objective, self, strict=True) if price)


OBJECTIVES = {
    "revenue": Tally(revenue=1.0),
    "profit": Tally(revenue=1.0, cost=-1.0),
    "yield": Tally(weight=1.0),
}


class Encounters(NamedTuple):
    """The fish that the gear meets at a rate of 1, alone and times what may jump with length."""

    fish: Values
    price: Values


def encounters(laws: Laws, length: Array) -> Encounters:
    met = laws.gear.at(length)
    return Encounters(met, met * laws.price_per_weight.at(length))


def catch_of(laws: Laws, length: Array, met: Encounters, legal: Encounters, rate: Values) -> Tally:
    """Per fish and year. `legal` is the part of `met` that may be kept."""
    landed, weight = rate * legal.fish, laws.weight.at(length)
    released = rate * met.fish - landed
    return Tally(
        killed=landed + laws.case.harvest.release_mortality * released,
        landed=landed,
        weight=landed * weight,
        revenue=rate * legal.price * weight,
        cost=landed * laws.landing_cost.at(length),
        crowding=np.zeros_like(landed),
    )


def catch_under(laws: Laws, rule: Management, length: Array) -> Tally:
    met, is_legal = encounters(laws, length), rule.is_legal(length)
    return catch_of(
        laws, length, met, Encounters(*(values * is_legal for values in met)), rule.effort
    )


def gain_from_keeping(laws: Laws, length: Array) -> Tally:
    """What one caught fish adds if it is kept rather than released."""
    one = Encounters(np.ones(length.shape), laws.price_per_weight.at(length))
    kept, released = (
        catch_of(laws, length, one, Encounters(*np.multiply(one, k)), 1) for k in (1, 0)
    )
    return Tally(*np.subtract(kept, released))


def overheads(laws: Laws, rule: Management, effort: Values, stocked: Values) -> Values:
    each = laws.stocking_cost.at(np.array([laws.release_length_of(rule)])).item()
    return laws.case.costs.effort * effort + each * stocked
