"""A recruit's life along a coast, as it grows, dies and wanders.

In growth age a, the fish u of each area obey d(pace u)/da = (wandering - deaths) u. This is solved
panel by panel at the Gauss nodes, by the discontinuous Galerkin method, which damps fast mixing.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg.lapack import dgbsv

from .._mesh.coast import Coast
from .._types import Array
from .lives import Lives
from .panels import LAGRANGE, NODES, POINTS, WEIGHTS, by_panel

_AT_START = legendre.legval(-1.0, LAGRANGE)
_AT_END = legendre.legval(1.0, LAGRANGE)
_SLOPES = legendre.legval(POINTS, legendre.legder(LAGRANGE))  # by polynomial and node
_DERIVATIVE = (np.outer(_AT_END, _AT_END) - _SLOPES * WEIGHTS) / WEIGHTS[:, None]
_INFLOW = (_AT_START / WEIGHTS)[:, None]
# Unknowns go by group, area and node. LAPACK holds each diagonal as a row, with room above them.
_MAIN = 2 * NODES
_BANDS = np.zeros((3 * NODES + 1, NODES))
for _column in range(NODES):
    _BANDS[_MAIN - _column : _MAIN - _column + NODES, _column] = _DERIVATIVE[:, _column]


class Contribution(NamedTuple):
    """By area, and by way of entering: what recruits add to each sum there in their lives."""

    wild_crowding: Array
    wild_spawning: Array
    stocked_crowding: Array
    stocked_spawning: Array


class Years(NamedTuple):
    lived: Array  # by way of entering, area, group and node
    leaving: Array  # by way of entering and group: the share that grows past the last node


class CoastalLives:
    """`crowding` is by area. Each way of entering is a column of recruits by area."""

    def __init__(self, lives: Lives, coast: Coast, crowding: Array, fished: bool = True) -> None:
        self._lives = lives
        self._coast = coast
        levels = crowding[:, None, None]
        deaths = lives.deaths(levels, fished=False) + np.zeros(levels.shape)
        if fished:
            fishing = lives.efforts[:, None] * coast.exposure(lives.management)
            deaths += np.einsum("fa,fgn->agn", fishing, np.array(lives.panels.killed))
        self._deaths = _by_panel(deaths)
        self._slowness = _by_panel(1 / lives.pace(levels) + np.zeros(deaths.shape))

    def _fluxes(self, entering: Array) -> Iterator[Array]:
        """For each panel, the fish that pass each node in a year: by group, area, node and way."""
        panels = self._lives.panels
        groups = panels.population.size
        wandering = self._coast.wandering
        staying = np.diag(wandering)[:, None]
        to_earlier = np.append(0.0, np.diag(wandering, 1))[:, None]
        to_later = np.append(np.diag(wandering, -1), 0.0)[:, None]
        plain = np.asfortranarray(np.tile(_BANDS, groups * self._coast.size))
        inflow = np.tile(entering, (groups, 1, 1))
        half_widths = np.diff(panels.edges).T[:, :, None, None] / 2
        for years, deaths in zip(half_widths * self._slowness, self._deaths, strict=True):
            bands = plain.copy("F")
            bands[_MAIN] += (years * (deaths - staying)).ravel()
            bands[_MAIN - NODES] = (-years * to_earlier).ravel()
            bands[_MAIN + NODES] = (-years * to_later).ravel()
            given = _INFLOW * inflow[:, :, None]
            _, _, flux, _ = dgbsv(NODES, NODES, bands, given.reshape(-1, entering.shape[1]), 1)
            flux = flux.reshape(given.shape)
            inflow = _AT_END @ flux
            yield flux

    def contributions(self, entering: Array) -> Contribution:
        panels = self._lives.panels
        population = panels.population
        weights = [
            share[:, None] * panels.weights * law
            for share in (population.wild_share, population.stocked_share)
            for law in (panels.crowding, panels.fertility)
        ]
        total = np.zeros((self._coast.size, len(weights), entering.shape[1]))
        by_node = _by_panel(np.array(weights))
        for flux, own, slowness in zip(
            self._fluxes(entering), by_node, self._slowness, strict=True
        ):
            total += (own[:, None] @ (flux * slowness[..., None])).sum(0)
        return Contribution(*total.swapaxes(0, 1))

    def years(self, entering: Array) -> Years:
        weights = self._lives.panels.weights
        fluxes = np.array(list(self._fluxes(entering)))
        fish = np.einsum("pgaiw,pgai->wagpi", fluxes, self._slowness)
        leaving = np.einsum("i,gaiw,a->wg", _AT_END, fluxes[-1], self._coast.widths)
        return Years(fish.reshape(*fish.shape[:2], *weights.shape) * weights, leaving)


def _by_panel(values: Array) -> Array:
    """From values by row, group and node, to values by panel, group, row and node within it."""
    return np.ascontiguousarray(by_panel(values).swapaxes(0, 2))
