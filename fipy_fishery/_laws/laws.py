"""All the laws of one case: its fish, its recruits and its fleets."""

from dataclasses import dataclass

import numpy as np

from .._case.filled import filled
from .._case.schema import Case, l_inf_range
from .._types import Array
from . import curves
from .biology import Biology, biology_of
from .fleet import Fleet, fleet_of
from .recruitment import RecruitmentLaw, StockingPlan

_MOST_MORTALITY_JUMPS = 20  # that get panels of their own
_MOST_SHARP_GRADES = 4


@dataclass(frozen=True, eq=False)
class Laws:
    case: Case
    biology: Biology
    fleets: tuple[Fleet, ...]
    recruitment: RecruitmentLaw
    plan: StockingPlan
    release_length: float  # at which the case stocks its fish
    stocking_cost: curves.Law  # of one fish

    @property
    def fleet(self) -> Fleet:
        """The fleet that is advised on which fish to keep."""
        return self.fleets[0]

    @property
    def price(self) -> curves.Law:
        """What one landed fish fetches that fleet."""
        return self.biology.weight * self.fleet.price_per_weight

    @property
    def top_price(self) -> float:
        return self.price.at(np.array([self.biology.maximum])).item()

    def breaks(self, l_inf: Array) -> Array:
        """Every length at which quadrature should cut, by group."""
        shared = [*self._prized_lengths(), *self.biology.mortality.breaks]
        for fleet in self.fleets:
            shared.extend(fleet.breaks)
        return np.hstack((np.ones((l_inf.size, 1)) * shared, self.biology.fertility_breaks(l_inf)))

    @property
    def deadlier_lengths(self) -> list[float]:
        """Lengths at which deaths may rise sharply."""
        rises = [length for fleet in self.fleets for length in fleet.gear_rises]
        return [*rises, *self.biology.mortality.breaks[:_MOST_MORTALITY_JUMPS]]

    @property
    def sharp_lengths(self) -> tuple[float, ...]:
        """The few lengths that it matters most whether a fish can reach."""
        case = self.case
        least, most = l_inf_range(case.growth)
        grades = [length for length in self.fleet.price_per_weight.breaks if least < length < most]
        maturity = None if self.biology.matures_by_age else case.fertility.maturity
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
    return Laws(
        case=case,
        biology=biology_of(case),
        fleets=(fleet_of(case),),
        recruitment=RecruitmentLaw.of(case.recruitment),
        plan=StockingPlan.of(case.recruitment),
        release_length=case.recruitment.release_length or case.sizes.entry,
        stocking_cost=curves.cost(case.costs.per_stocked),
    )
