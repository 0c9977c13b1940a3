"""A recruit's life in each group under one constant rule, on Gauss panels in growth age."""

import copy
import math
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.polynomial import legendre

from .._laws.bins import running_total
from .._laws.crowding import either_side
from .._laws.management import Management
from .._laws.population import Population
from .._laws.tally import Tally, catch_under
from .._types import Array, Values

if TYPE_CHECKING:
    from .closure import Balance

NODES = 8  # in each panel
_POINTS, _WEIGHTS = legendre.leggauss(NODES)
# Row j: the integral from -1 to each node of the polynomial that is 1 at node j only.
_PARTIAL = legendre.legval(
    _POINTS, legendre.legint(np.linalg.inv(legendre.legvander(_POINTS, NODES - 1)), lbnd=-1)
)


class Lives:
    """Arrays are by group and node. Crowding may be an array of levels along a further first axis.

    `shortest` is the least growth age over which survival can fall by a factor e.
    """

    def __init__(
        self,
        population: Population,
        management: Management,
        shortest: float,
        extra_edges: Array | None = None,
    ) -> None:
        self.population, self.management, self.laws = population, management, population.laws
        self.shortest = shortest
        self.edges = _panel_edges(population, management, shortest, extra_edges)
        self._half = (self.edges[:, 1:, None] - self.edges[:, :-1, None]) / 2
        self.ages = (self.edges[:, :-1, None] + self._half * (1 + _POINTS)).reshape(
            population.size, -1
        )
        self.weights = (self._half * _WEIGHTS).reshape(self.ages.shape)
        self.lengths = population.length(self.ages)
        self.mortality = self.laws.biology.mortality.at(self.lengths)
        self._hazards: dict[bool, Array] = {}

    def with_edges(self, ages: Array) -> "Lives":
        """The same lives, with panel edges at these growth ages too."""
        return Lives(self.population, self.management, self.shortest, ages)

    def at(self, crowding: float) -> "Lives":
        """With the stunting of this crowding, which `years` and the rest then take as given."""
        population = self.population
        if not self.laws.biology.crowding_law.stunting or (
            population.unstunted and population.crowding == crowding
        ):
            return self
        return Lives(population.stunted(crowding), self.management, self.shortest)

    @cached_property
    def catch(self) -> Tally:
        return catch_under(self.laws, self.management, self.lengths)

    @cached_property
    def killed(self) -> Array:
        return self.catch.killed

    @cached_property
    def legal(self) -> Array:
        """The share of the fish that the gear meets, and that are legal."""
        return self.laws.fleet.gear.at(self.lengths) * self.management.is_legal(self.lengths)

    def cut_to(self, bag_share: float) -> "Lives":
        """The same lives with less fishing, without their quadrature worked out again."""
        killed, _, _ = self.killed, self.legal, self.traits  # so that the copy shares them
        cut = copy.copy(self)
        del cut.catch
        cut.management, cut._hazards = self.management._replace(bag_share=bag_share), {}
        cut.killed = killed * (bag_share / self.management.bag_share)
        return cut

    @cached_property
    def crowding(self) -> Array:
        return self.laws.biology.crowding.at(self.lengths)

    @cached_property
    def fertility(self) -> Array:
        return self.laws.biology.fertility(self.lengths, self.population.born_l_inf[:, None])

    @cached_property
    def traits(self) -> Array:
        """As rows, in the order of a `PerRecruit`."""
        shares = self.population.wild_share[:, None], self.population.stocked_share[:, None]
        return np.array(
            [
                (share * trait).ravel()
                for share in shares
                for trait in (self.crowding, self.fertility)
            ]
        )

    def fish(self, state: "Balance") -> Array:
        return self.population.recruits(state.wild, state.stocked)[:, None] * self.years(
            state.crowding
        )

    def pace(self, crowding: Values) -> Values:
        return self.laws.biology.unstunted_pace(
            crowding, self.lengths, self.population.born_l_inf[:, None]
        )

    def pace_slope(self, crowding: float) -> Values:
        population = self.population
        low, high = either_side(crowding)
        slope = (self.pace(high) - self.pace(low)) / (high - low)
        if population.unstunted is None:
            return slope
        # Left out where no fish is still growing, and near the end of the span, which is no length.
        room, start = (
            population.l_inf[:, None] - self.lengths,
            (population.l_inf - population.entry)[:, None],
        )
        counts = (room > 1e-6 * start) & (start > 2e-7 * population.born_l_inf[:, None])
        counts &= (self.ages < 0.6 * population.span) | ~population.stays[:, None]
        lowered = np.divide(
            self.laws.biology.crowding_law.stunting, room, out=np.zeros(room.shape), where=counts
        )
        return slope - self.pace(crowding) * lowered

    def deaths(self, crowding: Values, fished: bool = True) -> Array:
        return self._uncrowded_deaths(fished) + self.laws.biology.added_deaths(
            crowding, self.lengths
        )

    def _uncrowded_deaths(self, fished: bool) -> Array:
        return (
            self.mortality + self.killed
            if fished and self.management.fishing_rate
            else self.mortality
        )

    def by_panel(self, values: Array) -> Array:
        return values.reshape(*values.shape[:-1], -1, NODES)

    def accumulate(self, rate: Array) -> Array:
        """The integral of a rate over growth age, from entry to every node."""
        scaled = self.by_panel(rate) * self._half
        panels = scaled @ _WEIGHTS
        return ((panels.cumsum(-1) - panels)[..., None] + scaled @ _PARTIAL).reshape(rate.shape)

    def years(self, crowding: Values, fished: bool = True) -> Array:
        """That a recruit can expect to spend at each node."""
        slowness, added = (
            1 / self.pace(crowding),
            self.laws.biology.added_deaths(crowding, self.lengths),
        )
        if _is_alike(slowness) and _is_alike(added):
            if fished not in self._hazards:  # crowding acts on all lengths alike
                self._hazards[fished] = self.accumulate(self._uncrowded_deaths(fished))
            hazard = (self._hazards[fished] + added * self.ages) * slowness
        else:
            hazard = self.accumulate(self.deaths(crowding, fished) * slowness)
        return np.exp(-np.maximum(hazard, 0.0)) * (self.weights * slowness)

    def up_to(self, values: Array, ages: Array) -> Array:
        """The sum of values at the nodes before each of these panel edges, by group."""
        totals = running_total(self.by_panel(values).sum(-1))
        return np.array([np.interp(*row) for row in zip(ages, self.edges, totals, strict=True)])

    def survival(self, crowding: float, ages: Array) -> Array:
        """To each of these panel edges."""
        return np.exp(-self.up_to(self.deaths(crowding) * self.weights / self.pace(crowding), ages))


