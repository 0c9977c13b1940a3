"""Colours, labels and marks shared by every panel."""

import textwrap
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, MaxNLocator

from .._results.amounts import number_text, scale_of

# Okabe and Ito's palette, which the colour-blind can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
BLUE, RED, GREEN = COLOURS[:3]
GREY = "#555555"
_MOST_INSIDE = 5  # entries of a legend; more would hide the curves
_BELOW: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.25), "ncols": 2}
_DASHES = ("-", "--", "-.", ":")


def line_style(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}


def rule_style(place: int) -> dict[str, Any]:
    """Today's rule comes first."""
    return line_style(place - 1) if place else {"color": "black", "linewidth": 1}


class Label(NamedTuple):
    name: str
    unit: str = "1"

    def text(self, axis: Axis) -> str:
        """Large numbers on the axis are scaled, and the unit with them."""
        size = float(np.abs(axis.get_view_interval()).max())
        scale = scale_of(size if axis.get_scale() == "linear" else 1.0, self.unit)
        if size >= 1e3 and axis.get_scale() == "linear":
            axis.set_major_formatter(
                FuncFormatter(lambda at, _: number_text(at / scale.divisor, 6))
            )
            axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]))
        return textwrap.fill(f"{self.name} ({scale.label})" if scale.label else self.name, 44)


def label_of(variable: xr.DataArray, name: str | None = None) -> Label:
    name = name or variable.attrs["long_name"].split(",")[0].removesuffix(" a year")
    return Label(name, variable.attrs["units"])


def label_axes(
    ax: Axes, x: Label | str, y: Label | str, title: str = "", is_full: bool = False
) -> None:
    """Users' text may hold dollar signs, so nothing here is parsed as mathematics."""
    for axis, label in ((ax.xaxis, x), (ax.yaxis, y)):
        words = label.text(axis) if isinstance(label, Label) else label
        axis.set_label_text(words, parse_math=False)
    ax.set_title(title, loc="left", fontsize=11, parse_math=False)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(alpha=0.25, linewidth=0.6)
    if entries := len(ax.get_legend_handles_labels()[0]):
        place = _BELOW if is_full or entries > _MOST_INSIDE else {}
        for text in ax.legend(fontsize=9, framealpha=0.85, edgecolor="none", **place).get_texts():
            text.set_text(text.get_text().removeprefix("\u200b"))
            text.set_parse_math(False)


def shown(name: object) -> str:
    """A legend entry for users' text: matplotlib hides those that start with an underscore."""
    return "\u200b" + textwrap.fill(str(name), 32, break_on_hyphens=False)


def mark(
    ax: Axes, result: xr.Dataset, name: str, text: str, colour: str = RED, dash: str = "--"
) -> None:
    """An upright line at a scalar of the result, if it has one."""
    if name in result and result[name].ndim == 0 and np.isfinite(result[name]):
        ax.axvline(
            float(result[name]),
            color=colour,
            linestyle=dash,
            linewidth=1.2,
            label=f"{text}: {number_text(float(result[name]))}",
        )
