"""What fishing takes from each cell, per fish and year, under any limits or schedule."""

import operator
from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from .._laws.bins import middles
from .._laws.management import Management
from .._laws.tally import Encounters, Tally, catch_of, encounters
from .._types import Array, Values
from .cells import Cells
from .projection import Projection
from .rates import on_cells


class Catch(NamedTuple):
    """By row and cell, per fish and year: a row for each step or each rule, or one for all."""

    tally: Tally
    legal: Array  # fish that the gear meets at a rate of 1


Harvest = Callable[[Array], Catch]  # for the steps between these times


class CellGear:
    def __init__(self, cells: Cells, projection: type[Projection]) -> None:
        self._cells, self._laws = cells, cells.population.laws
        self._met = projection(lambda length, _: encounters(self._laws, length), cells)
        self._trophies = (
            on_cells(self._laws.fleet.trophies, cells, projection)
            if self._laws.fleet.trophies
            else 0.0
        )

    def under_limits(self, rules: Sequence[Management]) -> Catch:
        """With a row for each rule."""
        low, stop, resume, high = np.array([rule.limits() for rule in rules]).T
        legal, rates = self._met.above(low), [rule.fishing_rate for rule in rules]
        if (stop < resume).any():
            legal += self._met.above(resume) - self._met.above(stop)
        if np.isfinite(high).any():
            legal -= self._met.above(high)
        return self._catch(
            np.maximum(legal, 0.0, out=legal),
            rates[0] if len(set(rates)) == 1 else np.array(rates)[:, None],
        )

    def bands(self, cuts: Sequence[float] = ()) -> Array:
        """The edges of the length classes, cut at every price grade and at these lengths."""
        edges = self._cells.class_edges
        for length in (*self._laws.fleet.price_per_weight.breaks[:200], *cuts):
            if edges[0] < length < edges[-1] and np.abs(edges - length).min() > 1e-9 * edges[-1]:
                edges = np.insert(edges, np.searchsorted(edges, length), length)
        return edges

    def slopes_by_band(self, bands: Array, rate: float) -> Tally:
        """What making a band legal adds to each cell's catch: sparse, by cell and band."""
        matrices, cells = self._met.by_band(bands), np.ones(self._cells.size)
        none, *each = (
            self._catch(np.outer(only, cells), rate).tally
            for only in np.eye(len(matrices) + 1)[:, 1:]
        )
        gains = [
            [(more - less) * cells for more, less in zip(one, none, strict=True)] for one in each
        ]
        return Tally(
            *(
                reduce(operator.add, map(operator.mul, matrices, item)).T.tocsr()
                for item in zip(*gains, strict=True)
            )
        )

    def harvest(self, management: Management) -> Harvest:
        schedule = management.schedule
        if management.phase_in:
            return lambda times: self.under_limits(list(map(management.at_time, middles(times))))
        if schedule is None:
            catch = self.under_limits([management])
            return lambda times: catch
        bands = schedule.bands(self.bands())
        matrices = self._met.by_band(bands)

        def scheduled(times: Array) -> Catch:
            shares = schedule.shares(times, bands)
            return self._catch(np.array([shares @ m for m in matrices], order="C"), management.rate)

        return scheduled

    def _catch(self, legal: Array, rate: Values) -> Catch:
        # Weight is taken at the centre, like the deaths. Averaging it over the kept lengths would
        # pay above-threshold prices for fish removed below it, and triple the error.
        met, allowed = Encounters(*self._met.whole), Encounters(*legal)
        return Catch(
            catch_of(self._laws, self._cells.centres, met, allowed, self._trophies, rate),
            allowed.fish,
        )
