"""What fishing takes from each cell, per fish and year, under any limits or schedule."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._laws.bins import middles
from .._laws.catch import Encounters, Meetings, catch_of, encounter_cuts, encounters
from .._laws.fleet import Fleet
from .._laws.laws import Laws
from .._laws.management import Management
from .._laws.schedule import Schedule
from .._laws.tally import Tally
from .._numbers import ROUND_OFF
from .._types import Array, Values
from .cells import Cells
from .projection import Projection
from .rates import on_cells

MOST_GRADES = 200  # of a price table, that are placed exactly


class Catch(NamedTuple):
    """One fleet's, by row and cell: a row for each step or each rule, or one for all."""

    tally: Tally  # per fish and year, at an effort of 1
    legal: Array  # the fish that its gear meets


Harvest = Callable[[Array], list[Catch]]  # by fleet, for the steps between these times


class CellGear:
    """One fleet's gear."""

    def __init__(self, fleet: Fleet, cells: Cells, projection: type[Projection]) -> None:
        self._fleet = fleet
        self._cells = cells
        biology = cells.population.biology
        cuts = encounter_cuts(biology, fleet, cells.population.kinds)
        self._met = projection(partial(encounters, biology, fleet), cells, cuts)
        self._trophies = on_cells(fleet.trophies, cells, projection) if fleet.trophies else None

    def under_limits(self, rules: Sequence[Management]) -> Catch:
        """The catch, with a row for each rule."""
        low, stop, resume, high = np.array([rule.limits() for rule in rules]).T
        legal = self._met.above(low)
        if (stop < resume).any():
            legal += self._met.above(resume) - self._met.above(stop)
        if np.isfinite(high).any():
            legal -= self._met.above(high)
        rates = [rule.fishing_rate for rule in rules]
        rate = rates[0] if len(set(rates)) == 1 else np.array(rates)[:, None]
        return self._catch(Encounters(*np.maximum(legal, 0.0)), rate)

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
        met = Meetings(Encounters(*self._met.whole), legal, self._trophies)
        cells = self._cells
        biology = cells.population.biology
        tally = catch_of(biology, self._fleet, cells.centres, cells.kinds, met, rate)
        return Catch(tally, legal.fish)


class CellFleets:
    """All fleets' gears."""

    def __init__(self, laws: Laws, cells: Cells, projection: type[Projection]) -> None:
        self._laws = laws
        self._cells = cells
        self.gears = [CellGear(fleet, cells, projection) for fleet in laws.fleets]

    def under_limits(self, rules: Sequence[Management]) -> list[Catch]:
        return [gear.under_limits(rules) for gear in self.gears]

    def bands(self, cuts: Sequence[float] = ()) -> Array:
        """The edges of the length classes, cut at every price grade and at these lengths."""
        edges = self._cells.class_edges
        for length in (*self._laws.fleet.price_per_weight.breaks[:MOST_GRADES], *cuts):
            is_new = np.abs(edges - length).min() > ROUND_OFF * edges[-1]
            if is_new and edges[0] < length < edges[-1]:
                edges = np.insert(edges, np.searchsorted(edges, length), length)
        return edges

    def harvest(self, management: Management) -> Harvest:
        if management.phase_in:
            return lambda times: self.under_limits(list(map(management.at_time, middles(times))))
        if management.schedule is not None:
            return self._scheduled(management.schedule, management.rate)
        catches = self.under_limits([management])
        return lambda times: catches

    def _scheduled(self, schedule: Schedule, rate: float) -> Harvest:
        bands = schedule.bands(self.bands())
        by_band = [gear.by_band(bands) for gear in self.gears]

        def harvest(times: Array) -> list[Catch]:
            shares = schedule.shares(times, bands)
            pairs = zip(self.gears, by_band, strict=True)
            return [gear.under_shares(shares, met, rate) for gear, met in pairs]

        return harvest
