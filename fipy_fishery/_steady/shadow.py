"""The adjoint of a steady state: what one more fish is worth if nothing else changes."""

import math
from dataclasses import dataclass, replace

import numpy as np

from .._errors import SolverError
from .._laws.recruitment import entering
from .._laws.tally import Tally, catch_under
from .._mesh.cells import Cells
from .._types import Array
from .closure import Balance
from .lives import NODES, Lives
from .stability import recruits_slope
from .state import SteadyState

_PANELS, _GRADED_PANELS = 300, 60


@dataclass(frozen=True)
class SteadyShadow:
    steady: SteadyState
    objective: Tally
    values: Array  # of a unit of earnings, of crowding and of spawning output
    lives: Lives
    at_edges: Array  # by group and panel edge

    def by_group(self, lengths: Array) -> Array:
        lives, population = self.lives, self.lives.population
        ages = population.age_on_reaching(lengths)
        growing = np.array(
            [np.interp(*row) for row in zip(ages, lives.edges, self.at_edges, strict=True)]
        )
        if population.unstunted is None:
            return growing
        return np.where(
            population.stays[:, None] & (ages > 0.7 * population.span),
            self._at_rest(lengths),
            growing,
        )

    def _at_rest(self, lengths: Array) -> Array:
        """Of a fish that has stopped growing."""
        laws, catch = self.lives.laws, catch_under(self.lives.laws, self.lives.management, lengths)
        fertility = laws.biology.fertility(lengths, self.lives.population.born_l_inf[:, None])
        rates = catch.worth(self.objective), laws.biology.crowding.at(lengths), fertility
        deaths = (
            laws.biology.mortality.at(lengths)
            + laws.biology.added_deaths(self.steady.state.crowding, lengths)
            + catch.killed
        )
        return sum(map(np.multiply, self.values, rates)) / (
            laws.case.economics.discount_rate + deaths
        )

    def at(self, lengths: Array) -> Array:
        """The mean over the fish of each length. Where there are none, that of the fastest."""
        if not self.lives.laws.biology.has_spread:
            return self.by_group(lengths)[0]
        weights = self.steady.density_by_group(lengths)
        weights[self.lives.population.l_inf.argmax()] += 1e-200
        return (weights * self.by_group(lengths)).sum(0) / weights.sum(0)

    def of_a_recruit(self, length: float) -> float:
        """That enters at this length."""
        return float(self.lives.population.wild_share @ self.by_group(np.array([length]))[:, 0])

    def of_a_release(self, length: float) -> float:
        """Of one more fish stocked: less if it may die at release, or displace wild juveniles."""
        laws, state = self.lives.laws, self.steady.state
        more = 1e-6 * (state.stocking + state.wild) or 1e-6
        (wild, share), (new_wild, new_share) = (
            entering(laws.recruitment, state.spawning, state.stocking + extra)
            for extra in (0, more)
        )
        stocked = new_share + state.stocking * (new_share - share) / more
        return stocked * self.of_a_recruit(length) + (new_wild - wild) / more * self.of_a_recruit(
            laws.biology.entry
        )

    @property
    def of_spawning(self) -> float:
        _, _, value = self.values
        return value

    def in_cells(self, cells: Cells) -> Array:
        lives = _finer(self.steady.lives_of(cells.population))
        at_edges = np.tensordot(
            self.values, _remaining_sums(lives, self.steady.state, self.objective), 1
        )
        centres = np.zeros_like(cells.faces_by_group)
        centres[cells.group, cells.place] = cells.centres
        own = replace(self, lives=lives, at_edges=at_edges)
        return own.by_group(np.maximum(centres, lives.laws.biology.entry))[cells.group, cells.place]


def steady_shadow(steady: SteadyState, objective: Tally, full: bool) -> SteadyShadow:
    """To second order in the panels' width. Without `full`, the crowding term C is dropped.

    The equation is linear in C and in the value of spawning, so three solutions and a 2 by 2
    system give it without iteration.
    """
    lives, state, objective = _finer(steady.lives), steady.state, steady.at_the_margin(objective)
    responses = _remaining_sums(lives, state, objective)
    couplings = full * _couplings(lives, state, responses)
    waiting = math.exp(-lives.laws.case.economics.discount_rate * lives.laws.recruitment.delay)
    at_entry = waiting * responses[..., 0] @ recruits_slope(lives, state)
    forcing, feedback = np.hsplit(np.array([couplings, at_entry]), [1])
    try:
        values = np.append(1.0, np.linalg.solve(np.eye(2) - feedback, forcing.ravel()))
    except np.linalg.LinAlgError:
        raise SolverError("The stationary adjoint is singular at this rule.") from None
    return SteadyShadow(steady, objective, values, lives, np.tensordot(values, responses, 1))


def _finer(lives: Lives) -> Lives:
    population, span = lives.population, lives.population.span
    jumps = population.age(np.array(list({lives.laws.biology.entry, *lives.management.limits()})))
    graded = jumps[..., None] + np.geomspace(lives.shortest / 20, span.max(), _GRADED_PANELS)
    even = population.growing_span * np.linspace(0.0, 1.0, _PANELS) ** 2
    return lives.with_edges(np.hstack((even, graded.reshape(population.size, -1))))


def _remaining_sums(lives: Lives, state: Balance, objective: Tally) -> Array:
    """Of earnings, crowding and spawning, discounted over the rest of life from each edge."""
    durations = lives.by_panel(lives.weights / lives.pace(state.crowding))
    decay = lives.laws.case.economics.discount_rate + lives.deaths(state.crowding)
    steps = lives.by_panel(decay) * durations
    hazard = steps.sum(-1) + 1e-200
    # Where deaths are fast, it is the rate at the start of a panel that counts.
    before = steps.cumsum(-1) - steps / 2
    lived = (durations + 1e-200) * np.exp(before[..., :1] - before)
    lived *= (durations.sum(-1) * -np.expm1(-hazard) / hazard / lived.sum(-1))[..., None]
    rates = np.array([lives.catch.worth(objective) + 0 * decay, lives.crowding, lives.fertility])
    gains = np.einsum("rgpn,gpn->rgp", lives.by_panel(rates), lived)
    # Each edge's sum is its panel's gain plus the next edge's sum, as far as fish survive to it.
    # Each pass doubles the number of panels that the sums reach over.
    onward, reach = np.exp(-hazard), 1
    while reach < hazard.shape[-1]:
        gains[..., :-reach] += onward[:, :-reach] * gains[..., reach:]
        onward[:, :-reach], reach = onward[:, :-reach] * onward[:, reach:], 2 * reach
    return np.pad(gains, ((0, 0), (0, 0), (0, 1)))


def _couplings(lives: Lives, state: Balance, shadows: Array) -> Array:
    """C of each shadow value: what more crowding costs all the fish, in growth and in deaths."""
    fish = lives.fish(state)
    faster = lives.by_panel(fish * lives.pace_slope(state.crowding)).sum(-1)
    deadlier = fish * lives.laws.biology.deaths_slope(state.crowding, lives.lengths)
    widths, rises = np.diff(lives.edges) + 1e-200, np.diff(shadows)
    along = (lives.ages - lives.edges[:, :-1].repeat(NODES, 1)) * deadlier
    per_rise = (faster - lives.by_panel(along).sum(-1)) / widths
    return (rises * per_rise - shadows[..., :-1] * lives.by_panel(deadlier).sum(-1)).sum((1, 2))
