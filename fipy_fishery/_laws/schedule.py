"""Harvest that varies in time and length, as the share kept of the fish that the gear meets.

The share is constant within each time step and band of length. Bands are not cells: a price
grade may start inside a cell, and a rule may be replayed on another mesh.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from .._errors import InputError
from .._numbers import ROUND_OFF
from .._types import Array
from .bins import middles, rebin
from .fleet import Fleet
from .kinds import Kind

_LENGTH_SAMPLES = 8
_TIME_SAMPLES = 2
_JUMP = 0.05
_CLOSER = middles(np.linspace(-0.5, 0.5, 65))


class Schedule(Hashable, Protocol):
    def bands(self, usual: Array) -> Array:
        """The edges of its own bands, or those that the mesh offers."""

    def shares(self, times: Array, bands: Array) -> Array:
        """The share that is legal by step and band, given the edges of both."""


def share_of(fleet: Fleet, usual: Kind, rate: float, landed: Array, length: Array) -> Array:
    """The share that is legal, from the landed rate u. That cannot exceed what the gear meets."""
    met = np.broadcast_to(rate * fleet.gear.at(length, usual), landed.shape)
    least, most = (met * fleet.keeping.kept(legal) for legal in (0, 1))
    wrong = ~((landed >= least * (1 - ROUND_OFF)) & (landed <= most + ROUND_OFF * rate))
    if wrong.any():
        where = np.broadcast_to(length, landed.shape)[wrong][0]
        habits = (
            ", times the shares that harvest.illegal_keep and harvest.voluntary_release leave"
            if fleet.keeping.more_if_legal < 1
            else ""
        )
        raise InputError(
            f"control is {landed[wrong][0]:g} at length {where:g}, outside {least[wrong][0]:g} to "
            f"{most[wrong][0]:g}: harvest.max_rate times the gear's selectivity there{habits}."
        )
    shares = np.divide(landed - least, most - least, out=np.ones(landed.shape), where=most > least)
    return shares.clip(0.0, 1.0)


@dataclass(frozen=True, eq=False)
class TableSchedule:
    times: Array  # the edges of its rows
    lengths: Array  # and of its columns
    table: Array

    def bands(self, usual: Array) -> Array:
        return self.lengths

    def shares(self, times: Array, bands: Array) -> Array:
        first = max(int(np.searchsorted(self.times, times[0] + ROUND_OFF)) - 1, 0)
        last = min(int(np.searchsorted(self.times, times[-1] - ROUND_OFF)), len(self.table))
        own = self.times[first : last + 1]
        rows = self.table[first:last]
        if own.size == times.size and np.abs(own - times).max() < ROUND_OFF:
            return rows
        return np.minimum(rebin(rows.T * np.diff(own), own, times) / np.diff(times), 1.0).T


@dataclass(frozen=True, eq=False)
class FunctionSchedule:
    """A function u(t, lengths), averaged over each step and band."""

    fleet: Fleet
    usual: Kind  # the fish on which the rate is given, where the gear tells kinds apart
    rate: float
    control: Callable[[float, Array], Any]

    def bands(self, usual: Array) -> Array:
        return usual

    def shares(self, times: Array, bands: Array) -> Array:
        widths = np.repeat(np.diff(bands) / _LENGTH_SAMPLES, _LENGTH_SAMPLES)
        lengths = _inside(bands, _LENGTH_SAMPLES)
        samples = [self._means(time, lengths, widths) for time in _inside(times, _TIME_SAMPLES)]
        shape = times.size - 1, _TIME_SAMPLES, bands.size - 1, _LENGTH_SAMPLES
        return np.reshape(samples, shape).mean((1, 3))

    def _means(self, time: float, lengths: Array, widths: Array) -> Array:
        """The mean share around each length. Stretches beside a jump are sampled more closely."""
        shares = self._at(time, lengths)
        if (jumps := np.flatnonzero(np.abs(np.diff(shares)) > _JUMP)).size:
            beside = np.append(jumps, jumps + 1)
            closer = lengths[beside, None] + widths[beside, None] * _CLOSER
            shares[beside] = self._at(time, closer.ravel()).reshape(closer.shape).mean(1)
        return shares

    def _at(self, time: float, lengths: Array) -> Array:
        try:
            landed = np.broadcast_to(np.asarray(self.control(time, lengths), float), lengths.shape)
        except (TypeError, ValueError) as error:
            raise InputError(
                "control must take a time and an array of lengths, and give a rate for each; "
                f"use numpy.where in place of if. It raised: {error}"
            ) from error
        return share_of(self.fleet, self.usual, self.rate, landed, lengths)


def _inside(edges: Array, points: int) -> Array:
    shares = middles(np.linspace(0.0, 1.0, points + 1))
    return (edges[:-1, None] + np.diff(edges)[:, None] * shares).ravel()
