"""`write_report`: a result as one page that needs no network."""

import base64
import os
from datetime import date
from pathlib import Path

import jinja2
import matplotlib as mpl
import xarray as xr

from .._files import write_whole
from .._results.dataset import remarks
from .._results.files import ResultSource, as_result, stored_fishery
from .._results.summary import main_rows, more_rows, summary_tables
from .._results.wording import case_in
from ..plots._figures import panels_of, plot, rendered
from .advice import advice
from .explorer import explorer
from .headline import headline
from .provenance import assumptions, case_text, redo

_EXTRA_PANELS = {"optimize": ["spr_curve", "yield_rate"], "control": ["yield_rate", "biomass"]}


def templates(*folders: Path) -> jinja2.Environment:
    """Templates in which users' text stays text."""
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader([*folders, Path(__file__).parent]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )


def write_report(result: ResultSource, path: str | os.PathLike[str]) -> Path:
    """Write a result, or a saved result, as a self-contained HTML page."""
    return write_whole(path, report_of(as_result(result)))


def report_of(result: xr.Dataset) -> bytes:
    case = case_in(result)
    fishery = stored_fishery(result)
    page = templates().get_template("page.html")
    return page.render(
        case=case,
        today=date.today(),
        about=result.attrs,
        headline=headline(result),
        advice=[(part, text) for part, text in advice(result, case) if part != "The rule"],
        explorer=explorer(result, case),
        rows=main_rows(result),
        more_rows=more_rows(result),
        tables=summary_tables(result),
        figures=figures_of(result),
        warnings=remarks(result, "warnings"),
        notes=remarks(result, "notes"),
        species=list(getattr(fishery, "species", ())),
        assumptions=assumptions(fishery, result.attrs["kind"] in ("uncertainty", "evaluate")),
        case_text=case_text(fishery),
        redo=redo(result),
    ).encode(errors="replace")


def figures_of(result: xr.Dataset) -> list[tuple[str, str]]:
    """One image for each panel, so that they stack on a phone. The browser sets their text."""
    panels, usual = panels_of(result)
    extra = [name for name in _EXTRA_PANELS.get(result.attrs["kind"], []) if name in panels]
    images = []
    for name in dict.fromkeys(usual + extra):
        figure = plot(result, name, title="")
        ax = figure.axes[0]
        with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "the same page each time"}):
            content = base64.b64encode(rendered(figure, "svg")).decode()
        images.append(
            (f"{ax.get_ylabel() or ax.get_title('left')} against {ax.get_xlabel()}", content)
        )
    return images
