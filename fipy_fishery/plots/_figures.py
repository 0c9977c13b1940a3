"""Which panels each kind of result has, and how they become a figure."""

import io
import math
import os
import warnings
from pathlib import Path
from typing import Any

import matplotlib as mpl
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._errors import InputError, check_choice
from .._files import write_whole
from .._results.files import ResultSource, as_result, stored_case
from . import _coast, _control, _decisions, _ensembles, _fits, _procedures, _species, _stock
from ._decisions import Panel
from ._fonts import warn_of, with_fallback_fonts

_PANEL_INCHES = (5.2, 3.7)
# TeX may not be installed, and would read users' text as markup.
_WITHOUT_TEX: Any = {"text.usetex": False}
_NO_DATE = {"svg": {"Date": None}}  # so that one result always gives one page
_SERIES = {
    n: _stock.over_time(n)
    for n in ("crowding", "population", "revenue_rate", "yield_rate", "biomass")
}
_CONTROL: dict[str, Panel] = {
    "harvest_region": _control.harvest_region,
    "shadow_value": _control.shadow_value,
}
_COAST = {
    "biomass_along": _coast.along_coast("biomass_along", "Biomass"),
    "yield_along": _coast.along_coast("yield_along", "Catch"),
}
# The panels of each kind, and how many of the first make its usual figure.
_KINDS: dict[str, tuple[dict[str, Panel], int]] = {
    "steady": ({"profiles": _stock.profiles, "replacement": _stock.replacement}, 2),
    "simulate": ({"profiles": _stock.profiles} | _SERIES, 4),
    "scan": ({"revenue_curve": _decisions.revenue_curve}, 1),
    "trade_off": (
        {"trade_off": _decisions.trade_off, "revenue_curve": _decisions.revenue_curve},
        1,
    ),
    "optimize": (
        {
            "revenue_curve": _decisions.revenue_curve,
            "profiles": _stock.profiles,
            "spr_curve": _decisions.spr_curve,
        }
        | _SERIES,
        2,
    ),
    "adjoint": (_CONTROL, 2),
    "control": (_CONTROL | _SERIES, 2),
    "reference": (
        {n: _decisions.by_fishing_rate(n) for n in ("yield_per_recruit", "spr", "yield_rate")},
        3,
    ),
    "isopleths": (
        {n: _decisions.contours(n) for n in ("yield_rate", "spr", "revenue_rate", "profit_rate")},
        2,
    ),
    "compare": (
        {
            "yearly_yield": _decisions.by_rule("yearly_yield", "The catch after the change"),
            "cumulative_gain": _decisions.by_rule("cumulative_gain", "When the change pays back"),
        },
        2,
    ),
    "convergence": ({"convergence": _stock.convergence}, 1),
    "uncertainty": (
        {
            "objective_bands": _ensembles.objective_bands,
            "spr_bands": _ensembles.spr_bands,
            "spr_risk": _ensembles.spr_risk,
            "best_thresholds": _ensembles.best_thresholds,
            "importance": _ensembles.importance,
        },
        5,
    ),
    **dict.fromkeys(_fits.CURVES, ({"fit": _fits.curve}, 1)),
}

_LEFT = {"species_spr": _species.bars("spr", "What each species is left to spawn")}
_LANDED = {"species_yield": _species.bars("yield_rate", "The long-run catch of each species")}
_OF_SPECIES: dict[str, dict[str, Panel]] = {
    "steady": _LANDED | _LEFT,
    "simulate": {
        "yield_rate": _species.lines("yield_rate", "The catch"),
        "spawning_left": _species.lines("spawning_left", "Spawning left", with_total=False),
    },
    "optimize": {"revenue_curve": _species.lines("scan_objective", "What each minimum size earns")}
    | _LANDED
    | _LEFT,
    "compare": _KINDS["compare"][0] | _LANDED | _LEFT,
    "reference": {
        "yield_rate": _species.lines("yield_rate", "The long-run catch"),
        "spr": _species.lines("spr", "What each species is left to spawn", with_total=False),
    },
    "uncertainty": {
        "objective_bands": _ensembles.objective_bands,
        "spr_bands": _ensembles.spr_bands,
        "species_risk": _species.bars("robust_spr_risk", "Risk to each species"),
    },
}


