"""Amounts in bins of length or time."""

import numpy as np

from .._types import Array


def middles(edges: Array) -> Array:
    """The middles between edges, along the first axis."""
    return (edges[1:] + edges[:-1]) / 2


def at_outer_edge(in_last: Array, in_next: Array) -> Array:
    """The value at the outer edge of an end bin, from those in it and in its neighbour."""
    return in_last + (in_last - in_next) / 2


def running_total(values: Array) -> Array:
    """The sums so far along the last axis, starting from 0."""
    totals = np.zeros((*values.shape[:-1], values.shape[-1] + 1))
    values.cumsum(-1, out=totals[..., 1:])
    return totals


def rebin(values: Array, edges: Array, new_edges: Array) -> Array:
    """Totals over new bins, along the last axis, of totals spread evenly over the old ones."""
    place = np.interp(new_edges, edges, np.arange(edges.size))
    old = np.minimum(place.astype(int), edges.size - 2)
    below = running_total(values)[..., old] + (place - old) * values[..., old]
    return np.maximum(np.diff(below), 0.0)


def midway_edges(points: Array, low: float, high: float) -> Array:
    """Edges that give each point the stretch nearest to it."""
    return np.concatenate(([low], np.clip(middles(points), low, high), [high]))
