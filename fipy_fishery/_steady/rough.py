"""A quick closure for a stunted stock, good to about three digits.

Stunting lowers l_inf, so panels in age must be made again for every level of crowding. Classes of
length need not be. Within one, deaths Z are held constant and each law is a straight line. Fish N
and their growth left, u = l_inf - length, then give all that is needed in closed form:

    dN/dt = -Z N            d(N u)/dt = -(Z + pace k) N u.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._laws.bins import middles, running_total
from .._laws.biology import Biology
from .._laws.catch import killed_under
from .._laws.fleet_rule import Fisher
from .._laws.kinds import of_sex
from .._laws.lifespan import LEAST_DEATHS
from .._laws.population import Population, population_of
from .._laws.spread import even_groups
from .._laws.sums import felt_under
from .._numbers import TRACE
from .._types import Array, Values
from .balance import Balance
from .closure import Closure, PerRecruit
from .lives import Lives
from .panels import Panels
from .state import SteadyState

_GROUPS = 32
# A fish yields as the power M/k of its l_inf past a limit. A low power needs more groups.
_GROUPS_IF_LONG_LIVED = 96
_LONG_LIVED = 0.75  # M/k, among full-grown fish
_EVEN_CLASSES = 20
_SMALL_CLASSES = 8  # even in the logarithm, as powers of length change fastest among the small
_SMALL_REACH = 0.8  # share of the range of logarithms that those cover
_NARROWEST = 1e-6  # share of the greatest length; a narrower class has no slope to speak of
_MOST_HAZARD = 200.0  # arithmetic on fewer survivors is slow
_GAUSS_POINT = 1 / 3**0.5  # from the middle of a class, as a share of half its width


def rough_population(biology: Biology, stocked_at: float) -> Population:
    """Even groups, which serve any limits and any stunting."""
    deaths = biology.of_usual(biology.mortality, biology.usual_maximum)
    count = _GROUPS_IF_LONG_LIVED if deaths < _LONG_LIVED * biology.greatest_k else _GROUPS
    return population_of(biology, even_groups(biology, count), stocked_at)


class _Line(NamedTuple):
    """A law in each class."""

    mean: Array
    slope: Array

    def at(self, past_middle: Array) -> Array:
        return np.maximum(self.mean + self.slope * past_middle, 0.0)


class RoughClosure(Closure):
    def __init__(self, lives: Lives) -> None:
        super().__init__(lives)
        self._edges = _class_edges(lives)

    @cached_property
    def _all_groups(self) -> "_ByClass":
        return _ByClass(self.lives, self.lives.population, self._edges)

    @cached_property
    def _stocked_groups(self) -> "_ByClass":
        return _ByClass(self.lives, self.lives.population.stocked_groups, self._edges)

    def felt(self, state: Balance, fleet: int, name: str) -> float:
        """One of the sums that a fleet's curbs may feel."""
        groups = self._all_groups
        weights = groups.felt(self.lives.panels.fishers[fleet], name)
        by_group = groups.stay(state.crowding, fished=True).total(weights)
        return float(by_group @ groups.population.recruits(state.wild, state.stocked))

    @property
    def _can_stack(self) -> bool:
        return True

    @property
    def _size(self) -> int:
        return self.lives.population.size * self._edges.size

    def _of_all(self, crowding: Values, fished: bool) -> PerRecruit:
        groups = self._all_groups
        stay = groups.stay(crowding, fished)
        totals = stay.total(groups.crowding), stay.total(groups.fertility)
        return PerRecruit.of(groups.population, *totals)

    def _of_stocked(self, crowding: float, fished: bool) -> float:
        groups = self._stocked_groups
        by_group = groups.stay(crowding, fished).total(groups.crowding)
        return float(by_group @ groups.population.stocked_share)


@dataclass(frozen=True)
class RoughState(SteadyState):
    """Its crowding, recruits, SPR and curbs need no panels."""

    closure: RoughClosure

    def felt(self, fleet: int, name: str, panels: Panels | None = None) -> float:
        if panels:
            return super().felt(fleet, name, panels)
        return self.closure.felt(self.state, fleet, name)


