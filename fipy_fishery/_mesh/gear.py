"""What fishing takes from each cell, per fish and year, under any limits or schedule."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._laws.management import Management
from .._laws.tally import Encounters, Tally, catch_of, encounters
from .._types import Array, Values
from .cells import Cells
from .projection import Projection

# A Tally by row and cell for the steps between these times: a row for each step, or one for all.
Harvest = Callable[[Array], Tally]


class CellGear:
    def __init__(self, cells: Cells, projection: type[Projection]) -> None:
        self._cells, self._laws = cells, cells.population.laws
        self._met = projection(lambda length, _: encounters(self._laws, length), cells)

    def under_limits(self, rules: Sequence[Management]) -> Tally:
        """With a row for each rule."""
        low, stop, resume, high = np.array([rule.limits() for rule in rules]).T
        legal = self._met.above(low)
        if (stop < resume).any():
            legal += self._met.above(resume) - self._met.above(stop)
        if np.isfinite(high).any():
            legal -= self._met.above(high)
        return self._catch(
            np.maximum(legal, 0.0, out=legal), np.array([[rule.effort] for rule in rules])
        )

    def bands(self, cuts: Sequence[float] = ()) -> Array:
        """The edges of the length classes, cut at every price grade and at these lengths."""
        edges = self._cells.class_edges
        for length in (*self._laws.price_per_weight.breaks[:200], *cuts):
            if edges[0] < length < edges[-1] and np.abs(edges - length).min() > 1e-9 * edges[-1]:
                edges = np.insert(edges, np.searchsorted(edges, length), length)
        return edges

    def slopes_by_band(self, bands: Array, rate: float, objective: Tally) -> tuple[Any, Any]:
        """What keeping each band adds to each cell's worth and deaths, as sparse matrices."""
        matrices = self._met.by_band(bands)
        worth = killed = 0 * matrices[0]
        none = self._catch(np.zeros_like(self._met.whole), rate)
        for only, matrix in zip(np.eye(len(matrices)), matrices, strict=True):
            gain = Tally(
                *np.subtract(self._catch(np.outer(only, np.ones(self._cells.size)), rate), none)
            )
            worth, killed = worth + matrix * gain.worth(objective), killed + matrix * gain.killed
        return worth.T.tocsr(), killed.T.tocsr()

    def harvest(self, management: Management) -> Harvest:
        schedule = management.schedule
        if schedule is None:
            catch = self.under_limits([management])
            return lambda times: catch
        bands = schedule.bands(self.bands())
        matrices = self._met.by_band(bands)

        def scheduled(times: Array) -> Tally:
            shares = schedule.shares(times, bands)
            return self._catch(np.array([shares @ m for m in matrices], order="C"), management.rate)

        return scheduled

    def _catch(self, legal: Array, rate: Values) -> Tally:
        # Weight is taken at the centre, like the deaths. Averaging it over the kept lengths would
        # pay above-threshold prices for fish removed below it, and triple the error.
        met = Encounters(*self._met.whole)
        return catch_of(self._laws, self._cells.centres, met, Encounters(*legal), rate)
