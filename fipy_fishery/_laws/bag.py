"""How far a bag limit cuts fishing. The kernels compile this in."""

import math
from typing import NamedTuple


class Trips(NamedTuple):
    bag: int = 0  # 0: no limit
    per_legal_fish: float = 0.0  # the mean catch of a trip, for each legal fish that the gear meets
    dispersion: float = 0.0  # the size of a negative binomial; 0: Poisson


def bag_share(bag: int, mean: float, dispersion: float) -> float:
    """The mean of min(catch, bag), over the mean catch of a trip."""
    if bag == 0 or mean < 1e-7:
        return 1.0
    chance = math.exp(-dispersion * math.log1p(mean / dispersion) if dispersion else -mean)
    unfilled = 0.0
    for caught in range(bag):
        unfilled += (bag - caught) * chance
        luck = (dispersion + caught) / (dispersion + mean) if dispersion else 1.0
        chance *= luck * mean / (caught + 1)
    return min((bag - unfilled) / mean, 1.0)
