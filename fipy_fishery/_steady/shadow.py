"""The adjoint of a steady state: what one more fish is worth if nothing else changes."""

import math
from dataclasses import dataclass, replace

import numpy as np

from .._errors import SolverError
from .._laws.bins import middles
from .._laws.catch import catch_under, killed_under
from .._laws.keeping import Stakes, Stock, Terms, stakes_of
from .._laws.recruitment import entering
from .._laws.sums import CROWDING, SPAWNING, felt_by, places_of
from .._laws.tally import Tally
from .._mesh.cells import Cells
from .._numbers import ALMOST_ZERO, TRACE
from .._types import Array
from .balance import Balance
from .feedback import Feedback, feedbacks_of
from .lives import Lives
from .panels import NODES, by_panel
from .state import SteadyState

_EVEN_PANELS = 300
_EVEN_PANELS_IF_SPREAD = 100  # as the groups allow only four digits
_GRADED_PANELS = 60  # after each jump in deaths
_FIRST_PANEL = 0.05  # of the shortest life
_BLUR_POINTS = 200
_AT_REST = 0.7  # the share of its span after which a stunted fish has stopped growing
_A_FEW_MORE = 1e-6  # stocked fish, as a share of the recruits


@dataclass(frozen=True)
class SteadyShadow:
    steady: SteadyState
    objectives: list[Tally]  # by fleet, at the margin
    values: Array  # by sum, of one more unit for a year
    lives: Lives
    at_edges: Array  # by group and panel edge

    def by_group(self, lengths: Array) -> Array:
        population = self.lives.population
        ages = population.age_on_reaching(lengths)
        rows = zip(ages, self.lives.panels.edges, self.at_edges, strict=True)
        growing = np.array([np.interp(*row) for row in rows])
        if population.unstunted is None:
            return growing
        is_at_rest = population.stays[:, None] & (ages > _AT_REST * population.span)
        return np.where(is_at_rest, self._at_rest(lengths), growing)

    def _at_rest(self, lengths: Array) -> Array:
        """The value of a fish that has stopped growing."""
        lives = self.lives
        laws = lives.laws
        rule = lives.management
        kinds = lives.population.kinds
        biology = laws.biology
        yearly = self.values[CROWDING] * biology.crowding.at(lengths, kinds)
        yearly = yearly + self.values[SPAWNING] * biology.fertility.at(lengths, kinds)
        for index, fisher in enumerate(lives.panels.fishers):
            catch = catch_under(biology, fisher, lengths, kinds)
            yearly = yearly + lives.efforts[index] * catch.worth(self.objectives[index])
            legal = fisher.legal_fish(lengths, kinds)
            felt = felt_by(fisher.fleet, catch, legal, fisher.rule.mean_fishing_rate)
            for name, place in places_of(lives.curbs, index).items():
                yearly = yearly + self.values[place] * getattr(felt, name)
        deaths = laws.biology.natural_deaths(self.steady.state.crowding, lengths, kinds)
        deaths = deaths + lives.fishing_deaths(killed_under(laws, rule, lengths, kinds))
        return yearly / (laws.case.economics.discount_rate + deaths)

    def stakes(self, lengths: Array) -> Stakes:
        """What making fish of each length legal gains, for each more that is then kept."""
        lives = self.lives
        kinds = lives.population.kinds
        is_one = lives.biology.grows_alike and not lives.management.lead.limit_cv
        fish = (
            1.0 * (np.arange(len(kinds.l_inf)) == 0)[:, None]
            if is_one
            else self.steady.density_by_group(lengths)
        )
        terms = list(map(self._terms, range(lives.efforts.size)))
        stock = Stock(lengths, kinds, fish, self.by_group(lengths))
        return stakes_of(lives.laws, lives.management, stock, terms)

    def _terms(self, index: int) -> Terms:
        """A legal fish also takes a place in a bag, and one that is landed draws anglers."""
        lives = self.lives
        fleet = lives.panels.fishers[index].fleet
        values = {name: self.values[at] for name, at in places_of(lives.curbs, index).items()}
        drawing = values.get("prized", 0.0) if fleet.case.anglers.respond_to == "landed" else 0.0
        of_legal_fish = values.get("legal", 0.0) + fleet.keeping.more_if_legal * drawing
        return Terms(self.objectives[index], lives.efforts[index], of_legal_fish)

    def gain_from_a_lower_threshold(self) -> float:
        """The switching function at the threshold, or its mean over the blur about that."""
        rule = self.lives.management.lead
        threshold = rule.threshold or 0.0
        if not rule.limit_cv * threshold:
            return self.stakes(np.array([threshold])).switching.item()
        biology = self.lives.biology
        spread = rule.limit_cv * threshold
        low, high = np.clip(
            threshold + spread * np.array([-5.0, 5.0]), biology.entry, biology.maximum
        )
        # The lengths crowd towards the top, where fish that have stopped growing gather.
        edges = high - (high - low) * np.linspace(1.0, 0.0, _BLUR_POINTS) ** 3
        lengths = middles(edges)
        stakes = self.stakes(lengths)
        blur = np.exp(-0.5 * ((lengths - threshold) / spread) ** 2) * lengths
        weights = stakes.kept * np.diff(edges) * blur + ALMOST_ZERO
        return float(np.average(stakes.switching, weights=weights))

    def of_a_recruit(self, length: float) -> float:
        """The value of a recruit that enters at this length."""
        return float(self.lives.population.wild_share @ self.by_group(np.array([length]))[:, 0])

    def of_a_stocked_fish(self, length: float) -> float:
        """The value of one more fish stocked, which may die at once or displace wild juveniles."""
        law = self.lives.laws.recruitment
        state = self.steady.state
        more = _A_FEW_MORE * (state.stocking + state.wild or 1.0)
        wild, share = entering(law, state.spawning, state.stocking)
        new_wild, new_share = entering(law, state.spawning, state.stocking + more)
        stocked = new_share + state.stocking * (new_share - share) / more
        displaced = (wild - new_wild) / more * self.of_a_recruit(self.lives.biology.entry)
        return stocked * self.of_a_recruit(length) - displaced

    @property
    def of_spawning(self) -> float:
        return self.values[SPAWNING]

    def in_cells(self, cells: Cells) -> Array:
        state = self.steady.state
        lives = _finer(self.steady.lives_of(cells.population))
        earned, added = _remaining(lives, state, self.objectives, feedbacks_of(lives, state))
        own = replace(self, lives=lives, at_edges=earned + np.tensordot(self.values, added, 1))
        centres = np.full_like(cells.faces_by_group, lives.biology.entry)
        centres[cells.group, cells.place] = cells.centres
        return own.by_group(centres)[cells.group, cells.place]


