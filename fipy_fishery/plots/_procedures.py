"""Panels that weigh procedures: risk against landings, and the fan of spawning left."""

import textwrap

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from .._results.wording import procedure_name
from ._decisions import Panel
from ._ensembles import bands
from ._style import BLUE, RED, label_axes, label_of, line_style, shown

_MARKERS = "os^Dv<>"
_MOST_FANS = 8
_ROOM_FOR_LEGEND = 1.35


def procedure_panels(result: xr.Dataset) -> dict[str, Panel]:
    panels: dict[str, Panel] = {"risk": _risk} if "safe" in result else {}
    fans = range(min(result.sizes["procedure"], _MOST_FANS))
    return panels | {"yearly_yield": _landings} | {f"fan_{i + 1}": _fan(i) for i in fans}


def _risk(result: xr.Dataset, ax: Axes) -> None:
    judged = result.attrs["judged_by"]
    for i, name in enumerate(result["procedure"].values.tolist()):
        row = result.isel(procedure=i)
        ax.errorbar(
            row["mean_yield"].item(),
            row[judged].item(),
            row[f"{judged}_se"].item(),
            row["mean_yield_se"].item(),
            marker=_MARKERS[i % len(_MARKERS)],
            markersize=9,
            fillstyle="none",  # so that none hides another
            color=line_style(i)["color"],
            label=shown(procedure_name(name)),
        )
    ax.axhline(
        result.attrs["max_risk"], color=RED, linestyle="--", linewidth=1, label="Most allowed"
    )
    ax.set_ylim(-0.04, 1.04)
    ax.yaxis.set_major_formatter(PercentFormatter(1, 0))
    risk = "Risk in any year" if judged == "risk" else "Risk in the second half"
    landings = label_of(result["mean_yield"], "Mean landings")
    label_axes(ax, landings, risk, "Risk against landings, with standard errors", is_full=True)


def _landings(result: xr.Dataset, ax: Axes) -> None:
    landed = result["yearly_yield"]
    for i, name in enumerate(result["procedure"].values.tolist()):
        ax.plot(result["year"], landed[i], label=shown(procedure_name(name)), **line_style(i))
    ax.set_ylim(bottom=0)
    labels = label_of(result["year"], "Time"), label_of(landed, "Landed weight")
    label_axes(ax, *labels, "The median catch of each year", is_full=True)


def _fan(place: int) -> Panel:
    def panel(result: xr.Dataset, ax: Axes) -> None:
        row = result.isel(procedure=place)
        bands(row["year"], row["spawning_left_quantile"], ax)
        ax.plot(row["year"], row["yearly_spawning_left"], color=BLUE, label="Median")
        ax.axhline(0.2, color=RED, linestyle="--", linewidth=1, label="Limit")
        ax.set_ylim(0, _ROOM_FOR_LEGEND * max(result["spawning_left_quantile"].max().item(), 0.2))
        ax.yaxis.set_major_formatter(PercentFormatter(1, 0))
        title = textwrap.shorten(procedure_name(row["procedure"].item()), 50)
        label_axes(ax, label_of(row["year"], "Time"), "Spawning left", title)

    return panel
