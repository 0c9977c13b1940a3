"""Panels that weigh one rule against another."""

from collections.abc import Callable

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from .._results.wording import case_in, objective_name, rule_name
from ._style import BLUE, GREEN, GREY, label_axes, label_of, line_style, mark, rule_style, shown

Panel = Callable[[xr.Dataset, Axes], None]


def revenue_curve(result: xr.Dataset, ax: Axes) -> None:
    searched = "scan_objective" in result
    curve = result["scan_objective" if searched else "revenue"]
    ax.plot(curve[curve.dims[0]], curve, color=BLUE, marker="." if curve.size < 15 else None)
    mark(ax, result, "threshold", "Best")
    mark(ax, result, "today_threshold", "Today", GREY, ":")
    name = objective_name(result) if searched else "Discounted revenue"
    whose = f" for {result.attrs['fleet']}" if "fleet" in result.attrs else ""
    title = f"What each minimum size{whose} earns"
    label_axes(ax, label_of(curve[curve.dims[0]]), label_of(curve, name), title)


def spr_curve(result: xr.Dataset, ax: Axes) -> None:
    ax.plot(result["scan_threshold"], result["scan_spr"], color=BLUE)
    if "min_spr" in result.attrs:
        ax.axhline(result.attrs["min_spr"], color=GREEN, linestyle="-.", label="Least allowed")
    mark(ax, result, "threshold", "Best")
    mark(ax, result, "today_threshold", "Today", GREY, ":")
    ax.set_ylim(bottom=0)
    label_axes(
        ax, label_of(result["scan_threshold"]), label_of(result["spr"]), "What it leaves to spawn"
    )


def trade_off(result: xr.Dataset, ax: Axes) -> None:
    spr = result["spr"]
    revenue = result["revenue"]
    efficient = result["efficient"]
    ax.plot(spr, revenue, color=GREY, linestyle=":", label="Beaten on both")
    ax.plot(spr.where(efficient), revenue.where(efficient), color=BLUE, label="Efficient")
    for i in np.unique(np.abs(spr.values[:, None] - np.linspace(0, 0.9, 7)).argmin(0)):
        text = f"{float(result['threshold'][i]):.3g} {result['threshold'].units}"
        ax.plot(spr[i], revenue[i], "o", color=BLUE, markersize=4)
        ax.annotate(
            text,
            (float(spr[i]), float(revenue[i])),
            (3, 5),
            textcoords="offset points",
            fontsize=8,
            parse_math=False,
        )
    ax.margins(y=0.08)
    label_axes(ax, label_of(spr), label_of(revenue), "Revenue against SPR, by minimum size")


def contours(name: str) -> Panel:
    def panel(result: xr.Dataset, ax: Axes) -> None:
        field = (
            result[name]
            .sortby(["threshold", "fishing_rate"])
            .transpose("threshold", "fishing_rate")
        )
        x = field["fishing_rate"]
        y = field["threshold"]
        if min(field.shape) > 1 and field.max() > field.min():
            filled = ax.contourf(x, y, field, 10, cmap="cividis")
            ax.contour(filled, colors="white", linewidths=0.5)
        else:
            filled = ax.pcolormesh(x, y, field, cmap="cividis")  # type: ignore[assignment]
        bar = ax.figure.colorbar(filled)
        bar.set_label(label_of(field).text(bar.ax.yaxis), parse_math=False)
        label_axes(ax, label_of(x), label_of(y))

    return panel


def by_fishing_rate(name: str) -> Panel:
    def panel(result: xr.Dataset, ax: Axes) -> None:
        names = {"f_01": "F0.1", "f_spr": "F at target SPR", "f_max": "Fmax", "f_msy": "Fmsy"}
        found = [float(result[n]) for n in names if n in result and np.isfinite(result[n])]
        curve = result[name].sel(fishing_rate=slice(0, 2.5 * max(found, default=np.inf)))
        ax.plot(curve["fishing_rate"], curve, color="black")
        for i, (point, text) in enumerate(names.items()):
            mark(ax, result, point, text, line_style(i)["color"], line_style(i + 1)["linestyle"])
        label_axes(ax, label_of(curve["fishing_rate"]), label_of(curve))

    return panel


def by_rule(name: str, title: str) -> Panel:
    def panel(result: xr.Dataset, ax: Axes) -> None:
        units = case_in(result).units
        for i, rule in enumerate(result["rule"].values.tolist()):
            style = rule_style(i)
            ax.plot(result["year"], result[name][i], label=shown(rule_name(rule, units)), **style)
        label_axes(ax, label_of(result["year"], "Time"), label_of(result[name]), title)

    return panel
