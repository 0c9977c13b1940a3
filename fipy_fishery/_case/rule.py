"""A harvest rule, as a caller gives it."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Rule:
    """What is kept, how hard it is fished and how many are stocked.

    A field left at None takes the case's value. `upper=math.inf`, `protected=()`, `season=()` and
    `bag=math.inf` lift the case's. `season` is two shares of a year, or dates such as "06-15".
    `stocking`, in fish a year, and `release_length` replace the case's from time 0; the starting
    stock stays that of the case. Over `phase_in` years the threshold moves evenly from today's.
    """

    threshold: float | None = None
    upper: float | None = None
    protected: tuple[float, ...] | None = None
    rate: float | None = None
    stocking: float | None = None
    release_length: float | None = None
    season: tuple[float | str, ...] | None = None
    bag: float | None = None
    phase_in: float | None = None
