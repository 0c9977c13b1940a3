"""All the laws of one case: its fish, its recruits and its fleets."""

from dataclasses import dataclass

import numpy as np

from .._case.filled import filled
from .._case.schema import Case, greatest_l_inf
from .._types import Array
from . import curves
from .biology import Biology, biology_of
from .fleet import Fleet, fleet_of
from .kinds import Kind
from .law import Law
from .recruitment import RecruitmentLaw, StockingPlan

_MOST_SHARP_GRADES = 4


@dataclass(frozen=True, eq=False)
class Laws:
    case: Case
    biology: Biology
    fleets: tuple[Fleet, ...]
    recruitment: RecruitmentLaw
    plan: StockingPlan
    release_length: float  # at which the case stocks its fish
    stocking_cost: Law  # of one fish

    @property
    def fleet(self) -> Fleet:
        """The fleet that is advised on which fish to keep."""
        return self.fleets[0]

    @property
    def price(self) -> Law:
        """What one landed fish fetches that fleet."""
        return self.biology.weight * self.fleet.price_per_weight

    @property
    def top_price(self) -> float:
        return self.biology.of_usual(self.price, self.biology.maximum)

    def cuts(self, kinds: Kind) -> Array:
        """Every length at which quadrature should cut, by group."""
        biology = self.biology
        prized = np.ones(kinds.l_inf.shape) * self._prized_lengths()
        own = [law.cuts(kinds) for law in (biology.mortality, biology.weight, biology.ripeness)]
        return np.hstack((prized, *own, *(fleet.cuts(kinds) for fleet in self.fleets)))

    def deadlier_lengths(self, kinds: Kind) -> Array:
        """Lengths at which deaths may rise sharply, by group."""
        laws = (self.biology.mortality, *(fleet.gear for fleet in self.fleets))
        return np.hstack([law.onsets(kinds) for law in laws])

    @property
    def tabled_crowding(self) -> float:
        """About that of the starting table. Without one it is 0."""
        biology = self.biology
        initial = self.case.initial
        if not initial.table:
            return 0.0
        places, fish = np.transpose(initial.table)
        lengths = (
            biology.ages.length(places + 0.5, biology.usual) if initial.by == "age" else places
        )
        return float(biology.crowding.at(lengths, biology.usual) @ fish)

    @property
    def sharp_lengths(self) -> tuple[float, ...]:
        """The few lengths that it matters most whether a fish can reach."""
        case = self.case
        least = self.biology.least_l_inf
        most = greatest_l_inf(case)
        grades = [length for length in self.fleet.price_per_weight.breaks if least < length < most]
        maturity = None if case.fertility.maturity_by == "age" else case.fertility.maturity
        return (
            *filter(None, (case.sizes.maximum, maturity, case.gear.l50)),
            *self._prized_lengths(),
            *grades[:: 1 + len(grades) // _MOST_SHARP_GRADES],
        )

    def _prized_lengths(self) -> list[float]:
        anglers = self.case.anglers
        return list(filter(None, (anglers.trophy, anglers.stock_length, anglers.quality_length)))


def stated_laws(case: Case) -> Laws:
    """A curve that is given by its steepness is left out, as it needs the unfished stock."""
    case = filled(case)
    biology = biology_of(case)
    return Laws(
        case=case,
        biology=biology,
        fleets=(fleet_of(case, biology),),
        recruitment=RecruitmentLaw.of(case.recruitment),
        plan=StockingPlan.of(case.recruitment),
        release_length=case.recruitment.release_length or biology.entry,
        stocking_cost=curves.cost(case.costs.per_stocked),
    )