def steady_shadow(steady: SteadyState, objective: Tally, full: bool) -> SteadyShadow:
    """Good to second order in the panels' width. Without `full`, crowding is given no value.

    The equation is linear in the value of each sum, so one small system gives it without iteration.
    """
    lives = _finer(steady.lives)
    state = steady.state
    objectives = steady.at_the_margin(objective)
    feedbacks = feedbacks_of(lives, state)
    earned, added = _remaining(lives, state, objectives, feedbacks)
    takes = zip(steady.takes, objectives, strict=True)
    yearly = np.array([take.worth(prices) for take, prices in takes])
    overheads = [fleet.effort_cost * rule.mean_fishing_rate for fleet, rule in lives.panels.fishers]
    paying = objective.cost * np.array(overheads)
    of_effort = [np.sum(one.effort * yearly + one.paid_effort * paying) for one in feedbacks]
    forcing = np.array([_effect(lives, state, one, earned) for one in feedbacks]) + of_effort
    coupling = np.array([_effect(lives, state, one, added) for one in feedbacks])
    if not full:
        forcing[CROWDING] = 0.0
        coupling[CROWDING] = 0.0
    try:
        values = np.linalg.solve(np.eye(len(feedbacks)) - coupling, forcing)
    except np.linalg.LinAlgError:
        raise SolverError("The stationary adjoint is singular at this rule.") from None
    return SteadyShadow(steady, objectives, values, lives, earned + np.tensordot(values, added, 1))


