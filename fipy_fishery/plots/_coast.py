"""Panels that show the stock and its catch along a coast."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from .._results.wording import case_in, rule_name
from ._decisions import Panel
from ._style import BLUE, GREEN, label_axes, label_of, rule_style, shown


def along_coast(name: str, what: str) -> Panel:
    def panel(result: xr.Dataset, ax: Axes) -> None:
        position = result["position"]
        if "rule" in result.dims:
            _by_rule(result, name, ax)
        else:
            ax.plot(position, result[name], color=BLUE)
            _mark_reserves(result, ax, (0.0, 1.0), color=GREEN, alpha=0.15, label="Reserve")
        ax.set_xlim(0, case_in(result).space.length)
        ax.set_ylim(0, 1.15 * float(result[name].max()) or 1.0)
        when = "at the horizon" if result.attrs["kind"] == "simulate" else "in the long run"
        title = f"{what} along the coast, {when}"
        labels = label_of(position, "Distance"), label_of(result[name], what)
        label_axes(ax, *labels, title, is_full="rule" in result.dims)

    return panel


def _by_rule(comparison: xr.Dataset, name: str, ax: Axes) -> None:
    """Each rule's reserves are a bar of its colour along the top."""
    units = case_in(comparison).units
    for place, rule in enumerate(comparison["rule"].values.tolist()):
        row = comparison.isel(rule=place)
        style = rule_style(place)
        ax.plot(row["position"], row[name], label=shown(rule_name(rule, units)), **style)
        top = 1 - 0.02 * place
        _mark_reserves(row, ax, (top - 0.015, top), color=style["color"])


def _mark_reserves(
    result: xr.Dataset, ax: Axes, heights: tuple[float, float], **style: str | float
) -> None:
    is_closed = result["closed_along"].values >= 0.5
    edges = np.linspace(0.0, case_in(result).space.length or 1.0, is_closed.size + 1)
    changes = edges[np.flatnonzero(np.diff(is_closed, prepend=False, append=False))]
    for start, end in changes.reshape(-1, 2):
        ax.axvspan(start, end, *heights, linewidth=0, **style)  # type: ignore[arg-type]
        style.pop("label", None)