def panels_of(result: xr.Dataset) -> tuple[dict[str, Panel], list[str]]:
    """Every panel that the result allows, and the names of its usual ones."""
    if result.attrs["kind"] == "sensitivity":
        keys = _ensembles.varied_keys(result)
        others = {
            f"{key}:{name}": _ensembles.against_key(key, name)
            for key in keys
            for name in ("revenue", "replacement_index", "spr")
        }
        return {key: _ensembles.against_key(key) for key in keys} | others, keys
    if result.attrs["kind"] == "evaluate":
        return (panels := _procedures.procedure_panels(result)), list(panels)
    if result.attrs["kind"] == "fit_lengths":
        return (panels := _fits.length_panels(result)), list(panels)
    panels, usual = _KINDS.get(result.attrs["kind"], ({}, 0))
    if "species" in result.dims:
        panels = _OF_SPECIES[result.attrs["kind"]]
        usual = len(panels)
    needs = {"importance": "sobol_total", "spr_curve": "scan_spr"}
    needs |= {"revenue_curve": "scan_objective"} if result.attrs["kind"] == "optimize" else {}
    panels = {name: p for name, p in panels.items() if name not in needs or needs[name] in result}
    coast = _COAST if result.get("closed_along", xr.DataArray(0)).any() else {}
    return panels | coast, [*list(panels)[:usual], *coast]


@mpl.rc_context(_WITHOUT_TEX)
def draw(result: ResultSource, panel: str, ax: Axes) -> None:
    """Draw one panel of a result on your own axes. Time series and convergence may be overlaid."""
    result = as_result(result)
    panels = panels_of(result)[0]
    check_choice("panel", panel, panels)
    panels[panel](result, ax)
    with_fallback_fonts(ax)


@mpl.rc_context(_WITHOUT_TEX)
def plot(result: ResultSource, *panels: str, title: str | None = None) -> Figure:
    """The usual figure of a result, or the named panels. The title is the stock's name."""
    result = as_result(result)
    names = list(panels) or panels_of(result)[1]
    if not names:
        raise InputError(f"A {result.attrs['kind']} result has no figure.")
    columns = 2 if len(names) == 4 else min(len(names), 3)
    rows = math.ceil(len(names) / columns)
    figure = Figure((_PANEL_INCHES[0] * columns, _PANEL_INCHES[1] * rows), layout="constrained")
    for place, name in enumerate(names, 1):
        draw(result, name, figure.add_subplot(rows, columns, place))
    if title is None:
        title = stored_case(result).name if "case" in result.attrs else result.attrs.get("source")
    if title:
        figure.suptitle(title, fontweight="bold", parse_math=False)
    with_fallback_fonts(figure)
    return figure


@mpl.rc_context(_WITHOUT_TEX)
def rendered(figure: Figure, form: str) -> bytes:
    check_choice("The figure format", form, ("png", "pdf", "svg"))
    content = io.BytesIO()
    is_left_to_the_browser = form == "svg" and mpl.rcParams["svg.fonttype"] == "none"
    if (lacking := with_fallback_fonts(figure)) and not is_left_to_the_browser:
        warn_of(lacking)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|.*does not support .* natively")
        warnings.filterwarnings("ignore", "Creating legend with loc")
        figure.savefig(content, format=form, dpi=130, metadata=_NO_DATE.get(form))
    return content.getvalue()


def save(figure: Figure, path: str | os.PathLike[str]) -> Path:
    """Write PNG, PDF or SVG, by the path's ending. An earlier file stays whole if this fails."""
    if not isinstance(figure, Figure):
        raise InputError("save takes a figure; make one with plots.plot(result).")
    return write_whole(path, rendered(figure, Path(path).suffix.lstrip(".").lower()))
