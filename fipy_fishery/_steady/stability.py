"""Whether a steady state is stable, from the characteristic equation of the linearised model.

A disturbance exp(s t) of crowding puts each fish ahead on its path by a time a, and changes the
number of such fish by the share y. Along the fish's age, with Z all its deaths,

    da/dt = -s a + dE dln(g)/dE           dy/dt = -s y - a dZ/dt - dE dZ/dE,

and a disturbance of spawning changes y at entry, after the delay. Closing dE and dS gives a
determinant D(s). The state is stable if D has no zero with Re s > 0; the argument principle counts
them.
"""

import numpy as np

from .._laws.bins import running_total
from .._laws.recruitment import entering_slopes
from .._types import Array
from .closure import Balance
from .lives import Lives

_HIGHEST = 60.0  # radians per mean age, beyond which D is near 1
_FIRST_FREQUENCIES, _REFINEMENTS = 33, 12


def recruits_slope(lives: Lives, state: Balance) -> Array:
    """How each group's recruits rise with spawning output."""
    wild, share = entering_slopes(lives.laws.recruitment, state.spawning, state.stocking)
    return lives.population.recruits(wild, share * state.stocking)


def is_stable(lives: Lives, state: Balance) -> bool:
    if state.crowding == 0:
        spawning = (lives.years(0.0) * lives.fertility).sum(1)
        return bool(recruits_slope(lives, state) @ spawning <= 1)
    # Cubes put more panels among the young, where most of the fish are.
    response = _Response(
        lives.with_edges(lives.population.span * np.linspace(0, 1, 40) ** 3), state
    )
    highest = _HIGHEST / response.mean_age
    frequencies = np.union1d(
        highest * np.linspace(0.0, 1.0, _FIRST_FREQUENCIES) ** 2,
        np.linspace(0.0, highest, min(int(highest * lives.laws.recruitment.delay), 1000)),
    )
    values = response.determinant(frequencies)
    for _ in range(_REFINEMENTS):  # until no step between frequencies could hide a turn around 0
        wide = np.flatnonzero(
            abs(np.diff(values)) > 0.3 * np.minimum(abs(values[1:]), abs(values[:-1]))
        )
        if not wide.size or values.size > 3000:
            break
        between = (frequencies[wide] + frequencies[wide + 1]) / 2
        frequencies = np.insert(frequencies, wide + 1, between)
        values = np.insert(values, wide + 1, response.determinant(between))
    phase = np.unwrap(np.angle(values))
    return bool(values[0].real > 0 and abs(phase[-1] - phase[0]) < np.pi)


class _Response:
    """Each node stands for a stretch of life. Jumps of a rate fall at the ends of stretches."""

    def __init__(self, lives: Lives, state: Balance) -> None:
        crowding, recruits = state.crowding, lives.population.recruits(state.wild, state.stocked)
        durations, deaths = lives.weights / lives.pace(crowding), lives.deaths(crowding)
        self._delay = lives.laws.recruitment.delay
        self._ages = running_total(durations)
        self._faster = lives.pace_slope(crowding) / lives.pace(crowding) * durations
        self._deadlier = lives.laws.biology.deaths_slope(crowding, lives.lengths) * durations
        self._deaths_rise = np.diff(deaths, append=deaths[:, -1:])
        years, traits = lives.years(crowding), np.array([lives.crowding, lives.fertility])
        passing = recruits[:, None] * np.exp(-(deaths * durations).cumsum(1))
        self._per_share = years * recruits[:, None] * traits
        self._per_advance = passing * np.diff(traits, append=0.0)  # at the last, fish leave
        self._per_spawning = years * recruits_slope(lives, state)[:, None] * traits
        self.mean_age = float((self._ages[:, 1:] * years).sum() / years.sum())

    def determinant(self, frequencies: Array) -> Array:
        parts = np.array_split(frequencies, 1 + frequencies.size * self._ages.size // 200_000)
        return np.concatenate([self._determinant(part) for part in parts if part.size])

    def _determinant(self, frequencies: Array) -> Array:
        at_ends = np.exp(1j * frequencies[:, None, None] * self._ages)
        at_nodes = (at_ends[..., 1:] + at_ends[..., :-1]) / 2
        # Both are multiplied by the wave, which turns each equation into a plain sum.
        advance = (self._faster * at_nodes).cumsum(-1)
        meeting, dying = advance * self._deaths_rise, self._deadlier * at_nodes
        share = meeting + dying / 2 - (meeting + dying).cumsum(-1)

        def summed(values: Array, weights: Array) -> Array:
            return weights.reshape(len(weights), -1) @ values.reshape(len(values), -1).T

        crowding, spawning = summed(share * at_nodes.conj(), self._per_share) + summed(
            advance * at_ends[..., 1:].conj(), self._per_advance
        )
        lagged = np.exp(-1j * frequencies * self._delay)
        more_crowding, more_spawning = lagged * summed(at_nodes.conj(), self._per_spawning)
        return (1 - crowding) * (1 - more_spawning) - more_crowding * spawning
