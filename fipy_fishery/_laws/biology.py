"""How the fish grow, die and spawn. Nothing here depends on who fishes for them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._case import sections
from .._case.curve_keys import keys_by_age
from .._case.schema import Case, l_inf_range, length_limits, sexes_of
from .._errors import InputError
from .._types import Array, Values
from . import crowding as built_in
from . import curves
from .crowding import CrowdingLaw
from .growth import Entering, GrowthLaw, IntegratedGrowth
from .jumps import jumps_of
from .kinds import FEMALE, MALE, Ages, Kind
from .law import Law, by_sex, constant, power, stretched
from .lifespan import Lifespan
from .python_laws import CheckedLaw

_MOST_MORTALITY_JUMPS = 20  # of a Python law, that get panels of their own


class Sex(NamedTuple):
    growth: sections.Growth
    share: float  # of the recruits


@dataclass(frozen=True, eq=False)
class Biology:
    entry: float  # the least length at which wild recruits enter
    maximum: float  # the greatest length of the fastest fish
    usual: Kind  # the fish, or the females, that grow as the case says
    sexes: tuple[Sex, ...]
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
    ripeness: Law  # that, and for a male that of a female of the same share of l_inf
    python_growth: CheckedLaw | None
    python_mortality: CheckedLaw | None

    @property
    def has_spread(self) -> bool:
        return any(sex.growth.cv for sex in self.sexes)

    @property
    def has_sexes(self) -> bool:
        return len(self.sexes) > 1

    @property
    def grows_alike(self) -> bool:
        """Whether all fish follow one curve of growth."""
        return not (self.has_spread or self.has_sexes)

    @property
    def least_l_inf(self) -> float:
        return min(l_inf_range(sex.growth)[0] for sex in self.sexes)

    @property
    def greatest_k(self) -> float:
        return max(self.ages.k)

    @property
    def extremes(self) -> Kind:
        """The slowest, the usual and the fastest fish of each sex."""
        return _extremes(self.sexes)

    @property
    def is_built_in(self) -> bool:
        """Whether there is no Python function, which no kernel can call."""
        return self.python_growth is None and self.python_mortality is None

    @cached_property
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

    @cached_property
    def usual_stays(self) -> bool:
        """Whether the usual fish of either sex stays in the model once it is full-grown."""
        l_inf = np.array([sex.growth.l_inf for sex in self.sexes])
        kinds = Kind(l_inf, np.arange(l_inf.size))
        return bool(self.lifespan.stay_at(self.lifespan.greatest_lengths(kinds), kinds).any())

    def pace(self, crowding: Values, length: Array, l_inf: Values) -> Values:
        """Growth as a share of growth without crowding: one number where all lengths share it."""
        return self._pace(self.crowding_law, crowding, length, l_inf)

    def unstunted_pace(self, crowding: Values, length: Array, l_inf: Values) -> Values:
        """The pace without stunting, for those who count that as a lower l_inf."""
        return self._pace(self._unstunted_law, crowding, length, l_inf)

    @cached_property
    def _unstunted_law(self) -> CrowdingLaw:
        return self.crowding_law._replace(stunting=0.0)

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


def _extremes(sexes: tuple[Sex, ...]) -> Kind:
    l_inf = [(*l_inf_range(sex.growth), sex.growth.l_inf) for sex in sexes]
    return Kind(np.ravel(l_inf), np.arange(len(sexes)).repeat(3))


def _of_each_sex(cases: tuple[Case, ...], section: str, make: Callable[[Case], Law]) -> Law:
    is_shared = len({getattr(case, section) for case in cases}) == 1
    return make(cases[FEMALE]) if is_shared else by_sex(*map(make, cases))


def _spawning(cases: tuple[Case, ...], ages: Ages, weight: Law) -> tuple[Law, Law]:
    """Fertility and ripeness."""
    of_females = curves.fertility_of(cases[FEMALE], ages, weight)
    if len(cases) == 1:
        return of_females, of_females
    ratio = cases[MALE].growth.l_inf / cases[FEMALE].growth.l_inf
    of_males = stretched(of_females, lambda kind: ratio)
    return by_sex(of_females, constant(0.0)), by_sex(of_females, of_males)


def biology_of(case: Case) -> Biology:
    """The case must have been filled."""
    cases = sexes_of(case)
    growth = case.growth
    python = {name: CheckedLaw(name, function) for name, function in case._laws.items()}
    by_age = [key for one in (*cases, *case._fleets.values()) for key in keys_by_age(one)]
    if "growth" in python and by_age:
        raise InputError(f"{by_age[0]} needs ages, which a Python function for growth hides.")
    females = case.recruitment.female_share if len(cases) > 1 else 1.0
    sexes = tuple(map(Sex, (one.growth for one in cases), (females, 1 - females)))
    ages = Ages.of(cases)
    entry, _ = length_limits(case)
    weight = _of_each_sex(cases, "weight", lambda one: curves.weight_of(one, ages))
    mortality = _of_each_sex(cases, "mortality", lambda one: curves.mortality_of(one, ages, weight))
    if "mortality" in python:
        mortality = Law(lambda length, kind: python["mortality"].uncrowded(length))
    lifespan = Lifespan(cases, ages, mortality)
    extremes = _extremes(sexes)
    greatest = lifespan.greatest_lengths(extremes)
    maximum = float(greatest.max())
    usual_maximum = float(greatest[extremes.l_inf == growth.l_inf][FEMALE])
    if "mortality" in python:
        jumps = jumps_of(python["mortality"].uncrowded, entry, maximum)
        mortality = Law(mortality.at, jumps, rises=jumps[:_MOST_MORTALITY_JUMPS])
    usual = Kind(growth.l_inf)
    usual_growth = ages.growth(usual)
    if "growth" in python:
        usual_growth = IntegratedGrowth(python["growth"].uncrowded, entry, maximum)
    counted = power(case.crowding.coefficient, case.crowding.exponent)
    fertility, ripeness = _spawning(cases, ages, weight)
    return Biology(
        entry=entry,
        maximum=maximum,
        usual=usual,
        sexes=sexes,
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
        fertility=fertility,
        ripeness=ripeness,
        python_growth=python.get("growth"),
        python_mortality=python.get("mortality"),
    )
