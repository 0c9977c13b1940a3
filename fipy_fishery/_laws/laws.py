"""All the laws of one case."""

import math

import numpy as np

from .._case.filled import filled, length_at_age
from .._case.schema import Case, PythonLaw, length_limits
from .._errors import InputError
from .._types import Array, Values
from . import crowding as built_in
from . import curves
from .growth import GROWTH_LAWS, Entering, GrowthLaw, IntegratedGrowth
from .jumps import jumps_of
from .recruitment import RecruitmentLaw, StockingPlan

# The default maximum is where one recruit in a million is still alive, but within these shares
# of l_inf: nearer than 1e-12, neighbouring lengths could not be told apart.
_LAST_SURVIVORS = 1e-6
_SHORTFALL = (1e-12, 1e-2)


class Laws:
    def __init__(self, case: Case) -> None:
        case = filled(case)
        self.case, self.entry, self._own_laws = case, case.sizes.entry, case._laws
        self.is_built_in = not case._laws  # with no Python function, which no kernel can call
        self.release_length = case.recruitment.release_length or self.entry
        self.crowding_law = built_in.CrowdingLaw(case.growth.crowding, case.mortality.crowding)
        self.recruitment = RecruitmentLaw.of(case.recruitment)
        self.plan = StockingPlan.of(case.recruitment)
        self.mortality = curves.mortality(case.mortality)
        if "mortality" in case._laws:
            self.mortality = curves.Law(lambda length: self._own("mortality", 0.0, length))
        self.maximum = case.sizes.maximum or self._default_maximum()
        if "mortality" in case._laws:
            jumps = jumps_of(self.mortality.at, self.entry, self.maximum)
            self.mortality = curves.Law(self.mortality.at, jumps)
        if "growth" in case._laws:
            self._own_growth = IntegratedGrowth(
                lambda length: self._own("growth", 0.0, length), self.entry, self.maximum
            )
        self.usual_growth = self.growth(self.entry, case.growth.l_inf)
        self.span = float(self.usual_growth.age(self.maximum))  # in growth age
        self.crowding = curves.power(case.crowding.coefficient, case.crowding.exponent)
        self.weight = curves.power(case.weight.coefficient, case.weight.exponent)
        self.price_per_weight = curves.price_per_weight(case.price, case.weight)
        self.price = self.weight * self.price_per_weight
        self.top_price = self.price.at(np.array([self.maximum])).item()
        self.fertility = curves.spawning(case.fertility, length_limits(case)[1]) * curves.maturity(
            case.fertility
        )
        self.gear = curves.selectivity(case.gear)
        bending = self.price, self.fertility, self.gear, self.mortality
        self.breaks = np.array([length for law in bending for length in law.breaks])
        self.deadlier_lengths = (*curves.gear_rises(case.gear), *self.mortality.breaks[:20])

    def growth(self, entry: Values, l_inf: Values) -> GrowthLaw:
        """Without crowding."""
        if "growth" in self._own_laws:
            return Entering(self._own_growth, entry)
        return GROWTH_LAWS[self.case.growth.law](entry, l_inf, self.case.growth.k)

    def _default_maximum(self) -> float:
        l_inf = self.case.growth.l_inf
        growth = self.growth(self.entry, l_inf)
        nearest, farthest = (l_inf - (l_inf - self.entry) * share for share in _SHORTFALL)
        nearest = min(nearest, l_inf * (1 - _SHORTFALL[0]))
        if age := self.case.sizes.maximum_age:
            return min(length_at_age(self.case, age), nearest)
        released = growth.age(min(self.release_length, nearest))
        rate = float(self.mortality.at(np.array([l_inf]))[0])
        age = released - math.log(_LAST_SURVIVORS) / max(rate, 1e-9)
        return float(np.clip(growth.length(age), farthest, nearest))

    def pace(self, crowding: Values, length: Array, l_inf: Values) -> Values:
        """Growth as a share of growth without crowding: one number where all lengths share it."""
        if "growth" in self._own_laws:
            return self._own("growth", crowding, length) / self._own("growth", 0.0, length)
        return built_in.pace(self.crowding_law, crowding, length, l_inf)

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