class _Stay(NamedTuple):
    """A recruit's time in each class."""

    years: Array
    past_middle: Array  # its mean length there, less the class's middle

    def total(self, law: _Line) -> Array:
        return np.einsum("...gc,...gc->...g", self.years, law.at(self.past_middle))


class _ByClass:
    """Arrays are by group and class."""

    def __init__(self, lives: Lives, population: Population, edges: Array) -> None:
        self.population = population
        last = np.where(population.stays, np.inf, population.maximum)
        self._edges = np.clip(edges, population.entry[:, None], last[:, None])
        self._middles = middles(edges)
        self._half_widths = np.diff(edges) / 2
        reach = _GAUSS_POINT * self._half_widths
        self._points = np.append(self._middles - reach, self._middles + reach)  # two in each class
        kinds = population.kinds
        by_fleet = killed_under(lives.laws, lives.management, self._points, kinds)
        self._mortality = lives.biology.mortality.at(self._points, kinds)
        self._fished_deaths = self._line(self._mortality + lives.fishing_deaths(by_fleet))
        self.crowding = self._line(lives.biology.crowding.at(self._points, kinds))

    @cached_property
    def fertility(self) -> _Line:
        population = self.population
        return self._line(population.biology.fertility.at(self._points, population.kinds))

    def felt(self, fisher: Fisher, name: str) -> _Line:
        population = self.population
        return self._line(
            felt_under(population.biology, fisher, name, self._points, population.kinds)
        )

    def _line(self, at_points: Array) -> _Line:
        lower = at_points[..., : self._middles.size]
        upper = at_points[..., self._middles.size :]
        return _Line((lower + upper) / 2, (upper - lower) / (2 * _GAUSS_POINT * self._half_widths))

    def stay(self, crowding: Values, fished: bool) -> _Stay:
        """Crowding may be an array of levels along a further first axis."""
        biology = self.population.biology
        kinds = self.population.kinds
        l_inf = self.population.stunted_l_inf(crowding, np.s_[:, None])
        left = np.maximum(l_inf - self._edges, TRACE)
        to_middle = l_inf - self._middles
        pace = biology.unstunted_pace(crowding, self._middles, kinds.l_inf)
        growth_rate = pace * of_sex(biology.ages.k, kinds)
        law = self._fished_deaths if fished else self._line(self._mortality)
        added = biology.added_deaths(crowding, self._middles) + LEAST_DEATHS

        # Survival follows the deaths at one fish's mean length as it crosses the class.
        growth = np.log(left[..., :-1] / left[..., 1:])
        deaths = law.at(to_middle - _fall(left) / (growth + TRACE)) + added
        hazards = running_total(deaths * growth / growth_rate)
        alive = np.exp(-np.minimum(hazards, _MOST_HAZARD))

        dying = _fall(alive)
        mean_left = _fall(alive * left) * deaths / ((deaths + growth_rate) * dying + TRACE)
        past_middle = np.clip(to_middle - mean_left, -self._half_widths, self._half_widths)
        return _Stay(dying / (law.at(past_middle) + added), past_middle)


def _fall(at_edges: Array) -> Array:
    return at_edges[..., :-1] - at_edges[..., 1:]


def _class_edges(lives: Lives) -> Array:
    """They include the lengths at which laws and limits jump or bend, for the usual fish."""
    biology = lives.biology
    rule = lives.management
    least = lives.population.entry.min()
    greatest = biology.maximum
    fleets = [fisher.fleet for fisher in lives.panels.fishers]
    small = max(least, _NARROWEST * greatest)
    cuts = [
        *np.linspace(least, greatest, _EVEN_CLASSES + 1),
        *(small * (greatest / small) ** np.linspace(0.0, _SMALL_REACH, _SMALL_CLASSES)),
        rule.stocked_at(lives.laws),
        *rule.limits(),
        *(cut for own in rule.fleets for cut in own.blur_cuts()),
        *lives.laws.cuts(biology.usual.column, fleets).ravel(),
    ]
    edges = np.sort(np.clip(cuts, least, greatest))
    return edges[np.append(True, np.diff(edges) > _NARROWEST * greatest)]
