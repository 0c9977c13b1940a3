"""Line charts as SVG. Matplotlib takes longer to draw three than a slider may wait."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.ticker import MaxNLocator

from .._results.amounts import number_text, scale_of
from .._types import Array, Flags

_HEADROOM = 1.05  # above the highest curve


class Axis(NamedTuple):
    label: str
    low: float
    high: float
    ticks: list[tuple[float, str]]  # how far along, in per cent, and the text

    def place(self, values: Array) -> Array:
        return (100 * (values - self.low) / (self.high - self.low)).clip(0, 100)


class Chart(NamedTuple):
    title: str
    x: Axis
    y: Axis
    lines: dict[str, str]  # points, by the name of the line's style
    marks: tuple[tuple[str, float], ...] = ()  # upright lines: the style, and how far along
    bands: tuple[tuple[float, float], ...] = ()  # shaded stretches: how far along each end is

    def marked(self, places: Mapping[str, float]) -> "Chart":
        along = self.x.place(np.array(list(places.values()))).tolist()
        return self._replace(marks=tuple(zip(places, along, strict=True)))

    def shaded(self, is_shaded: Flags) -> "Chart":
        """The flags are of even stretches."""
        changes = np.flatnonzero(np.diff(is_shaded, prepend=False, append=False))
        ends = 100 * changes.reshape(-1, 2) / is_shaded.size
        return self._replace(bands=tuple((start, end) for start, end in ends.tolist()))


def _axis(name: str, unit: str, low: float, high: float) -> Axis:
    high = high if high > low else low + 1
    scale = scale_of(max(-low, high), unit)
    ticks = np.asarray(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
    marks = [
        (100 * (at - low) / (high - low), number_text(at / scale.divisor, 4))
        for at in ticks[(ticks >= low) & (ticks <= high)]
    ]
    return Axis(f"{name} ({scale.label})" if scale.label else name, low, high, marks)


def chart(
    title: str, x_name: str, y_name: str, curves: Mapping[str, xr.DataArray], body: float = 1.0
) -> Chart:
    """Only the first share `body` of each curve sets the height."""
    curves = {style: curve.fillna(0.0) for style, curve in curves.items()}
    first = next(iter(curves.values()))
    across = first[first.dims[0]]
    heights = np.hstack([c.values[: max(int(body * c.size), 1)] for c in curves.values()])
    x = _axis(x_name, across.units, across.values[0], across.values[-1])
    y = _axis(
        y_name,
        first.units,
        _HEADROOM * min(heights.min(), 0.0),
        _HEADROOM * max(heights.max(), 0.0),
    )
    lines = {}
    for style, curve in curves.items():
        points = zip(x.place(curve[across.name].values), 100 - y.place(curve.values), strict=True)
        lines[style] = " ".join(f"{right:.2f},{down:.2f}" for right, down in points)
    return Chart(title, x, y, lines)
