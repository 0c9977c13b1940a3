"""Panels that show the species of a mixed fishery side by side."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from .._results.wording import case_in, objective_name, rule_name
from ._decisions import Panel
from ._style import BLUE, GREEN, GREY, label_axes, label_of, line_style, mark, rule_style, shown


def bars(name: str, title: str) -> Panel:
    """One for each species, and in a comparison for each rule."""

    def panel(result: xr.Dataset, ax: Axes) -> None:
        values = result[f"species_{name}"]
        places = np.arange(result.sizes["species"])
        if "rule" in values.dims:
            height = 0.8 / result.sizes["rule"]
            for i, rule in enumerate(result["rule"].values.tolist()):
                label = shown(rule_name(rule, case_in(result).units))
                rows = places - 0.4 + (i + 0.5) * height
                ax.barh(rows, values[:, i], height, color=rule_style(i)["color"], label=label)
        else:
            ax.barh(places, values, 0.6, color=BLUE)
        ax.set_yticks(places, result["species"].values.tolist(), parse_math=False)
        ax.invert_yaxis()
        if "spr" in name:
            ax.xaxis.set_major_formatter(PercentFormatter(1, 0))
        if name == "spr" and "min_spr" in result.attrs:
            ax.axvline(result.attrs["min_spr"], color=GREEN, linestyle="-.", label="Least allowed")
        label_axes(ax, label_of(values), "", title, is_full=True)

    return panel


def lines(name: str, title: str, with_total: bool = True) -> Panel:
    def panel(result: xr.Dataset, ax: Axes) -> None:
        if "effort" in result.dims:
            points = [result[n].item() for n in ("effort_spr", "effort_msy")]
            result = result.sel(effort=slice(0, 2.5 * np.fmax.reduce([1.0, *points])))
        each = result[f"species_{name}"]
        along = result[each.dims[1]]
        if with_total:
            ax.plot(along, result[name], color="black", label="All")
        for i, species in enumerate(result["species"].values.tolist()):
            ax.plot(along, each[i], label=shown(species), **line_style(i))
        mark(ax, result, "effort_spr", "At the target SPR", GREY, ":")
        if name == "scan_objective":
            for size in np.unique(result["species_threshold"]):
                ax.axvline(size, color=GREY, linestyle=":", linewidth=1.2)
        ax.update_datalim([(along[0].item(), 0)])
        ax.autoscale_view()
        x = label_of(along, "Effort, as a multiple of today's" if along.name == "effort" else None)
        y = label_of(each, objective_name(result) if name == "scan_objective" else None)
        label_axes(ax, x, y, title, is_full=True)

    return panel