def _finer(lives: Lives) -> Lives:
    population = lives.population
    jumps = population.age(np.array(list({lives.biology.entry, *lives.management.limits()})))
    first = _FIRST_PANEL * lives.panels.shortest
    graded = jumps[..., None] + np.geomspace(first, population.span.max(), _GRADED_PANELS)
    count = _EVEN_PANELS_IF_SPREAD if lives.biology.has_spread else _EVEN_PANELS
    even = population.growing_span * np.linspace(0.0, 1.0, count) ** 2
    return lives.with_edges(np.hstack((even, graded.reshape(population.size, -1))))


def _remaining(
    lives: Lives, state: Balance, objectives: list[Tally], feedbacks: list[Feedback]
) -> tuple[Array, Array]:
    """What a fish at each edge will yet earn, and by sum what it will add to that, discounted."""
    earning = np.zeros(lives.lengths.shape)
    for catch, objective in zip(lives.catches, objectives, strict=True):
        earning += catch.worth(objective)
    earned, *added = _over_life(
        lives, state, np.array([earning, *(one.weights for one in feedbacks)])
    )
    return earned, np.array(added)


def _over_life(lives: Lives, state: Balance, rates: Array) -> Array:
    """The discounted integral of each rate over the rest of life, by rate, group and edge."""
    durations = by_panel(lives.panels.weights / lives.pace(state.crowding))
    decay = lives.laws.case.economics.discount_rate + lives.deaths(state.crowding)
    steps = by_panel(decay) * durations
    hazard = steps.sum(-1) + TRACE
    # Where deaths are fast, it is the rate at the start of a panel that counts.
    before = steps.cumsum(-1) - steps / 2
    lived = (durations + TRACE) * np.exp(before[..., :1] - before)
    lived *= (durations.sum(-1) * -np.expm1(-hazard) / hazard / lived.sum(-1))[..., None]
    gains = np.einsum("rgpn,gpn->rgp", by_panel(rates), lived)
    # Each edge's sum is its panel's gain plus the next edge's sum, as far as fish survive to it.
    # Each pass doubles the number of panels that the sums reach over.
    onward = np.exp(-hazard)
    reach = 1
    while reach < hazard.shape[-1]:
        gains[..., :-reach] += onward[:, :-reach] * gains[..., reach:]
        onward[:, :-reach] = onward[:, :-reach] * onward[:, reach:]
        reach *= 2
    return np.pad(gains, ((0, 0), (0, 0), (0, 1)))


def _effect(lives: Lives, state: Balance, feedback: Feedback, shadows: Array) -> Array:
    """What one more unit of a sum gains, through growth, deaths and recruits, at these values."""
    panels = lives.panels
    fish = lives.fish(state)
    faster = by_panel(fish * feedback.faster).sum(-1)
    dying = fish * feedback.deadlier
    into_panel = panels.ages - panels.edges[:, :-1].repeat(NODES, 1)
    per_rise = (faster - by_panel(into_panel * dying).sum(-1)) / (np.diff(panels.edges) + TRACE)
    of_the_living = np.diff(shadows) * per_rise - shadows[..., :-1] * by_panel(dying).sum(-1)
    waiting = math.exp(-lives.laws.case.economics.discount_rate * lives.laws.recruitment.delay)
    of_recruits = waiting * shadows[..., 0] * feedback.recruits
    return of_the_living.sum((-2, -1)) + of_recruits.sum(-1)
