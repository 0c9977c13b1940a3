"""What the sign of a switching function says about the lengths to keep."""

import numpy as np

from .._types import Array, Flags
from .peaks import positive_stretches

_NEAR_ZERO = 0.01  # share of a landed fish's value
_LASTING = 0.03  # share of the horizon
_WIDE = 0.04  # share of the range of lengths


def crossing_values(lengths: Array, gain: Array) -> dict[str, object]:
    """The paper's single-crossing check at each time. `lengths` runs from end to end.

    Where it fails the threshold is NaN, and the ranges say what to keep.
    """
    by_time = [positive_stretches(lengths, row) for row in gain]
    ranges = np.full((len(by_time), max(1, *map(len, by_time)), 2), np.nan)
    thresholds = np.full(len(by_time), np.nan)
    for time, found in enumerate(by_time):
        ranges[time, : len(found)] = np.reshape(found, (-1, 2))
        if not found or (len(found) == 1 and found[0][1] == lengths[-1]):
            thresholds[time] = found[0][0] if found else lengths[-1]
    single = ~np.isnan(thresholds)
    return {
        "threshold": ("time", thresholds),
        "single_crossing": bool(single.all()),
        "single_crossing_by_time": ("time", single),
        "harvest_from": (("time", "range"), ranges[..., 0]),
        "harvest_to": (("time", "range"), ranges[..., 1]),
    }


def singular_regions(gain: Array, worth: Array, widths: Array) -> Flags:
    """Where the gain is near zero more widely, and for longer, than at an ordinary crossing."""
    near = np.abs(gain) <= _NEAR_ZERO * np.abs(worth)
    for row in near:
        for start, end in _runs(row):
            row[start:end] = end - start >= 3 and widths[start:end].sum() >= _WIDE * widths.sum()
    for start, end in _runs(near.sum(1) > 0):
        near[start:end] &= end - start >= _LASTING * len(near)
    return near


def _runs(flags: Flags) -> list[list[int]]:
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2).tolist()
