"""What fishing takes from each cell, per fish and year, under any limits or schedule."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from .._laws.bins import middles
from .._laws.catch import Encounters, Meetings, catch_of, encounter_cuts, encounters
from .._laws.fleet import Fleet
from .._laws.fleet_rule import FleetRule
from .._laws.kinds import Kind
from .._laws.laws import Laws
from .._laws.management import Management
from .._laws.sums import Felt, felt_by
from .._laws.tally import Tally
from .._numbers import ROUND_OFF
from .._types import Array, Values
from .cells import Cells
from .projection import Projection
from .rates import on_cells

MOST_GRADES = 200  # of a price table, that are placed exactly
_KEPT_GEARS = 32


class Catch(NamedTuple):
    """One fleet's, by row and cell: a row for each step or each rule, or one for all."""

    tally: Tally  # per fish and year, at an effort of 1
    felt: Callable[[], Felt]  # seldom needed


Harvest = Callable[[Array], list[Catch]]  # by fleet, for the steps between these times


class CellGear:
    """One fleet's gear."""

    def __init__(self, fleet: Fleet, cells: Cells, projection: type[Projection]) -> None:
        self._fleet = fleet
        self._cells = cells
        biology = cells.population.biology
        self._cuts = encounter_cuts(biology, fleet, cells.population.kinds)
        self._encounters = partial(encounters, biology, fleet)
        self._project = partial(projection, cells=cells)
        self._met = projection(self._encounters, cells, self._cuts)
        self._trophies = on_cells(fleet.trophies, cells, projection) if fleet.trophies else None
        # A procedure often changes the rate each year, and leaves the limits.
        self._within_sharp = lru_cache(1)(self._find_within_sharp)

    def under_limits(self, rules: Sequence[FleetRule]) -> Catch:
        """The catch, with a row for each rule, or one for all if they are the same."""
        rules = rules[:1] if len(set(rules)) == 1 else rules
        if any(rule.limit_cv for rule in rules):
            legal = np.stack(list(map(self._within_blurred, rules)), axis=1)
        else:
            legal = self._within_sharp(tuple(rule.limits() for rule in rules))
        rates = [rule.fishing_rate for rule in rules]
        rate = rates[0] if len(set(rates)) == 1 else np.array(rates)[:, None]
        return self._catch(Encounters(*np.maximum(legal, 0.0)), rate)

    def _find_within_sharp(self, limits_by_rule: tuple[tuple[float, ...], ...]) -> Array:
        low, stop, resume, high = np.array(limits_by_rule).T
        legal = self._met.above(low)
        if (stop < resume).any():
            legal += self._met.above(resume) - self._met.above(stop)
        if np.isfinite(high).any():
            legal -= self._met.above(high)
        return legal

    def _within_blurred(self, rule: FleetRule) -> Array:
        def legal(length: Array, kind: Kind) -> Encounters:
            return self._encounters(length, kind).times(rule.legal_share(length))

        around = np.ones((len(self._cuts), 1)) * [*rule.limits(), *rule.blur_cuts()]
        return self._project(legal, breaks=np.hstack((self._cuts, around))).whole

    def by_band(self, bands: Array) -> Encounters:
        """What the gear meets in each band of lengths: sparse, by band and cell."""
        return Encounters(*self._met.by_band(bands))

    def under_shares(self, shares: Array, by_band: Encounters, rate: float) -> Catch:
        """`shares` are those that are legal, by step and band."""
        legal = Encounters(*(np.ascontiguousarray(shares @ matrix) for matrix in by_band))
        return self._catch(legal, rate)

    def slopes_by_band(self, bands: Array, rate: float) -> Tally:
        """What making a band legal adds to each cell's catch: sparse, by cell and band."""
        by_band = self.by_band(bands)
        nothing = Encounters(*np.zeros((len(Encounters._fields), self._cells.size)))
        closed = self._catch(nothing, rate).tally
        slopes: list[Any] = [0 * by_band.fish for _ in closed]
        # The catch is linear in each part of what is legal.
        for part, matrix in by_band._asdict().items():
            opened = self._catch(nothing._replace(**{part: np.ones(self._cells.size)}), rate).tally
            rises = (item - base for item, base in zip(opened, closed, strict=True))
            slopes = [slope + matrix * rise for slope, rise in zip(slopes, rises, strict=True)]
        return Tally(*(slope.T.tocsr() for slope in slopes))

    def _catch(self, legal: Encounters, rate: Values) -> Catch:
        # Weight is taken at the centre, like the deaths. Averaging it over the kept lengths would
        # pay above-threshold prices for fish removed below it, and triple the error.
        cells = self._cells
        if self._fleet.kept_sex is not None:
            legal = legal.times(self._fleet.may_keep(cells.kinds))
        met = Meetings(Encounters(*self._met.whole), legal, self._trophies)
        biology = cells.population.biology
        tally = catch_of(biology, self._fleet, cells.centres, cells.kinds, met, rate)
        return Catch(tally, partial(felt_by, self._fleet, tally, legal.fish, rate))


class CellFleets:
    """All fleets' gears."""

    def __init__(self, laws: Laws, cells: Cells, projection: type[Projection]) -> None:
        self._laws = laws
        self._cells = cells
        self._projection = projection
        self._gear = lru_cache(_KEPT_GEARS)(self._make_gear)

    def _make_gear(self, fleet: Fleet) -> CellGear:
        return CellGear(fleet, self._cells, self._projection)

    def gears(self, management: Management) -> list[CellGear]:
        return [self._gear(fisher.fleet) for fisher in management.fishers(self._laws)]

    def under_limits(self, rules: Sequence[Management]) -> list[Catch]:
        """The rules must leave each fleet the same gear and habits."""
        by_fleet = zip(*(rule.fleets for rule in rules), strict=True)
        return [
            gear.under_limits(own) for gear, own in zip(self.gears(rules[0]), by_fleet, strict=True)
        ]

    def bands(self, cuts: Sequence[float] = ()) -> Array:
        """The edges of the length classes, cut at every price grade and at these lengths."""
        edges = self._cells.class_edges
        for length in (*self._laws.grades[:MOST_GRADES], *cuts):
            is_new = np.abs(edges - length).min() > ROUND_OFF * edges[-1]
            if is_new and edges[0] < length < edges[-1]:
                edges = np.insert(edges, np.searchsorted(edges, length), length)
        return edges

    def harvest(self, management: Management) -> Harvest:
        each = list(map(self._catches, self.gears(management), management.fleets))
        return lambda times: [catch(times) for catch in each]

    def _catches(self, gear: CellGear, rule: FleetRule) -> Callable[[Array], Catch]:
        if rule.phase_in:
            return lambda times: gear.under_limits(list(map(rule.at_time, middles(times))))
        if (schedule := rule.schedule) is not None:
            bands = schedule.bands(self.bands())
            met = gear.by_band(bands)
            return lambda times: gear.under_shares(schedule.shares(times, bands), met, rule.rate)
        catch = gear.under_limits([rule])
        return lambda times: catch
