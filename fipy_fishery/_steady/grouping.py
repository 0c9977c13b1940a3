"""The groups into which a stock is divided, to suit a rule."""

import math
from functools import lru_cache

import numpy as np

from .._case.schema import l_inf_range
from .._laws.completion import in_force
from .._laws.kinds import Kind
from .._laws.laws import Laws
from .._laws.management import Management
from .._laws.population import Population, population_of
from .._laws.spread import Cuts, cuts_within, gauss_groups

_TRIED_L_INF = 65  # between which the length at the maximum age is taken as straight


class Grouping:
    """Groups are cut at each l_inf with which a fish just reaches a length that matters."""

    def __init__(self, laws: Laws) -> None:
        self._laws = laws
        self._biology = laws.biology
        self._sharp_lengths = laws.sharp_lengths
        if laws.case.initial.state == "current":
            self._sharp_lengths += in_force(laws.case).limits()
        self._sexes = [_Reach(laws, sex) for sex in range(len(laws.biology.sexes))]
        self._groups = lru_cache(64)(self._make_groups)

    def around(self, rule: Management, nodes: int, losses: list[float]) -> Population:
        """`losses` are what stunting takes off l_inf in each steady state."""
        stocked_at = rule.stocked_at(self._laws)
        if not self._biology.has_spread:
            return self._groups((), 1, stocked_at)
        lengths = self._lengths_that_matter(rule)
        cuts = []
        for sex in self._sexes:
            l_inf = [own for lost in losses or [0.0] for own in sex.just_reaching(lengths, lost)]
            cuts.append(cuts_within(sex.growth, l_inf + sex.with_own_at(lengths)))
        return self._groups(tuple(cuts), nodes, stocked_at)

    def can_halt_short(self, rule: Management, lost: float) -> bool:
        """Whether so much stunting halts the slowest fish short of a length that matters."""
        lengths = self._lengths_that_matter(rule)
        needed = max(max(sex.just_reaching(lengths, lost)) for sex in self._sexes)
        return needed > self._biology.least_l_inf

    def _lengths_that_matter(self, rule: Management) -> list[float]:
        earlier = [own.phase_from or 0.0 for own in rule.fleets]
        gears = [own.practice.gear.l50 or 0.0 for own in rule.fleets if own.practice]
        stocked_at = rule.stocked_at(self._laws)
        lengths = (*self._sharp_lengths, *rule.limits(), *earlier, *gears, stocked_at)
        return list(filter(math.isfinite, lengths))

    def _make_groups(self, cuts: Cuts, nodes: int, stocked_at: float) -> Population:
        return population_of(self._biology, gauss_groups(self._biology, cuts, nodes), stocked_at)


class _Reach:
    """The lengths that fish of one sex pass through, by their l_inf."""

    def __init__(self, laws: Laws, sex: int) -> None:
        self._ages = ages = laws.biology.ages
        self._sex = sex
        self.growth = laws.biology.sexes[sex].growth
        # Each fish may enter, and mature, at a share of its own l_inf.
        self._shares = []
        if ages.entry_l_inf[sex] and ages.entry[sex]:
            self._shares.append(ages.entry[sex] / ages.entry_l_inf[sex])
        fertility = laws.case.fertility
        if fertility.maturity_by == "age" and fertility.maturity:
            self._shares.append(fertility.maturity / laws.case.growth.l_inf)

    def just_reaching(self, lengths: list[float], lost: float) -> list[float]:
        """The l_inf with which a fish just reaches each length, and each that is its own."""
        needed = [length + lost for length in lengths]
        own = [lost / (1 - share) for share in self._shares if share < 1]
        if math.isinf(self._ages.maximum_age) or not self.growth.cv:
            return needed + own
        l_inf = np.linspace(*l_inf_range(self.growth), _TRIED_L_INF)
        oldest = self._ages.length(self._ages.maximum_age, Kind(l_inf, self._sex))
        needed = np.maximum(needed, np.interp(lengths, oldest, l_inf)).tolist()
        if lost:  # a fish leaves the model at the length that it would have unstunted
            own.append(float(np.interp(lost, l_inf - oldest, l_inf)))
        return needed + own

    def with_own_at(self, lengths: list[float]) -> list[float]:
        """The l_inf of the fish that enter or mature at just these lengths."""
        return [length / share for length in lengths for share in self._shares]
