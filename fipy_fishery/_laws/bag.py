"""How far a bag limit cuts fishing. The kernels compile this in."""

import math

_FEWEST_FISH = 1e-7  # a trip; with fewer, no bag ever fills


def bag_share(bag: int, mean: float, dispersion: float) -> float:
    """The mean of min(catch, bag), over the mean catch of a trip."""
    if bag == 0 or mean < _FEWEST_FISH:
        return 1.0
    chance = math.exp(-dispersion * math.log1p(mean / dispersion) if dispersion else -mean)
    unfilled = 0.0
    for caught in range(bag):
        unfilled += (bag - caught) * chance
        luck = (dispersion + caught) / (dispersion + mean) if dispersion else 1.0
        chance *= luck * mean / (caught + 1)
    return min((bag - unfilled) / mean, 1.0)
