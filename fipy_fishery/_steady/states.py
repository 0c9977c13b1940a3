"""The steady state that a constant rule leads to."""

import math
from contextlib import suppress
from functools import cached_property, lru_cache, partial

import numpy as np

from .._errors import ConvergenceError, InputError
from .._laws.bag import Trips, bag_share, without_bag
from .._laws.laws import Laws
from .._laws.management import Management, complete
from .._laws.population import Population, population_of
from .._laws.spread import STEADY_NODES, cuts_within, gauss_groups
from .._numbers import TRACE
from .._types import Array
from .bag import has_other_states, under_bag
from .closure import Closure, balances
from .lives import Lives
from .panels import Panels
from .state import SteadyState

# Crowding levels scanned for a reported steady state, and for each of many rules in a search.
# With stunting every level needs a quadrature of its own.
_THOROUGH, _THOROUGH_IF_STUNTED, _QUICK, _FEW = 400, 60, 24, 2


class SteadyStates:
    """Of one case, under any rule."""

    def __init__(self, laws: Laws) -> None:
        self.laws = laws
        self._lengths = laws.biology.usual_growth.length(
            np.linspace(0.0, laws.biology.span, 33)[1:]
        )
        self._deaths = float(laws.biology.mortality.at(self._lengths).max())
        self._unfished: dict[Management, SteadyState] = {}
        self._groups, self._under = lru_cache(64)(self._make_groups), lru_cache(4)(self._solve)
        self._lost = lru_cache(1024)(self._find_lost)
        self._cuts = laws.sharp_lengths
        if laws.case.initial.state == "current":
            self._cuts += complete(laws.case).limits()

    def population(self, management: Management, nodes: int) -> Population:
        """With groups that suit the rule. Rules that they suit alike get the same object."""
        laws, lost = self.laws, 0.0
        if laws.biology.has_spread and laws.biology.crowding_law.stunting:
            lost = self._lost(management.settled)
        return self._population(management, nodes, lost)

    def _find_lost(self, management: Management) -> float:
        """Roughly what stunting takes off l_inf, and so adds to that which reaches a limit."""
        with suppress(ConvergenceError):
            rough = self._solve(management, _FEW, self._population(management, 3, 0.0))
            return self.laws.biology.crowding_law.stunting * rough.states[-1].crowding
        return 0.0

    def _population(self, management: Management, nodes: int, lost: float) -> Population:
        laws, released = self.laws, management.stocked_at(self.laws)
        if not laws.biology.has_spread:
            return self._groups((), 1, released)
        lengths = np.add(
            (*self._cuts, *management.limits(), management.phase_from or 0.0, released), lost
        )
        return self._groups(cuts_within(laws.case.growth, lengths.tolist()), nodes, released)

    def _make_groups(self, cuts: tuple[float, ...], nodes: int, released: float) -> Population:
        return population_of(
            self.laws.biology, *gauss_groups(self.laws.case.growth, cuts, nodes), released
        )

    def _shortest(self, management: Management, crowding: float) -> float:
        laws, lengths = self.laws, self._lengths
        deaths = (
            self._deaths + management.fishing_rate + laws.biology.added_deaths(crowding, lengths)
        )
        pace = laws.biology.unstunted_pace(crowding, lengths, laws.case.growth.l_inf)
        return float(np.min(pace / (deaths + 1 / laws.biology.span)))

    def _probes(self, thorough: bool) -> int:
        laws, stunting = self.laws, self.laws.biology.crowding_law.stunting
        # For stocked fish alone that crowding only slows and kills, p Q(E) / E falls with E
        # whatever the integrand does, so one bracket holds the only root.
        if laws.biology.is_built_in and not laws.recruitment.slope and not stunting:
            return 2
        if stunting:
            return _THOROUGH_IF_STUNTED if thorough else _QUICK if laws.recruitment.slope else _FEW
        return _THOROUGH if thorough else _QUICK

    def under(self, management: Management, thorough: bool = False) -> SteadyState:
        rule = management.settled
        # These are the starts of all other rules, so every question must find the same.
        thorough |= bool(self.laws.biology.crowding_law.stunting) and (
            not rule.fishing_rate or rule == self._today
        )
        return self._under(rule, self._probes(thorough), self.population(rule, STEADY_NODES))

    def trips(self, management: Management) -> Trips:
        fleets = self.laws.fleets
        if management.bag is None:
            return without_bag(len(fleets))
        dispersion = np.array([fleet.dispersion for fleet in fleets])
        return Trips(management.bag, self._catch_per_legal_fish, dispersion)

    def _todays_shares(self, bag: int | None) -> Array:
        """By fleet, what a bag would let through if trips brought what they do today."""
        fleets = self.laws.fleets
        return np.array([bag_share(bag or 0, f.catch_per_trip, f.dispersion) for f in fleets])

    @cached_property
    def _today(self) -> Management | None:
        """Today's rule, with its bag as the cut in the fishing rate that it is known to make."""
        case = self.laws.case
        if case.harvest.threshold is None or case.harvest.max_rate is None:
            return None
        today = complete(case)
        of_rate = [fleet.share_of_rate for fleet in self.laws.fleets]
        return today._replace(
            bag=None, rate=today.rate * float(self._todays_shares(today.bag) @ of_rate)
        )

    @cached_property
    def _todays_state(self) -> SteadyState:
        return self.under(self._today or complete(self.laws.case))

    def _start(self, management: Management) -> float | None:
        """The crowding from which the stock moves under a rule: today's, or else the unfished."""
        initial = self.laws.case.initial
        if not management.fishing_rate:
            return None
        if initial.table:
            lengths, fish = np.transpose(initial.table)
            return float(self.laws.biology.crowding.at(lengths) @ fish)
        if initial.state == "empty":
            return 0.0
        if self._today in (None, management):
            return self.unfished(management).state.crowding
        return self._todays_state.state.crowding

    @cached_property
    def _catch_per_legal_fish(self) -> Array:
        legal = np.array(self._todays_state.legal_fish)
        if legal.min() < TRACE:
            raise InputError(
                "Today's rule leaves no legal fish in the long run, so anglers.catch_per_trip "
                "cannot be that of its steady state. Check harvest.threshold, and "
                "harvest.max_rate, which is an instantaneous rate and no percentage."
            )
        return np.array([fleet.catch_per_trip for fleet in self.laws.fleets]) / legal

    def has_other_states(self, steady: SteadyState) -> bool:
        solve = partial(self._at_shares, steady.closure.lives.panels, self._probes(False))
        return bool(steady.management.bag) and has_other_states(steady, solve)

    def _at_shares(self, panels: Panels, probes: int, bag_shares: Array) -> SteadyState:
        rule = panels.management
        stocking = self.laws.plan.replaced_by(rule.stocking).usual
        closure = Closure(Lives(panels, self.trips(rule), bag_shares), stocking)
        start = partial(self._start, rule)
        is_stunting = self.laws.biology.crowding_law.stunting
        return SteadyState(
            closure, balances(closure, probes, start() if is_stunting else None), start
        )

    def _solve(self, management: Management, probes: int, population: Population) -> SteadyState:
        shortest = self._shortest(management, 0.0) / 2
        shares = self._todays_shares(management.bag)
        for _ in range(40):
            panels = Panels(self.laws, population, management, shortest)
            solve = partial(self._at_shares, panels, probes)
            steady = under_bag(solve, shares) if management.bag else solve(shares)
            needed = self._shortest(management, steady.states[-1].crowding)
            if needed > shortest / 1.5:
                return steady
            shortest = needed  # crowding shortens lives, so the panels were too wide
        raise ConvergenceError("The steady state could not be resolved: crowding is too strong.")

    def unfished(self, management: Management | None = None) -> SteadyState:
        """With that management's stocking, or the case's."""
        given = management or Management()
        idle = Management(stocking=given.stocking, release_length=given.release_length)
        if idle not in self._unfished:
            self._unfished = dict(list(self._unfished.items())[-50:]) | {idle: self.under(idle)}
        return self._unfished[idle]

    def spr(self, steady: SteadyState) -> float:
        """NaN where no fish ever spawns."""
        unfished = self.unfished(steady.management).replacement()
        return steady.replacement() / unfished if unfished > 0 else math.nan
