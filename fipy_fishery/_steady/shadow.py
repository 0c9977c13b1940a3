"""The adjoint of a steady state: what one more fish is worth if nothing else changes."""

from dataclasses import dataclass

import numpy as np

from .._errors import SolverError
from .._laws.tally import Tally
from .._mesh.cells import Cells
from .._types import Array
from .closure import Balance
from .lives import NODES, Lives
from .stability import recruits_slope
from .states import SteadyState

_PANELS, _GRADED_PANELS = 300, 60


@dataclass(frozen=True)
class SteadyShadow:
    lives: Lives
    state: Balance
    at_edges: Array  # by group and panel edge

    def by_group(self, lengths: Array) -> Array:
        rows = zip(self.lives.population.age(lengths), self.lives.edges, self.at_edges, strict=True)
        return np.array([np.interp(*row) for row in rows])

    def at(self, lengths: Array) -> Array:
        return self.by_group(lengths)[0]

    def in_cells(self, cells: Cells) -> Array:
        return np.concatenate(
            [self.by_group(cells.centres[cells.of(g)])[g] for g in range(cells.population.size)]
        )


def steady_shadow(steady: SteadyState, objective: Tally, full: bool) -> SteadyShadow:
    """To second order in the panels' width. Without `full`, the crowding term C is dropped.

    The equation is linear in C and in the value of spawning, so three solutions and a 2 by 2
    system give it without iteration.
    """
    lives, state = _finer(steady.lives), steady.state
    earning, crowding, spawning = responses = _remaining_sums(lives, state, objective)
    couplings = full * _couplings(lives, state, responses)
    at_entry = responses[..., 0] @ recruits_slope(lives, state)
    forcing, feedback = np.hsplit(np.array([couplings, at_entry]), [1])
    try:
        of_crowding, of_spawning = np.linalg.solve(np.eye(2) - feedback, forcing.ravel())
    except np.linalg.LinAlgError:
        raise SolverError("The stationary adjoint is singular at this rule.") from None
    return SteadyShadow(lives, state, earning + of_crowding * crowding + of_spawning * spawning)


def _finer(lives: Lives) -> Lives:
    population, span = lives.population, lives.population.span
    jumps = population.age(np.array(list({lives.laws.entry, *lives.management.limits()})))
    graded = jumps[..., None] + np.geomspace(lives.shortest / 20, span.max(), _GRADED_PANELS)
    even = span * np.linspace(0.0, 1.0, _PANELS) ** 2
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
    rates = np.array([lives.catch.worth(objective), lives.crowding, lives.fertility])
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
    recruits = lives.population.recruits(state.wild, state.stocked)
    fish = recruits[:, None] * lives.years(state.crowding)
    faster = lives.by_panel(fish * lives.pace_slope(state.crowding)).sum(-1)
    deadlier = fish * lives.laws.deaths_slope(state.crowding, lives.lengths)
    widths, rises = np.diff(lives.edges) + 1e-200, np.diff(shadows)
    along = (lives.ages - lives.edges[:, :-1].repeat(NODES, 1)) * deadlier
    per_rise = (faster - lives.by_panel(along).sum(-1)) / widths
    return (rises * per_rise - shadows[..., :-1] * lives.by_panel(deadlier).sum(-1)).sum((1, 2))
