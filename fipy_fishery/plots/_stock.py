"""Panels that show the stock: profiles, time series and convergence."""

from collections.abc import Callable

import xarray as xr
from matplotlib.axes import Axes

from .._results.wording import has_no_upper_limit
from ._style import BLUE, GREEN, GREY, Label, label_axes, label_of, line_style, mark, shown


def profiles(result: xr.Dataset, ax: Axes) -> None:
    length = result["length"]
    if "unharvested_density" in result:
        fished = result["steady_density" if "steady_density" in result else "density"]
        curves = {"Without fishing": result["unharvested_density"]}
        curves |= {"Under the rule": fished} if result["fishing_rate"] > 0 else {}
    else:
        curves = {"At the start": result["density"][0], "At the horizon": result["density"][-1]}
    for (name, density), colour in zip(curves.items(), (GREY, BLUE), strict=False):
        ax.plot(
            length,
            density,
            color=colour,
            linestyle=":" if colour == GREY and len(curves) > 1 else "-",
            label=name,
        )
    # Where fish outlive their growth, density is unbounded at l_inf and would flatten the rest.
    body = length <= length[0] + 0.97 * (length[-1] - length[0])
    ax.set_ylim(0, 1.1 * max(float(density[body].max()) for density in curves.values()) or 1.0)
    mark(ax, result, "threshold", "Minimum size")
    if not has_no_upper_limit(result):
        mark(ax, result, "upper", "Maximum size", GREEN, "-.")
    label_axes(ax, label_of(length), label_of(density, "Density"), "Fish at each length")


def replacement(result: xr.Dataset, ax: Axes) -> None:
    curve = result["replacement_curve"]
    ax.plot(result["crowding_level"], curve, color=BLUE)
    ax.axhline(1, color=GREY, linewidth=0.8)
    mark(ax, result, "crowding", "Steady crowding")
    if result["critical_crowding"] <= result["crowding_level"][-1]:
        mark(ax, result, "critical_crowding", "R = 1 at", GREY, ":")
    label_axes(ax, Label("Crowding index"), label_of(curve), "Replacement against crowding")


def over_time(name: str) -> Callable[[xr.Dataset, Axes], None]:
    def panel(result: xr.Dataset, ax: Axes) -> None:
        series = result[f"run_{name}" if f"run_{name}" in result else name]
        fixed = "threshold" in result and result["threshold"].ndim == 0
        rule = (
            f"Minimum size {float(result['threshold']):.4g} {result['length'].units}"
            if fixed
            else None
        )
        ax.plot(result["time"], series, label=rule and shown(rule), **line_style(len(ax.lines)))
        ax.update_datalim([(0, 0)])
        ax.autoscale_view()
        label_axes(ax, label_of(result["time"]), label_of(series))

    return panel


def convergence(result: xr.Dataset, ax: Axes) -> None:
    (along,) = result["revenue"].dims
    x = result[along]
    error = result["revenue_error"]
    style = line_style(len(ax.lines) // 2)
    if not (error > 0).all():
        ax.plot(x, error, marker="o", **style)
    else:
        then = 2 if (result.attrs["scheme"], along) == ("limited", "cells") else 1
        order = result.attrs.get("order", then)  # the first release did not record it
        guide = 0.5 * error[-1] * (x / x[-1]) ** (-order if along == "cells" else order)
        ax.loglog(x, error, marker="o", color=style["color"], label=result.attrs["scheme"])
        ax.loglog(
            x, guide, color=style["color"], linestyle=":", linewidth=1, label=f"Order {order}"
        )
        ax.set_xticks(x.values, [f"{value:g}" for value in x.values])
        ax.minorticks_off()
    label_axes(ax, label_of(x), label_of(error, "Error of revenue"), "Convergence")
