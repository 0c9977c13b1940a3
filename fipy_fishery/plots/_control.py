"""Panels for the adjoint and the optimal rule."""

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap

from ._style import BLUE, GREY, RED, label_axes, label_of, line_style

_KEPT = LinearSegmentedColormap.from_list("kept", ["white", "#8fc1e3"])


def harvest_region(result: xr.Dataset, ax: Axes) -> None:
    time = result["time"]
    length = result["length"]
    kept = result["kept_share"] if "kept_share" in result else (result["switching"] > 0) * 1.0
    ax.pcolormesh(time, length, kept.T, cmap=_KEPT, vmin=0, vmax=1, rasterized=True)
    ax.fill_between(
        [], [], color=_KEPT(1.0), label="Kept" if "kept_share" in result else "Worth keeping"
    )
    if result["threshold"].notnull().any():
        ax.plot(time, result["threshold"], color=BLUE, label="Minimum size")
    if "long_run_threshold" in result:
        level = float(result["long_run_threshold"])
        ax.axhline(level, color=RED, linestyle="--", linewidth=1, label=f"Long run: {level:.3g}")
    if "singular" in result and result["singular"].any():
        ax.contourf(time, length, result["singular"].T, [0.5, 1.5], colors="none", hatches=["//"])
        ax.fill_between(
            [], [], facecolor="none", edgecolor=GREY, hatch="//", label="Hardly matters"
        )
    ax.set_xlim(0, float(time[-1]))
    label_axes(ax, label_of(time), label_of(length), "Which fish to keep, and when")


def shadow_value(result: xr.Dataset, ax: Axes) -> None:
    length = result["length"]
    horizon = float(result["time"][-1])
    ax.plot(length, result["landed_value"], color="black", label="Landed now")
    for i, share in enumerate((0.0, 0.5, 0.95)):
        shadow = result["shadow_value"].sel(time=share * horizon, method="nearest")
        ax.plot(
            length, shadow, label=f"In the water, year {float(shadow['time']):.3g}", **line_style(i)
        )
    if (top := float(result["shadow_value"].max())) > 0:
        ax.set_ylim(min(float(result["shadow_value"].min()), 0.0), 1.2 * top)
    label_axes(
        ax, label_of(length), label_of(shadow, "Value of one fish"), "Price against shadow value"
    )
