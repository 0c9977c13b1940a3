"""All the laws of one case."""

import math
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._case.filled import filled, length_at_age
from .._case.schema import Case, PythonLaw, l_inf_range
from .._errors import InputError
from .._types import Array, Flags, Values
from . import crowding as built_in
from . import curves
from .growth import GROWTH_LAWS, Entering, GrowthLaw, IntegratedGrowth
from .jumps import jumps_of
from .market import Market
from .recruitment import RecruitmentLaw, StockingPlan

if TYPE_CHECKING:
    from .management import Management

# By default growth is followed until one recruit in a million is still alive, but to within these
# shares of l_inf. Fish that get so far stay at that length until they die.
_LAST_SURVIVORS = 1e-6
_LEAST_SHORTFALL, _MOST_SHORTFALL = 1e-8, 1e-2
# Nearer to l_inf than this share, lengths cannot be told apart, so none marks a maximum age.
_LEAST_MARKED_SHORTFALL = 1e-12


class Keeping(NamedTuple):
    """Shares of the fish caught."""

    always: float
    more_if_legal: float

    def kept(self, legal: Values) -> Values:
        return self.always + self.more_if_legal * legal


class Laws:
    def __init__(self, case: Case) -> None:
        case = filled(case)
        self.case, self.entry, self._own_laws = case, case.sizes.entry, case._laws
        self.is_built_in = not case._laws  # with no Python function, which no kernel can call
        self.release_length = case.recruitment.release_length or self.entry
        self.crowding_law = built_in.CrowdingLaw(
            case.growth.crowding, case.mortality.crowding, case.growth.stunting
        )
        self._unstunted_law = self.crowding_law._replace(stunting=0.0)
        self.has_spread = case.growth.cv > 0
        self.recruitment = RecruitmentLaw.of(case.recruitment)
        self.plan = StockingPlan.of(case.recruitment)
        self.mortality = curves.mortality(case.mortality)
        if "mortality" in case._laws:
            self.mortality = curves.Law(lambda length: self._own("mortality", 0.0, length))
        # Of the longest fish, and of those that grow as the case says.
        self.maximum, self.usual_maximum = self.maximum_of(
            np.array([l_inf_range(case.growth)[1], case.growth.l_inf])
        ).tolist()
        if "mortality" in case._laws:
            jumps = jumps_of(self.mortality.at, self.entry, self.maximum)
            self.mortality = curves.Law(self.mortality.at, jumps)
        if "growth" in case._laws:
            self._own_growth = IntegratedGrowth(
                lambda length: self._own("growth", 0.0, length), self.entry, self.maximum
            )
        self.usual_growth = self.growth(self.entry, case.growth.l_inf)
        self.span = float(self.usual_growth.age(self.usual_maximum))  # in growth age
        self.crowding = curves.power(case.crowding.coefficient, case.crowding.exponent)
        self.weight = curves.power(case.weight.coefficient, case.weight.exponent)
        self.price_per_weight = curves.price_per_weight(case.price, case.weight)
        self.price = self.weight * self.price_per_weight
        self.landing_cost, self.stocking_cost = map(
            curves.cost, (case.costs.per_fish, case.costs.per_stocked)
        )
        self.top_price = self.price.at(np.array([self.maximum])).item()
        self._spawning = curves.spawning(case.fertility, case.sizes.maximum or case.growth.l_inf)
        self._maturity, self.gear = curves.maturity(case.fertility), curves.selectivity(case.gear)
        harvest, anglers = case.harvest, case.anglers
        self.keeping = Keeping(
            harvest.illegal_keep, max(1 - harvest.voluntary_release - harvest.illegal_keep, 0.0)
        )
        self.market = Market(case.price.flexibility, case.price.reference_yield or 1.0)
        self.trophies = self.gear * curves.from_length(anglers.trophy) if anglers.trophy else None
        self._prized = tuple(
            filter(None, (anglers.trophy, anglers.stock_length, anglers.quality_length))
        )
        bending = self.price, self._spawning, self.gear, self.mortality, self.landing_cost
        self._breaks = np.array(
            [*self._prized, *(length for law in bending for length in law.breaks)]
        )
        self.deadlier_lengths = (*curves.gear_rises(case.gear), *self.mortality.breaks[:20])

    def _maturing(self, l_inf: Values) -> Values:
        """A fish's length at maturity, over that of the case."""
        return l_inf / self.case.growth.l_inf if self.case.fertility.maturity_by == "age" else 1.0

    def fertility(self, length: Array, l_inf: Values) -> Array:
        return self._spawning.at(length) * self._maturity.at(length / self._maturing(l_inf))

    def breaks(self, l_inf: Array) -> Array:
        """By group, the lengths at which quadrature should cut."""
        column = np.ones((l_inf.size, 1))
        return np.hstack(
            (column * self._breaks, column * self._maturity.breaks * self._maturing(l_inf[:, None]))
        )

    @property
    def sharp_lengths(self) -> tuple[float, ...]:
        """The few that it matters most whether a fish can reach."""
        case, (least, most) = self.case, l_inf_range(self.case.growth)
        grades = [length for length in self.price_per_weight.breaks if least < length < most]
        maturity = case.fertility.maturity if case.fertility.maturity_by == "length" else None
        return (
            *filter(None, (case.sizes.maximum, maturity, case.gear.l50)),
            *self._prized,
            *grades[:: 1 + len(grades) // 4],
        )

    def release_length_of(self, management: "Management") -> float:
        return (
            self.release_length if management.release_length is None else management.release_length
        )

    def growth(self, entry: Values, l_inf: Values) -> GrowthLaw:
        """Without crowding."""
        if "growth" in self._own_laws:
            return Entering(self._own_growth, entry)
        return GROWTH_LAWS[self.case.growth.law](entry, l_inf, self.case.growth.k)

    def maximum_of(self, l_inf: Array) -> Array:
        """The greatest length of such fish. There they leave the model, or stop growing."""
        given = self.case.sizes.maximum
        if given and not self.has_spread:
            return np.full(l_inf.size, given)
        law = self.growth(self.entry, l_inf)
        if self._length_at_maximum_age:
            usual = self.growth(self.entry, self.case.growth.l_inf)
            return law.length(usual.age(self._length_at_maximum_age))
        nearest = l_inf * (1 - _LEAST_SHORTFALL)
        farthest = np.minimum(l_inf - (l_inf - self.entry) * _MOST_SHORTFALL, nearest)
        released = law.age(np.minimum(self.release_length, nearest))
        last = released - math.log(_LAST_SURVIVORS) / np.maximum(self.mortality.at(l_inf), 1e-9)
        return np.minimum(np.clip(law.length(last), farthest, nearest), given or np.inf)

    def stay_at(self, maximum: Array) -> Flags:
        """Whether fish stay in the model at these greatest lengths, which the case did not set."""
        if self._length_at_maximum_age:
            return np.zeros(maximum.size, bool)
        return maximum < (self.case.sizes.maximum or np.inf)

    @cached_property
    def _length_at_maximum_age(self) -> float | None:
        """None without a maximum age, or if fish have stopped growing by then."""
        age = self.case.sizes.maximum_age
        if age is None:
            return None
        length = length_at_age(self.case, age)
        is_growing = length < self.case.growth.l_inf * (1 - _LEAST_MARKED_SHORTFALL)
        return length if is_growing else None

    def pace(self, crowding: Values, length: Array, l_inf: Values) -> Values:
        """Growth as a share of growth without crowding: one number where all lengths share it."""
        return self._pace(self.crowding_law, crowding, length, l_inf)

    def unstunted_pace(self, crowding: Values, length: Array, l_inf: Values) -> Values:
        """The pace without stunting, for those who count that as a lower l_inf."""
        return self._pace(self._unstunted_law, crowding, length, l_inf)

    def _pace(
        self, law: built_in.CrowdingLaw, crowding: Values, length: Array, l_inf: Values
    ) -> Values:
        if "growth" in self._own_laws:
            return self._own("growth", crowding, length) / self._own("growth", 0.0, length)
        return built_in.pace(law, crowding, length, l_inf)

    def added_deaths(self, crowding: Values, length: Array) -> Values:
        """What crowding adds to natural mortality."""
        if "mortality" in self._own_laws:
            return self._own("mortality", crowding, length) - self.mortality.at(length)
        return built_in.added_deaths(self.crowding_law, crowding, length)

    def pace_slope(self, crowding: float, length: Array, l_inf: Values) -> Values:
        low, high = built_in.either_side(crowding)
        return (self.pace(high, length, l_inf) - self.pace(low, length, l_inf)) / (high - low)

    def deaths_slope(self, crowding: float, length: Array) -> Values:
        low, high = built_in.either_side(crowding)
        return (self.added_deaths(high, length) - self.added_deaths(low, length)) / (high - low)

    def _own(self, name: str, crowding: float, length: Array) -> Array:
        """The user's function, held to the model's assumptions at every call."""
        length = np.asarray(length, dtype=float)
        values = _evaluate(self._own_laws[name], crowding, length)
        allowed = np.isfinite(values) & (values > 0 if name == "growth" else values >= 0)
        if not allowed.all():
            raise InputError(
                f"The {name} function gives {values[~allowed].flat[0]:g} at crowding {crowding:g} "
                f"and length {length[~allowed].flat[0]:g}. Growth must be positive and mortality "
                "not negative, at every crowding."
            )
        return values


def _evaluate(law: PythonLaw, crowding: float, length: Array) -> Array:
    try:
        values = law(crowding, length)
    except (TypeError, ValueError):  # written for one length at a time
        values = np.vectorize(law, otypes=[float])(crowding, length)
    return np.broadcast_to(np.asarray(values, dtype=float), length.shape)
