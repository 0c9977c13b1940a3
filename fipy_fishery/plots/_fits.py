"""Panels that show a fit over its data."""

import textwrap

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator

from ._decisions import Panel
from ._style import BLUE, GREY, RED, Label, label_axes, label_of

# For each kind of fit, what goes across and what goes up.
CURVES = {
    "fit_growth": ("age", "length"),
    "fit_weight": ("length", "weight"),
    "fit_recruitment": ("stock", "recruits"),
    "fit_maturity": ("length", "mature"),
    "fit_tags": ("length", "growth"),
    "fit_catch_curve": ("age", "catch"),
    "fit_creel": ("kept", "trips"),
}
_NAMES = {"mature": "Share mature", "growth": "Growth in a year", "kept": "Kept on a trip"}


def curve(result: xr.Dataset, ax: Axes) -> None:
    x, y = CURVES[result.attrs["kind"]]
    faint = float(np.clip(30 / np.sqrt(result.sizes["line"] * 20), 0.05, 0.8))
    size = 3.5 if result.sizes["line"] > 30 else 6
    series: dict[str, tuple[str, str | None, str, str]] = {"": ("Data", "Fit", GREY, BLUE)}
    if "sex" in result.dims:
        series = {"": ("Females", None, BLUE, BLUE), "males_": ("Males", None, RED, RED)}
    for prefix, (data, fit, dots, line) in series.items():
        points = result[prefix + x], result[prefix + y]
        ax.plot(*points, "o", color=dots, alpha=faint, markersize=size, label=data, rasterized=True)
        fitted = result[f"{prefix}curve_{x}"], result[f"{prefix}curve_{y}"]
        ax.plot(*fitted, color=line, linewidth=2, label=fit)
    if y in ("catch", "trips"):
        ax.set_yscale("log")
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.yaxis.set_major_formatter("{x:,.10g}")
        ax.minorticks_off()
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    label_axes(ax, label_of(result[x], _NAMES.get(x)), label_of(result[y], _NAMES.get(y)))


def length_panels(result: xr.Dataset) -> dict[str, Panel]:
    panels = {f"{year:g}" if year else "fit": _lengths_in(year) for year in result["year"].values}
    if result.sizes["year"] > 1:
        panels |= {
            name: _by_year(name)
            for name in ("spr", "fishing_rate", "recruitment")
            if f"yearly_{name}" in result
        }
    return panels | ({"assumptions": _assumptions} if result.sizes["assumption"] else {})


def _lengths_in(year: float) -> Panel:
    def panel(result: xr.Dataset, ax: Axes) -> None:
        own = result.sel(year=year)
        length = result["length"]
        ax.bar(
            length, own["observed"], 0.92 * result["length_width"], color="#BBBBBB", label="Sample"
        )
        ax.plot(length, own["fitted"], color=BLUE, linewidth=2, label="Fit")
        title = f"SPR {own['yearly_spr'].item():.0%}" if own["yearly_spr"].notnull() else "No fit"
        label_axes(ax, label_of(length), Label("Fish"), f"{year:g}: {title}" if year else title)

    return panel


def _by_year(name: str) -> Panel:
    def panel(result: xr.Dataset, ax: Axes) -> None:
        values = result[f"yearly_{name}"]
        errors = 1.96 * result[f"yearly_{name}_se"]
        ax.errorbar(result["year"], values, errors.fillna(0), color=BLUE, marker="o", capsize=2)
        ax.set_ylim(bottom=0)
        ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        label_axes(
            ax,
            "Year",
            label_of(values),
            ("With 95% ranges from sampling" if errors.notnull().any() else ""),
        )

    return panel


def _assumptions(result: xr.Dataset, ax: Axes) -> None:
    names = [textwrap.fill(name, 18) for name in result["assumption"].values]
    ax.barh(names[::-1], result["spr_if"].values[::-1], color=BLUE, height=0.5)
    ax.axvline(result["spr"].item(), color=RED, linestyle="--", label="As the case has them")
    label_axes(ax, "Spawning potential ratio (SPR)", "", "What it rests on")
