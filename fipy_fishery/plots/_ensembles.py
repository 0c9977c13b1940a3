"""Panels for sensitivity and uncertainty."""

import textwrap

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from .._case.parts import own_key
from .._case.schema import NUMERIC_KEYS, unit_of, units_of
from .._results.wording import case_in, objective_name, parameter_name
from ._decisions import Panel
from ._style import BLUE, GREEN, GREY, RED, Label, label_axes, label_of, line_style, mark


def varied_keys(result: xr.Dataset) -> list[str]:
    keys = result["key"].values if "key" in result.coords else result["threshold"].dims
    return list(dict.fromkeys(map(str, keys)))


def against_key(key: str, name: str = "threshold") -> Panel:
    """Draw a grid's results, with one line for each combination of the other keys."""

    def panel(result: xr.Dataset, ax: Axes) -> None:
        if "key" in result.coords:
            rows = result[name][result["key"] == key].sortby("value")
            ax.plot(rows["value"], rows, marker="o", color=BLUE)
        else:
            _grid_lines(result[name].sortby(key).transpose(..., key), ax)
        # Without this, round-off in a flat line would fill the axis.
        ax.update_datalim([(ax.dataLim.x0, ax.dataLim.y1 * side) for side in (0.98, 1.0)])
        ax.autoscale_view()
        if name == "replacement_index":
            ax.axhline(1, color=GREY, linestyle="--", linewidth=1)
        unit = unit_of(NUMERIC_KEYS[own_key(key)]).format(**units_of(case_in(result)))
        meaning = {
            "threshold": "Best minimum size",
            "replacement_index": "Replacement index",
        }.get(name)
        label_axes(ax, Label(parameter_name(key), unit), label_of(result[name], meaning))

    return panel


def _grid_lines(field: xr.DataArray, ax: Axes) -> None:
    others = field.dims[:-1]
    few = field[..., 0].size <= 8
    for i, index in enumerate(np.ndindex(field.shape[:-1])):
        line = field[index]
        name = ", ".join(f"{parameter_name(str(other))} {float(line[other]):g}" for other in others)
        style = line_style(i) if few else {"color": BLUE, "alpha": 0.3}
        ax.plot(line[field.dims[-1]], line, marker="o", label=name if few else None, **style)


def bands(along: xr.DataArray, quantiles: xr.DataArray, ax: Axes) -> None:
    for low, high, alpha, text in ((0.05, 0.95, 0.15, "90%"), (0.25, 0.75, 0.3, "50%")):
        least, most = (quantiles.sel(quantile=end) for end in (low, high))
        ax.fill_between(along, least, most, color=BLUE, alpha=alpha, lw=0, label=f"{text} of draws")


def objective_bands(result: xr.Dataset, ax: Axes) -> None:
    bands(result["threshold"], result["objective_quantile"], ax)
    ax.plot(result["threshold"], result["expected_objective"], color=BLUE, label="Expected")
    mark(ax, result, "robust_threshold", "Best on average")
    mark(ax, result, "today_threshold", "Today", GREY, ":")
    name = label_of(result["expected_objective"], objective_name(result))
    label_axes(ax, label_of(result["threshold"]), name, "What each minimum size may earn")


def spr_bands(result: xr.Dataset, ax: Axes) -> None:
    bands(result["threshold"], result["spr_quantile"], ax)
    ax.plot(
        result["threshold"], result["spr_quantile"].sel(quantile=0.5), color=BLUE, label="Median"
    )
    ax.axhline(float(result["spr_target"]), color=GREEN, linestyle="-.", label="Target")
    mark(ax, result, "robust_threshold", "Best on average")
    label_axes(
        ax,
        label_of(result["threshold"]),
        "Spawning potential ratio (SPR)",
        "What it may leave to spawn",
    )


def spr_risk(result: xr.Dataset, ax: Axes) -> None:
    ax.plot(result["threshold"], result["spr_risk"], color=BLUE)
    mark(ax, result, "robust_threshold", "Best on average")
    ax.set_ylim(-0.02, 1.02)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    name = f"Chance that SPR is under {float(result['spr_target']):.0%}"
    label_axes(ax, label_of(result["threshold"]), name, "Risk to the stock")


def best_thresholds(result: xr.Dataset, ax: Axes) -> None:
    best = result["best_threshold"].dropna("draw").values
    margin = max(0.02 * np.ptp(result["threshold"].values) - np.ptp(best), 0.0)
    ax.hist(best, bins=24, range=(best.min() - margin, best.max() + margin), color=BLUE, alpha=0.6)
    mark(ax, result, "robust_threshold", "Best on average", RED)
    label_axes(
        ax,
        label_of(result["best_threshold"], "Best minimum size"),
        "Draws",
        "The best minimum size of each draw",
    )


def importance(result: xr.Dataset, ax: Axes) -> None:
    total = result["sobol_total"].sortby(result["sobol_total"])
    ax.barh(range(total.size), total, color=BLUE, height=0.6)
    names = [textwrap.fill(parameter_name(name), 22) for name in total["parameter"].values]
    ax.set_yticks(range(total.size), names, parse_math=False)
    ax.xaxis.set_major_formatter(PercentFormatter(1, 0))
    label_axes(ax, "Share of the doubt about the best size", "", "What matters most")
