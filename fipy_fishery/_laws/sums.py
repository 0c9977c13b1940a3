"""The sums through which all fish act on each. Every sum is a row of weights times the fish.

They are held in one vector. Growth and deaths are functions of crowding, recruits of spawning
output, and under a bag limit each fleet's effort is one of the legal fish that its gear meets.
"""

from .._types import Array
from .kinds import Kind
from .laws import Laws
from .management import Management

CROWDING = 0
SPAWNING = 1
FIRST_LEGAL = 2  # then one for each further fleet; these are there only under a bag limit


def weights_at(laws: Laws, rule: Management, length: Array, kind: Kind) -> list[Array]:
    """What one fish of each length adds to each sum."""
    weights = [laws.biology.crowding.at(length, kind), laws.biology.fertility.at(length, kind)]
    if rule.has_bag:
        weights += [fisher.legal_fish(length, kind) for fisher in rule.fishers(laws)]
    return weights
