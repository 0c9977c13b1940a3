"""The lengths in the catch of a steady stock, given its fishing rate and its gear."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._case.filled import stated_landings
from .._case.load import load_case
from .._case.parts import fleet_key
from .._case.rule import Rule, joined_key
from .._case.schema import Case
from .._errors import InputError
from .._laws.bag import bag_share
from .._laws.bins import middles, running_total
from .._laws.completion import complete, index_of
from .._laws.fleet_rule import Fisher
from .._laws.law import logistic
from .._laws.laws import stated_laws
from .._laws.population import population_of
from .._laws.spread import even_groups
from .._numbers import ALMOST_ZERO, LOGIT_95
from .._problem.features import Place, refuse_unless_served
from .._problem.problem import Problem
from .._steady.classes import Classes
from .._types import Array, Indices

_GROUPS = 40
_FINE_CLASSES = 90
LEAST_MORTALITY = 1e-3  # a year, so that F/M is finite


class Fishing(NamedTuple):
    """What a fit estimates. The rate is `harvest.max_rate`."""

    rate: float
    l50: float
    l95: float


def fleet_sampled(case: Case, fleet: str | None) -> str:
    """The name of the fleet that a sample is of: empty in a case without fleets."""
    if fleet is None and len(case.fleets) > 1:
        raise InputError(
            f"Say which fleet's catch the lengths are of, with --fleet: {', '.join(case.fleets)}."
        )
    if fleet is not None:
        index_of(case, fleet, "fleet")
    return fleet or next(iter(case.fleets), "")


def gear_keys(case: Case, fishing: Fishing) -> dict[str, object]:
    rising = {"gear.l50": float(fishing.l50), "gear.l95": float(fishing.l95), "gear.power": None}
    return rising | {"gear.law": "dome" if case.gear.law == "dome" else "logistic"}


class CatchModel:
    """`holds_gear` keeps the case's gear. `is_landed` says that the sample is of the fish kept.

    The sample is of one `fleet`. Any others fish as the case says.
    """

    def __init__(
        self, case: Case, edges: Array, is_landed: bool, holds_gear: bool, fleet: str
    ) -> None:
        self.problem = Problem(stated_laws(case) if stated_landings(case) else case)
        self.laws = laws = self.problem.laws
        self.holds_gear = holds_gear
        self.index = [own.name for own in laws.fleets].index(fleet)
        self.fleet = laws.fleets[self.index]
        self.case = self.fleet.case
        size = max(self.case.harvest.threshold or 0.0, laws.biology.entry)
        at_unit_rate: dict[str, Any] = {"rate": 1.0, "threshold": size}
        rules = complete(
            laws.case, Rule(**{joined_key(fleet, n): v for n, v in at_unit_rate.items()})
        )
        self.rule = rules.fleets[self.index]
        refuse_unless_served(Place.LENGTH_FIT, laws, rules)
        cuts = *rules.limits(), self.case.fertility.maturity or 0.0, laws.release_length
        even = np.linspace(laws.biology.entry, laws.biology.maximum, _FINE_CLASSES + 1)
        self.fine = np.unique(
            np.clip([*edges, *even, *cuts], laws.biology.entry, laws.biology.maximum).round(9)
        )
        self.lengths = middles(self.fine)
        self._last_in_class = np.searchsorted(self.fine, edges.round(9).clip(*self.fine[[0, -1]]))
        self.class_count = edges.size - 1
        groups = even_groups(laws.biology, _GROUPS)
        self.population = population_of(laws.biology, groups, laws.release_length)
        # These are by fine class, and by group too where groups differ.
        fishers = rules.fishers(laws)
        kinds = self.population.kinds
        legal = fishers[self.index].legal_share(self.lengths, kinds)
        self.sampled = self.fleet.keeping.kept(legal) if is_landed else np.ones(self.lengths.size)
        # Deaths at a fishing rate of 1, on a fish that the gear meets.
        effort = self.rule.yearly_share * _let_through(fishers[self.index])
        self.deadly = effort * self.fleet.deadliness(legal)
        others = (one for place, one in enumerate(fishers) if place != self.index)
        self._by_others = sum(_let_through(one) * one.killed(self.lengths, kinds) for one in others)
        self.is_crowded = laws.biology.feels_crowding
        if stated_landings(case) and (self.is_crowded or laws.release_length > laws.biology.entry):
            raise InputError(
                "With crowding or stocking, lengths cannot be fitted while harvest.landings sets "
                "the recruits. Give recruitment.unfished for the fit."
            )

    def selectivity(self, fishing: Fishing) -> Array:
        """The mean over each fine class, so that it stays smooth however steep the gear is."""
        if self.holds_gear:
            return self.fleet.gear.at(self.lengths, self.population.kinds)
        scale = (fishing.l95 - fishing.l50) / LOGIT_95
        rising = (
            np.diff(np.logaddexp(0.0, (self.fine - fishing.l50) / scale))
            * scale
            / np.diff(self.fine)
        )
        return rising * self._falling

    @cached_property
    def _falling(self) -> Array | float:
        gear = self.case.gear
        if gear.falling_l50 is None or gear.falling_l95 is None:
            return 1.0
        return logistic(gear.falling_l50, gear.falling_l95).at(
            self.lengths, self.laws.biology.usual
        )

    @cached_property
    def _uncrowded(self) -> Classes:
        return Classes(self.population, self.fine, 0.0)

    def stock(self, fishing: Fishing) -> tuple[Classes, Array]:
        """The classes at the crowding that such fishing leaves, and the recruits of each group."""
        population = self.population
        law = self.laws.recruitment
        if not self.is_crowded and not (
            law.slope and population.release_length > self.laws.biology.entry
        ):
            return self._uncrowded, population.stocked_share
        problem = self.with_fishing(fishing)
        state = problem.steady.under(problem.today).state
        recruits = (
            population.recruits(state.wild, state.stocked)
            if state.crowding
            else population.wild_share
        )
        return Classes(population, self.fine, state.crowding), recruits

    def with_fishing(self, fishing: Fishing) -> Problem:
        keys: dict[str, object] = {
            "harvest.max_rate": float(fishing.rate),
            "harvest.annual": None,
            "harvest.threshold": self.rule.threshold,
        }
        keys |= {} if self.holds_gear else gear_keys(self.case, fishing)
        return Problem(load_case(self.laws.case, self.own_keys(keys)))

    def own_keys(self, keys: Mapping[str, object]) -> dict[str, object]:
        """Keys of [harvest] and [gear] as those of the fleet that was sampled."""
        return {fleet_key(self.fleet.name, key): value for key, value in keys.items()}

    def in_classes(self, fine: Array) -> Array:
        """Amounts by fine class as shares of the whole in the sample's, along the last axis."""
        totals = running_total(fine)
        return np.diff(totals[..., self._last_in_class]) / (totals[..., -1:] + ALMOST_ZERO)

    @cached_property
    def class_of(self) -> Indices:
        """The sample's class that holds each fine one, or the place after the last."""
        place = np.searchsorted(self._last_in_class, np.arange(self.lengths.size), "right") - 1
        return np.where(place < 0, self._last_in_class.size - 1, place)

    def killed(self, met: Array) -> Array:
        """All fleets' deaths, if this one meets fish at these rates."""
        return met * self.deadly + self._by_others

    def shares(self, fishing: Fishing) -> Array:
        met = self.selectivity(fishing)
        (classes, recruits) = self.stock(fishing)
        years = classes.years(self.killed(fishing.rate * met))
        return self.in_classes(recruits @ (years * (met * self.sampled)))

    def spr(self, fishing: Fishing) -> float:
        """NaN where no fish spawns."""
        killed = self.killed(fishing.rate * self.selectivity(fishing))
        spawning = float((self.stock(fishing)[0].years(killed) * self._fertility).sum())
        return spawning / self._unfished_spawning if self._unfished_spawning else math.nan

    @cached_property
    def _fertility(self) -> Array:
        return self.population.wild_share[:, None] * self.laws.biology.fertility.at(
            self.lengths, self.population.kinds
        )

    @cached_property
    def _unfished_spawning(self) -> float:
        crowding = self.problem.steady.unfished().state.crowding if self.is_crowded else 0.0
        classes = Classes(self.population, self.fine, crowding) if crowding else self._uncrowded
        return float((classes.years(np.zeros(1)) * self._fertility).sum())

    def natural_mortality(self, length: float) -> float:
        return max(self.laws.biology.of_usual(self.laws.biology.mortality, length), LEAST_MORTALITY)


def _let_through(fisher: Fisher) -> float:
    return bag_share(fisher.rule.bag or 0, fisher.fleet.catch_per_trip, fisher.fleet.dispersion)
