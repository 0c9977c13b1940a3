"""What monitoring gives a procedure."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from .._case.rule import Rule
from .._case.schema import Case
from .._types import Array

EARLIER_YEARS = 5  # of records before the first rule is set


@dataclass(frozen=True)
class Observations:
    """What a procedure knows as it sets the rule for `year`, which counts from 1.

    `index` and `landings` have an entry for each earlier year, the latest last. They start five
    years before year 1, in which the stock was level. The index is the weight that the gear meets
    at the start of a year, as a multiple of that level. `fleet_landings` parts the landings.
    `spawning_left` is an estimate for the start of this year. `counts` is a sample of last year's
    landed fish, in the classes between `length_edges`. `rules` are those set so far. `case` is the
    case as it was written, and not the draw. `exact_spr` is NaN unless monitoring is perfect; it
    is then the steady SPR of last year's fishing.
    """

    year: int
    index: Array
    landings: Array
    fleet_landings: dict[str, Array]
    spawning_left: float
    length_edges: Array
    rules: Sequence[Rule]
    case: Case
    # These two are slow, and most procedures need neither.
    _measure: Callable[[], Array] = field(repr=False)
    _solve_spr: Callable[[], float] = field(repr=False)

    @cached_property
    def counts(self) -> Array:
        return self._measure()

    @cached_property
    def exact_spr(self) -> float:
        return self._solve_spr()


Procedure = Callable[[Observations], Rule]
