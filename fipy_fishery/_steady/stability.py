"""Whether a steady state is stable, from the characteristic equation of the linearised model.

A disturbance dS exp(s t) of one sum puts each fish ahead on its path by a time a, and changes the
number of such fish by the share y. Along the fish's age, with Z all its deaths,

    da/dt = -s a + dS dln(g)/dS           dy/dt = -s y - a dZ/dt - dS dZ/dS,

and recruits change y at entry, after the delay. That disturbs every sum in turn, by a matrix M(s).
The state is stable if D = det(1 - M) has no zero with Re s > 0; the argument principle counts them.
"""

import numpy as np

from .._laws.bins import running_total
from .._types import Array
from .balance import Balance
from .feedback import feedbacks_of, recruits_slope
from .lives import Lives

_HIGHEST = 60.0  # radians per mean age, beyond which D is near 1
_FIRST_FREQUENCIES = 33
_MOST_DELAY_FREQUENCIES = 1000
_MOST_FREQUENCIES = 3000
_REFINEMENTS = 12
_WIDE_STEP = 0.3  # a change in D of this share could hide a turn around 0
_EXTRA_PANELS = 40
_VALUES_AT_ONCE = 200_000


def is_stable(lives: Lives, state: Balance) -> bool:
    if state.crowding == 0:
        return _stays_empty(lives, state)
    if not (lives.biology.feels_crowding or lives.laws.recruitment.slope or lives.curbs.size):
        return True  # no sum acts on anything
    population = lives.population
    if not lives.laws.recruitment.slope:
        population = population.stocked_groups  # the others hold no fish
    # Cubes put more panels among the young, where most of the fish are.
    edges = population.span * np.linspace(0, 1, _EXTRA_PANELS) ** 3
    response = _Response(lives.of(population, edges), state)
    highest = _HIGHEST / response.mean_age
    for_delay = min(int(highest * lives.laws.recruitment.delay), _MOST_DELAY_FREQUENCIES)
    frequencies = np.union1d(
        highest * np.linspace(0.0, 1.0, _FIRST_FREQUENCIES) ** 2,
        np.linspace(0.0, highest, for_delay),
    )
    values = _closely(response, frequencies)
    phase = np.unwrap(np.angle(values))
    return bool(values[0].real > 0 and abs(phase[-1] - phase[0]) < np.pi)


def _stays_empty(lives: Lives, state: Balance) -> bool:
    years = lives.when_sparse().years(0.0)
    spawning = (years * lives.panels.fertility).sum(1)
    return bool(recruits_slope(lives, state) @ spawning <= 1)


def _closely(response: "_Response", frequencies: Array) -> Array:
    """D at these frequencies, and at more between them where it changes fast."""
    values = response.determinant(frequencies)
    for _ in range(_REFINEMENTS):
        nearer = np.minimum(abs(values[1:]), abs(values[:-1]))
        wide = np.flatnonzero(abs(np.diff(values)) > _WIDE_STEP * nearer)
        if not wide.size or values.size > _MOST_FREQUENCIES:
            break
        between = (frequencies[wide] + frequencies[wide + 1]) / 2
        frequencies = np.insert(frequencies, wide + 1, between)
        values = np.insert(values, wide + 1, response.determinant(between))
    return values


class _Response:
    """Each node stands for a stretch of life. Jumps of a rate fall at the ends of stretches."""

    def __init__(self, lives: Lives, state: Balance) -> None:
        recruits = lives.population.recruits(state.wild, state.stocked)[:, None]
        deaths = lives.deaths(state.crowding)
        self._feedbacks = feedbacks_of(lives, state)
        self._delay = lives.laws.recruitment.delay
        self._pace = lives.pace(state.crowding)
        self._durations = lives.panels.weights / self._pace
        self._ages = running_total(self._durations)
        self._years = lives.years(state.crowding)
        self._fish = recruits * self._years
        self._passing = recruits * np.exp(-(deaths * self._durations).cumsum(1))
        self._deaths_rise = np.diff(deaths, append=deaths[:, -1:])
        self._weights = np.array([feedback.weights for feedback in self._feedbacks])
        self._weights_rise = np.diff(self._weights, append=0.0)  # at the last, fish leave
        self.mean_age = float((self._ages[:, 1:] * self._years).sum() / self._years.sum())

    def determinant(self, frequencies: Array) -> Array:
        parts = 1 + frequencies.size * self._ages.size // _VALUES_AT_ONCE
        chosen = [part for part in np.array_split(frequencies, parts) if part.size]
        return np.concatenate([self._determinant(part) for part in chosen])

    def _determinant(self, frequencies: Array) -> Array:
        """Both a and y are multiplied by the wave, which turns each equation into a plain sum."""
        at_ends = np.exp(1j * frequencies[:, None, None] * self._ages)
        at_nodes = (at_ends[..., 1:] + at_ends[..., :-1]) / 2
        unwound = at_nodes.conj()
        count = len(self._feedbacks)
        matrix = np.zeros((frequencies.size, count, count), complex)
        for cause, feedback in enumerate(self._feedbacks):
            effect = matrix[:, :, cause]
            if np.any(feedback.faster):
                advance = (feedback.faster / self._pace * self._durations * at_nodes).cumsum(-1)
                meeting = advance * self._deaths_rise
                share = meeting - meeting.cumsum(-1)
                effect += _summed(share * unwound, self._fish * self._weights)
                passing = self._passing * self._weights_rise
                effect += _summed(advance * at_ends[..., 1:].conj(), passing)
            if np.any(feedback.deadlier):
                dying = feedback.deadlier * self._durations * at_nodes
                share = dying / 2 - dying.cumsum(-1)
                effect += _summed(share * unwound, self._fish * self._weights)
            if np.any(feedback.recruits):
                lagged = np.exp(-1j * frequencies[:, None] * self._delay)
                entering = feedback.recruits[:, None] * self._years
                effect += lagged * _summed(unwound, entering * self._weights)
        return np.linalg.det(np.eye(count) - matrix)


def _summed(values: Array, weights: Array) -> Array:
    """The total over all groups and nodes, by frequency and sum."""
    return values.reshape(len(values), -1) @ weights.reshape(len(weights), -1).T
