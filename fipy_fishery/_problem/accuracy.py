"""How far a run's totals are from the truth, against how far they may be."""

import math
from dataclasses import dataclass

import numpy as np

from .._laws.tally import Tally
from .._numbers import TRACE
from .._solvers.resolution import Resolution
from .._solvers.schemes import LIMITED
from .._types import Array
from .richardson import Limit

PROMISED = 3e-4  # relative error of the revenue at default settings
PROMISED_ON_A_COAST = 1e-3
_AIM = 2e-4
_CROWDING_AIM = 1e-3  # by which a run that lands nothing is judged


def aims_of(objective: Tally, is_along_coast: bool) -> Array:
    """The share of each total that its error should be under."""
    wanted = objective._replace(revenue=1.0, weight=1.0, cost=0.0)
    aims = Tally(*(_AIM if item else math.inf for item in wanted))
    slack = PROMISED_ON_A_COAST / PROMISED if is_along_coast else 1.0
    return slack * np.array(aims._replace(crowding=_CROWDING_AIM))


def shares_of(errors: Array, totals: Array) -> Array:
    """0 where there is next to nothing."""
    size = np.abs(totals)
    return np.divide(np.abs(errors), size, out=np.zeros(size.size), where=size > TRACE)


@dataclass(frozen=True)
class Accuracy:
    """One mesh's discounted totals, and the limit that they converge to."""

    aims: Array
    resolution: Resolution
    totals: Tally
    limit: Limit
    strays: bool = False  # the stock's course is off, whatever its totals are

    def error_of(self, objective: Tally) -> float:
        off = Tally(*(self.totals - self.limit.value)).worth(objective)
        return float(abs(off) + Tally(*self.limit.margin).worth(Tally(*np.abs(objective))))

    @property
    def relative(self) -> Tally:
        errors = np.abs(self.totals - self.limit.value) + self.limit.margin
        return Tally(*shares_of(errors, np.maximum(np.abs(self.limit.value), np.abs(self.totals))))

    @property
    def excess(self) -> float:
        """How many times the aim the error is."""
        return float((self.relative / self.aims).max())

    @property
    def is_as_promised(self) -> bool:
        return self.excess <= PROMISED / _AIM and not self.strays

    def warnings(self) -> list[str]:
        if self.is_as_promised:
            return []
        strays = ", and more in some years" if self.strays else ""
        is_limited = self.resolution.scheme is LIMITED
        cure = "more cells" if is_limited else "the limited scheme or more cells"
        promised = self.aims.min() * PROMISED / _AIM
        return [
            f"The usual accuracy, {promised:.2%}, was not reached: on {self.resolution.cells} "
            f"cells the error is about {self.relative.revenue:.2%} of revenue and "
            f"{self.relative.crowding:.2%} of crowding{strays}. Use {cure}."
        ]
