"""What keeping a caught fish gains over releasing it, as a mean over the fish of each length."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._numbers import ROUND_OFF, TRACE
from .._types import Array, Values
from .catch import gain_from_keeping
from .kinds import Kind
from .laws import Laws
from .management import Management
from .tally import Tally

_FASTEST_FIRST = 100  # the power of l_inf by which groups count where there are no fish


class Stakes(NamedTuple):
    """By length, after any earlier axes of the stock."""

    landed: Array  # the worth of one more fish landed
    switching: Array  # that, less the worth in the water that it costs
    kept: Array  # the fish a year that would be kept, were they legal


class Stock(NamedTuple):
    """Fish and their shadow value, with groups and lengths along the last two axes."""

    lengths: Array
    kinds: Kind
    fish: Array
    shadow: Array


class Terms(NamedTuple):
    """What one fleet's fishing is worth and how much of it goes on."""

    objective: Tally
    effort: Values = 1.0
    legal_fish: float = 0.0  # the value of one more for a year, through the curbs that feel it


def stakes_of(laws: Laws, rule: Management, stock: Stock, terms: Sequence[Terms]) -> Stakes:
    """Each fleet that is advised counts by the fish that it would keep."""
    lengths, kinds, fish, shadow = stock
    fish = fish + TRACE * (kinds.l_inf / kinds.l_inf.max()) ** _FASTEST_FIRST
    fishers = rule.fishers(laws)
    totals = np.zeros((len(Stakes._fields), *shadow.shape[:-2], lengths.size))
    for index in rule.advised:
        fleet, own = fishers[index]
        objective, effort, legal_fish = terms[index]
        rate = own.mean_fishing_rate * fleet.keeping.more_if_legal * effort
        kept = fish * fleet.may_keep(kinds) * (rate * fleet.gear.at(lengths, kinds) + ROUND_OFF**2)
        gain = gain_from_keeping(laws.biology, fleet, lengths, kinds)
        landed = gain.worth(objective)
        switching = landed - gain.killed * shadow + legal_fish / (rate + TRACE)
        totals += [(kept * value).sum(-2) for value in Stakes(landed, switching, np.ones(1))]
    weighted = Stakes(*totals)
    return Stakes(
        weighted.landed / weighted.kept, weighted.switching / weighted.kept, weighted.kept
    )
