"""How the fish grow, die and spawn. Nothing here depends on who fishes for them."""

from dataclasses import dataclass

import numpy as np

from .._case import sections
from .._case.curve_keys import keys_by_age
from .._case.schema import Case, l_inf_range
from .._errors import InputError
from .._types import Array, Values
from . import crowding as built_in
from . import curves
from .crowding import CrowdingLaw
from .growth import Entering, GrowthLaw, IntegratedGrowth
from .jumps import jumps_of
from .kinds import FEMALE, Ages, Kind
from .law import Law, power
from .lifespan import Lifespan
from .python_laws import CheckedLaw

_MOST_MORTALITY_JUMPS = 20  # of a Python law, that get panels of their own


@dataclass(frozen=True, eq=False)
class Biology:
    entry: float  # the length at which wild recruits enter
    maximum: float  # the greatest length of the fastest fish
    usual: Kind  # the fish that grow as the case says
    usual_maximum: float
    growth_keys: sections.Growth
    usual_growth: GrowthLaw  # without crowding
    span: float  # the years that it takes from entry to the usual maximum
    ages: Ages
    goes_by_age: bool  # whether any table or formula of the case does
    lifespan: Lifespan
    mortality: Law  # natural, without crowding
    weight: Law
    crowding: Law  # what one fish adds to crowding
    crowding_law: CrowdingLaw
    fertility: Law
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

    def growth(self, entry: Values, kind: Kind) -> GrowthLaw:
        """The growth of such fish without crowding."""
        if self.python_growth:
            return Entering(self.usual_growth, entry)
        return self.ages.growth(kind, entry)

    def of_usual(self, law: Law, length: float) -> float:
        """A law's value for one fish that grows as the case says."""
        return law.at(np.array([length]), self.usual).item()

    @property
    def typical_mortality(self) -> float:
        """That of a fish that has done half its growth."""
        return self.of_usual(self.mortality, (self.entry + self.usual_maximum) / 2)

    @property
    def usual_stays(self) -> bool:
        """Whether such a fish stays in the model once it is full-grown."""
        usual = self.usual.column.of(np.s_[:, 0])
        return bool(self.lifespan.stay_at(np.array([self.usual_maximum]), usual).all())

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
            return self.python_mortality(crowding, length) - self.python_mortality.uncrowded(length)
        return built_in.added_deaths(self.crowding_law, crowding, length)

    def natural_deaths(self, crowding: Values, length: Array, kind: Kind) -> Array:
        return self.mortality.at(length, kind) + self.added_deaths(crowding, length)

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
    by_age = list(keys_by_age(case))
    if "growth" in python and by_age:
        raise InputError(f"{by_age[0]} needs ages, which a Python function for growth hides.")
    ages = Ages.of([case])
    weight = curves.weight_of(case, ages)
    mortality = curves.mortality_of(case, ages, weight)
    if "mortality" in python:
        mortality = Law(lambda length, kind: python["mortality"].uncrowded(length))
    lifespan = Lifespan((case,), ages, mortality)
    _, fastest = l_inf_range(growth)
    extremes = Kind(np.array([fastest, growth.l_inf]), np.full(2, FEMALE))
    maximum, usual_maximum = lifespan.greatest_lengths(extremes).tolist()
    if "mortality" in python:
        jumps = jumps_of(python["mortality"].uncrowded, entry, maximum)
        mortality = Law(mortality.at, jumps, rises=jumps[:_MOST_MORTALITY_JUMPS])
    usual = Kind(growth.l_inf)
    usual_growth = ages.growth(usual)
    if "growth" in python:
        usual_growth = IntegratedGrowth(python["growth"].uncrowded, entry, maximum)
    counted = power(case.crowding.coefficient, case.crowding.exponent)
    return Biology(
        entry=entry,
        maximum=maximum,
        usual=usual,
        usual_maximum=usual_maximum,
        growth_keys=growth,
        usual_growth=usual_growth,
        span=float(usual_growth.age(usual_maximum)),
        ages=ages,
        goes_by_age=bool(by_age),
        lifespan=lifespan,
        mortality=mortality,
        weight=weight,
        crowding=weight if case.crowding.index == "biomass" else counted,
        crowding_law=CrowdingLaw(growth.crowding, case.mortality.crowding, growth.stunting),
        fertility=curves.fertility_of(case, ages, weight),
        python_growth=python.get("growth"),
        python_mortality=python.get("mortality"),
    )
