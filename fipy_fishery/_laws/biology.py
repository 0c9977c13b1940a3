"""How the fish grow, die and spawn. Nothing here depends on who fishes for them."""

from dataclasses import dataclass

import numpy as np

from .._case import sections
from .._case.schema import Case, l_inf_range
from .._types import Array, Values
from . import crowding as built_in
from . import curves
from .crowding import CrowdingLaw
from .curves import Law
from .growth import GROWTH_LAWS, Entering, GrowthLaw, IntegratedGrowth
from .jumps import jumps_of
from .lifespan import Lifespan
from .python_laws import CheckedLaw


@dataclass(frozen=True, eq=False)
class Biology:
    entry: float  # the length at which wild recruits enter
    maximum: float  # the greatest length of the fastest fish
    usual_maximum: float  # and of those that grow as the case says
    growth_keys: sections.Growth
    usual_growth: GrowthLaw  # of those, without crowding
    span: float  # the years that it takes from entry to the usual maximum
    lifespan: Lifespan
    mortality: Law  # natural, without crowding
    weight: Law
    crowding: Law  # what one fish adds to crowding
    crowding_law: CrowdingLaw
    spawning: Law  # the output of a mature fish
    maturity: Law
    matures_by_age: bool
    python_growth: CheckedLaw | None
    python_mortality: CheckedLaw | None

    @property
    def has_spread(self) -> bool:
        return bool(self.growth_keys.cv)

    @property
    def is_built_in(self) -> bool:
        """Whether there is no Python function, which no kernel can call."""
        return self.python_growth is None and self.python_mortality is None

    @property
    def feels_crowding(self) -> bool:
        return any(self.crowding_law) or not self.is_built_in

    def growth(self, entry: Values, l_inf: Values) -> GrowthLaw:
        """The growth of such fish without crowding."""
        if self.python_growth:
            return Entering(self.usual_growth, entry)
        return GROWTH_LAWS[self.growth_keys.law](entry, l_inf, self.growth_keys.k)

    def fertility(self, length: Array, l_inf: Values) -> Array:
        return self.spawning.at(length) * self.maturity.at(length / self._maturing(l_inf))

    def fertility_breaks(self, l_inf: Array) -> Array:
        """The lengths at which quadrature should cut fertility, by group."""
        column = np.ones((l_inf.size, 1))
        maturing = column * self.maturity.breaks * self._maturing(l_inf[:, None])
        return np.hstack((column * self.spawning.breaks, maturing))

    def _maturing(self, l_inf: Values) -> Values:
        """A fish's length at maturity, over that of the case."""
        return l_inf / self.growth_keys.l_inf if self.matures_by_age else 1.0

    def pace(self, crowding: Values, length: Array, l_inf: Values) -> Values:
        """Growth as a share of growth without crowding: one number where all lengths share it."""
        return self._pace(self.crowding_law, crowding, length, l_inf)

    def unstunted_pace(self, crowding: Values, length: Array, l_inf: Values) -> Values:
        """The pace without stunting, for those who count that as a lower l_inf."""
        return self._pace(self.crowding_law._replace(stunting=0.0), crowding, length, l_inf)

    def _pace(self, law: CrowdingLaw, crowding: Values, length: Array, l_inf: Values) -> Values:
        if self.python_growth:
            return self.python_growth(crowding, length) / self.python_growth.uncrowded(length)
        return built_in.pace(law, crowding, length, l_inf)

    def added_deaths(self, crowding: Values, length: Array) -> Values:
        """What crowding adds to natural mortality."""
        if self.python_mortality:
            return self.python_mortality(crowding, length) - self.mortality.at(length)
        return built_in.added_deaths(self.crowding_law, crowding, length)

    def natural_deaths(self, crowding: Values, length: Array) -> Array:
        return self.mortality.at(length) + self.added_deaths(crowding, length)

    def pace_slope(self, crowding: float, length: Array, l_inf: Values) -> Values:
        low, high = built_in.either_side(crowding)
        return (self.pace(high, length, l_inf) - self.pace(low, length, l_inf)) / (high - low)

    def deaths_slope(self, crowding: float, length: Array) -> Values:
        low, high = built_in.either_side(crowding)
        return (self.added_deaths(high, length) - self.added_deaths(low, length)) / (high - low)


def biology_of(case: Case) -> Biology:
    """The case must have been filled."""
    growth = case.growth
    entry = case.sizes.entry
    python = {name: CheckedLaw(name, function) for name, function in case._laws.items()}
    mortality = curves.mortality(case.mortality)
    if "mortality" in python:
        mortality = Law(python["mortality"].uncrowded)
    lifespan = Lifespan(case, mortality)
    _, fastest = l_inf_range(growth)
    maximum, usual_maximum = lifespan.greatest_lengths(np.array([fastest, growth.l_inf])).tolist()
    if "mortality" in python:
        mortality = Law(mortality.at, jumps_of(mortality.at, entry, maximum))
    usual_growth = GROWTH_LAWS[growth.law](entry, growth.l_inf, growth.k)
    if "growth" in python:
        usual_growth = IntegratedGrowth(python["growth"].uncrowded, entry, maximum)
    return Biology(
        entry=entry,
        maximum=maximum,
        usual_maximum=usual_maximum,
        growth_keys=growth,
        usual_growth=usual_growth,
        span=float(usual_growth.age(usual_maximum)),
        lifespan=lifespan,
        mortality=mortality,
        weight=curves.power(case.weight.coefficient, case.weight.exponent),
        crowding=curves.power(case.crowding.coefficient, case.crowding.exponent),
        crowding_law=CrowdingLaw(growth.crowding, case.mortality.crowding, growth.stunting),
        spawning=curves.spawning(case.fertility, case.sizes.maximum or growth.l_inf),
        maturity=curves.maturity(case.fertility),
        matures_by_age=case.fertility.maturity_by == "age",
        python_growth=python.get("growth"),
        python_mortality=python.get("mortality"),
    )
