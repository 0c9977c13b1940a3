"""All the laws of one case: its fish, its recruits and its fleets."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .._case.filled import filled
from .._case.schema import Case, fleets_of, greatest_l_inf
from .._types import Array, Values
from . import curves
from .biology import Biology, biology_of
from .fleet import Fleet, Practice, fleet_of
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
    _changed_fleets: dict[tuple[int, Practice], Fleet] = field(default_factory=dict)

    def fleet_with(self, index: int, practice: Practice | None) -> Fleet:
        """The case's fleet, or what a rule makes of it. Each is built once."""
        own = self.fleets[index]
        if practice is None:
            return own
        if (index, practice) not in self._changed_fleets:
            case = practice.in_case(own.case)
            fleet = fleet_of(own.name, case, self.biology, own.market.name)
            self._changed_fleets[index, practice] = fleet
        return self._changed_fleets[index, practice]

    def in_markets(self, by_fleet: Sequence[Values]) -> list[Values]:
        """For each fleet, the sum over all that sell in its market."""
        pairs = list(zip(self.fleets, by_fleet, strict=True))
        return [
            sum(own for one, own in pairs if one.market == fleet.market) for fleet in self.fleets
        ]

    @property
    def do_prices_move(self) -> bool:
        return any(fleet.market.flexibility for fleet in self.fleets)

    @property
    def grades(self) -> list[float]:
        """The lengths at which any fleet's price jumps or bends."""
        return sorted({length for fleet in self.fleets for length in fleet.price_per_weight.breaks})

    @property
    def top_price(self) -> float:
        """The most that a fish of the greatest length fetches."""
        biology = self.biology
        prices = (biology.weight * fleet.price_per_weight for fleet in self.fleets)
        return max(biology.of_usual(price, biology.maximum) for price in prices)

    def cuts(self, kinds: Kind, fleets: Sequence[Fleet]) -> Array:
        """Every length at which quadrature should cut, by group."""
        biology = self.biology
        prized = np.ones(kinds.l_inf.shape) * self._prized_lengths
        own = [law.cuts(kinds) for law in (biology.mortality, biology.weight, biology.ripeness)]
        return np.hstack((prized, *own, *(fleet.cuts(kinds) for fleet in fleets)))

    def deadlier_lengths(self, kinds: Kind, fleets: Sequence[Fleet]) -> Array:
        """Lengths at which deaths may rise sharply, by group."""
        laws = (self.biology.mortality, *(fleet.gear for fleet in fleets))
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
        grades = [length for length in self.grades if least < length < most]
        maturity = None if case.fertility.maturity_by == "age" else case.fertility.maturity
        return (
            *filter(
                None, (case.sizes.maximum, maturity, *(one.case.gear.l50 for one in self.fleets))
            ),
            *self._prized_lengths,
            *grades[:: 1 + len(grades) // _MOST_SHARP_GRADES],
        )

    @cached_property
    def _prized_lengths(self) -> list[float]:
        anglers = self.case.anglers
        trophies = {fleet.case.anglers.trophy for fleet in self.fleets}
        return list(filter(None, (*trophies, anglers.stock_length, anglers.quality_length)))


def _market_of(case: Case, fleet: str) -> str:
    price = case.fleets[fleet].price if fleet else None
    return fleet if price and (price.flexibility, price.reference_yield) != (None, None) else ""


def stated_laws(case: Case) -> Laws:
    """A curve that is given by its steepness is left out, as it needs the unfished stock."""
    case = filled(case)
    biology = biology_of(case)
    return Laws(
        case=case,
        biology=biology,
        fleets=tuple(
            fleet_of(name, own, biology, _market_of(case, name))
            for name, own in fleets_of(case).items()
        ),
        recruitment=RecruitmentLaw.of(case.recruitment),
        plan=StockingPlan.of(case.recruitment),
        release_length=case.recruitment.release_length or biology.entry,
        stocking_cost=curves.cost(case.costs.per_stocked),
    )
