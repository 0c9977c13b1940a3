"""A harvest rule that does not change over time."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Rule:
    """What is kept, how hard it is fished and how many are stocked.

    A field left at None takes the case's value. `upper=math.inf` and `protected=()` lift the
    case's slots. `stocking`, in fish a year, and `release_length` replace the case's from time 0;
    the starting stock stays that of the case.
    """

    threshold: float | None = None
    upper: float | None = None
    protected: tuple[float, ...] | None = None
    rate: float | None = None
    stocking: float | None = None
    release_length: float | None = None
