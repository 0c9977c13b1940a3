"""What fishing yields and costs. Steady states and runs both keep their accounts in these terms."""

from typing import NamedTuple

import numpy as np

from .._case.schema import Case
from .._types import Array, Values
from .laws import Laws
from .management import Management
from .market import Market, price_factor


class Tally(NamedTuple):
    """Per fish and year at each length, or summed over a steady year or a discounted run.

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
    crowding: Values = 0.0  # it speaks for the stock when nothing is landed

    @property
    def dead_releases(self) -> Values:
        return np.maximum(self.killed - self.landed, 0.0)

    @property
    def mean_length(self) -> Values:
        return self.length / np.where(self.landed > 0, self.landed, np.nan)

    def worth(self, objective: "Tally") -> Values:
        pairs = zip(objective, self, strict=True)
        return sum(price * item for price, item in pairs if isinstance(price, np.ndarray) or price)

    def times(self, factor: Values) -> "Tally":
        return Tally(*(factor * item for item in self))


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
    price, lost = price_factor(market, weight), market.flexibility * revenue / (weight + 1e-300)
    return objective._replace(
        revenue=objective.revenue * price,
        weight=objective.weight - objective.revenue * price * lost,
    )


class Encounters(NamedTuple):
    """The fish that the gear meets at a rate of 1, alone and times what may jump with length."""

    fish: Values
    price: Values


def encounters(laws: Laws, length: Array) -> Encounters:
    met = laws.fleet.gear.at(length)
    return Encounters(met, met * laws.fleet.price_per_weight.at(length))


def _landings(laws: Laws, length: Array, kept: Encounters) -> Tally:
    """What they add to the release of the same fish."""
    weight = laws.biology.weight.at(length)
    return Tally(
        killed=(1 - laws.case.harvest.release_mortality) * kept.fish,
        landed=kept.fish,
        weight=kept.fish * weight,
        revenue=kept.price * weight,
        cost=kept.fish * laws.fleet.landing_cost.at(length) if laws.fleet.landing_cost else 0.0,
        length=kept.fish * length,
    )


def catch_of(
    laws: Laws, length: Array, met: Encounters, legal: Encounters, trophies: Values, rate: Values
) -> Tally:
    """Per fish and year. `legal` and `trophies` are parts of `met`."""
    harvest, (always, if_legal) = laws.case.harvest, laws.fleet.keeping
    kept = [(rate * if_legal) * part for part in legal]
    if always:
        kept = [part + rate * always * whole for part, whole in zip(kept, met, strict=True)]
    landings, caught = _landings(laws, length, Encounters(*kept)), rate * met.fish
    return landings._replace(
        killed=landings.killed + harvest.release_mortality * caught,
        caught=caught,
        trophy=rate * trophies,
        illegal=rate * always * np.maximum(met.fish - legal.fish, 0.0) if always else 0.0,
        crowding=laws.biology.crowding.at(length),
    )


def catch_under(laws: Laws, rule: Management, length: Array) -> Tally:
    """Over a steady year."""
    met, is_legal = encounters(laws, length), rule.is_legal(length)
    legal, trophies = (
        Encounters(*(values * is_legal for values in met)),
        laws.fleet.trophies.at(length) if laws.fleet.trophies else 0.0,
    )
    return catch_of(laws, length, met, legal, trophies, rule.mean_fishing_rate)


def gain_from_keeping(laws: Laws, length: Array) -> Tally:
    """What one caught fish adds if it is kept rather than released."""
    return _landings(
        laws, length, Encounters(np.ones(length.shape), laws.fleet.price_per_weight.at(length))
    )


def overheads(laws: Laws, rule: Management, effort: Values, stocked: Values) -> Values:
    each = laws.stocking_cost.at(np.array([rule.stocked_at(laws)])).item()
    return laws.case.costs.effort * effort + each * stocked