def _is_alike(values: Values) -> bool:
    """At all lengths."""
    return isinstance(values, float) or values.shape[-1:] in ((), (1,))


def _panel_edges(
    population: Population, management: Management, shortest: float, extra: Array | None
) -> Array:
    """Panels double in width after every jump in mortality, which resolves any decay."""
    laws, span = population.laws, population.span
    longest = float(span.max())
    doublings = min(max(math.ceil(math.log2(longest / shortest)), 3), 60)
    offsets = np.array([0.0] + [longest * 0.5**i for i in range(1, doublings + 1)])
    jumps = list({laws.biology.entry, *management.limits(), *laws.deadlier_lengths})
    every_group = np.ones((population.size, 1))
    ages = population.age(np.hstack((every_group * jumps, laws.breaks(population.born_l_inf))))
    graded = (ages[:, : len(jumps), None] + offsets).reshape(population.size, -1)
    growing = population.growing_span
    parts = [graded, ages, span, growing * _even_shares(population, float(growing.max()))]
    if extra is not None:
        parts.append(np.broadcast_to(extra, (population.size, extra.shape[-1])))
    edges = np.sort(np.minimum(np.concatenate(parts, 1), span))
    return edges[:, np.append(True, (edges[:, 1:] > edges[:, :-1]).any(0))]


def _even_shares(population: Population, span: float) -> Array:
    """Of the span: even panels, finer towards length 0, where powers of length are not smooth."""
    laws = population.laws
    panels = min(int(laws.case.growth.k * span) + 2, 60) if laws.biology.is_built_in else 400
    return _graded(
        panels, min(math.log2(laws.biology.maximum / max(laws.biology.entry, 1e-30)), 20)
    )


@lru_cache(64)
def _graded(panels: int, halvings: float) -> Array:
    return np.append(np.arange(panels + 1), 0.5 ** np.arange(1.0, halvings)) / panels
