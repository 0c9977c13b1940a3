"""The sums through which all fish act on each. Every sum is a row of weights times the fish.

They are held in one vector. Growth and deaths are functions of crowding, recruits of spawning
output, and under a bag limit each fleet's effort is one of the legal fish that its gear meets.
"""

from .._types import Array, Values
from .laws import Laws
from .management import Management

CROWDING = 0
SPAWNING = 1
FIRST_LEGAL = 2  # then one for each further fleet; these are there only under a bag limit


def weights_at(laws: Laws, rule: Management, length: Array, l_inf: Values) -> list[Array]:
    """What one fish of each length adds to each sum."""
    weights = [laws.biology.crowding.at(length), laws.biology.fertility(length, l_inf)]
    if rule.bag:
        weights += [fleet.gear.at(length) * rule.is_legal(length) for fleet in laws.fleets]
    return weights
