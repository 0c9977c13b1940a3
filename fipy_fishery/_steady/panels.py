"""Gauss panels in growth age for each group, and the laws of one rule at their nodes."""

import math
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from .._laws.bins import running_total
from .._laws.catch import catch_under
from .._laws.laws import Laws
from .._laws.management import Management
from .._laws.population import Population
from .._laws.sums import felt_under
from .._laws.tally import Tally
from .._numbers import TRACE
from .._types import Array

NODES = 8  # in each panel
POINTS, WEIGHTS = legendre.leggauss(NODES)
# Column j: the Legendre series of the polynomial that is 1 at node j only.
LAGRANGE = np.linalg.inv(legendre.legvander(POINTS, NODES - 1))
_INTEGRALS = legendre.legint(LAGRANGE, lbnd=-1)
_PARTIAL = legendre.legval(POINTS, _INTEGRALS)  # row j: its integral from -1 to each node
_FEWEST_DOUBLINGS = 3
_MOST_DOUBLINGS = 60
_MOST_EVEN_PANELS = 60
_PYTHON_PANELS = 400  # as nothing is known of such a law's shape
_MOST_HALVINGS = 20


class Panels:
    """Arrays are by group and node.

    `shortest` is the least growth age over which survival can fall by a factor e.
    """

    def __init__(
        self,
        laws: Laws,
        population: Population,
        management: Management,
        shortest: float,
        extra_edges: Array | None = None,
        edges: Array | None = None,
    ) -> None:
        self.laws = laws
        self.population = population
        self.management = management
        self.shortest = shortest
        self.kinds = population.kinds
        self.fishers = management.fishers(laws)
        self._felt: dict[tuple[int, str], Array] = {}
        self._extra_edges = extra_edges
        self._given_edges = edges

    @cached_property
    def edges(self) -> Array:
        """Made only when needed: with stunting, each level of crowding has panels of its own."""
        return self._edges(self._extra_edges) if self._given_edges is None else self._given_edges

    @cached_property
    def _half_widths(self) -> Array:
        return (self.edges[:, 1:, None] - self.edges[:, :-1, None]) / 2

    @cached_property
    def ages(self) -> Array:
        ages = self.edges[:, :-1, None] + self._half_widths * (1 + POINTS)
        return ages.reshape(self.population.size, -1)

    @cached_property
    def weights(self) -> Array:
        return (self._half_widths * WEIGHTS).reshape(self.population.size, -1)

    @cached_property
    def lengths(self) -> Array:
        return self.population.length(self.ages)

    @cached_property
    def mortality(self) -> Array:
        return self.laws.biology.mortality.at(self.lengths, self.kinds)

    def of(self, population: Population, extra_edges: Array | None = None) -> "Panels":
        """Panels under the same rule for these groups, with edges at these growth ages too."""
        return Panels(self.laws, population, self.management, self.shortest, extra_edges)

    def under(self, management: Management) -> "Panels":
        """The same nodes under another rule, whose limits they do not follow."""
        return Panels(self.laws, self.population, management, self.shortest, edges=self.edges)

    @cached_property
    def catches(self) -> list[Tally]:
        """Each fleet's catch per fish and year, before any bag limit."""
        return [
            catch_under(self.laws.biology, one, self.lengths, self.kinds) for one in self.fishers
        ]

    @cached_property
    def killed(self) -> list[Array]:
        """Each fleet's deaths a year, before any bag limit."""
        return [fisher.killed(self.lengths, self.kinds) for fisher in self.fishers]

    @cached_property
    def natural_hazard(self) -> Array:
        """The integral of natural deaths from entry, without crowding."""
        return self.accumulate(self.mortality)

    @cached_property
    def fishing_hazards(self) -> list[Array]:
        """The same of each fleet's deaths."""
        return [self.accumulate(killed) for killed in self.killed]

    def felt(self, fleet: int, name: str) -> Array:
        """The weights of one of the sums that a fleet's curbs may feel."""
        if (fleet, name) not in self._felt:
            self._felt[fleet, name] = felt_under(
                self.laws.biology, self.fishers[fleet], name, self.lengths, self.kinds
            )
        return self._felt[fleet, name]

    @cached_property
    def crowding(self) -> Array:
        return self.laws.biology.crowding.at(self.lengths, self.kinds)

    @cached_property
    def stocked_crowding(self) -> Array:
        """That, times each group's share of the stocked fish."""
        return self.population.stocked_share[:, None] * self.crowding

    @cached_property
    def fertility(self) -> Array:
        return self.laws.biology.fertility.at(self.lengths, self.kinds)

    @cached_property
    def weight(self) -> Array:
        return self.laws.biology.weight.at(self.lengths, self.kinds)

    def accumulate(self, rate: Array) -> Array:
        """The integral of a rate over growth age, from entry to every node."""
        scaled = by_panel(rate) * self._half_widths
        whole = scaled @ WEIGHTS
        before = whole.cumsum(-1) - whole
        return (before[..., None] + scaled @ _PARTIAL).reshape(rate.shape)

    def up_to(self, values: Array, ages: Array) -> Array:
        """The sum of values at the nodes before each of these panel edges, by group."""
        totals = running_total(by_panel(values).sum(-1))
        return np.array([np.interp(*row) for row in zip(ages, self.edges, totals, strict=True)])

    def up_to_any(self, values: Array, ages: Array) -> Array:
        """The same before any ages, to fewer digits. `values` may have further first axes."""
        totals = np.empty((*values.shape[:-1], ages.shape[-1]))
        for group, (own, edges) in enumerate(zip(ages, self.edges, strict=True)):
            place = np.interp(own, edges, np.arange(edges.size))
            panel = np.minimum(place.astype(int), edges.size - 2)
            shares = legendre.legval(2 * (place - panel) - 1, _INTEGRALS).T / WEIGHTS
            nodes = by_panel(values[..., group, :])
            within = (nodes[..., panel, :] * shares).sum(-1)
            totals[..., group, :] = running_total(nodes.sum(-1))[..., panel] + within
        return totals

    def _edges(self, extra: Array | None) -> Array:
        """Panels double in width after every jump in mortality, which resolves any decay."""
        population = self.population
        span = population.span
        longest = float(span.max())
        doublings = math.ceil(math.log2(longest / self.shortest))
        doublings = min(max(doublings, _FEWEST_DOUBLINGS), _MOST_DOUBLINGS)
        offsets = np.array([0.0] + [longest * 0.5**i for i in range(1, doublings + 1)])
        limits = list({self.laws.biology.entry, *self.management.limits()})
        fleets = [fisher.fleet for fisher in self.fishers]
        every_group = np.ones(span.shape)
        jumps = np.hstack((every_group * limits, self.laws.deadlier_lengths(self.kinds, fleets)))
        blurred = every_group * [cut for rule in self.management.fleets for cut in rule.blur_cuts()]
        ages = population.age(np.hstack((jumps, blurred, self.laws.cuts(self.kinds, fleets))))
        graded = (ages[:, : jumps.shape[1], None] + offsets).reshape(population.size, -1)
        growing = population.growing_span
        parts = [graded, ages, span, growing * self._even_shares(float(growing.max()))]
        if extra is not None:
            parts.append(np.broadcast_to(extra, (population.size, extra.shape[-1])))
        edges = np.sort(np.minimum(np.concatenate(parts, 1), span))
        return edges[:, np.append(True, (edges[:, 1:] > edges[:, :-1]).any(0))]

    def _even_shares(self, span: float) -> Array:
        """Shares of the span, finer towards length 0, where powers of length are not smooth."""
        biology = self.laws.biology
        count = _PYTHON_PANELS
        if biology.is_built_in:
            count = min(int(biology.greatest_k * span) + 2, _MOST_EVEN_PANELS)
        halvings = math.log2(biology.maximum / max(self.population.entry.min(), TRACE))
        near_entry = 0.5 ** np.arange(1.0, min(halvings, _MOST_HALVINGS))
        return np.append(np.arange(count + 1), near_entry) / count


def by_panel(values: Array) -> Array:
    return values.reshape(*values.shape[:-1], -1, NODES)
