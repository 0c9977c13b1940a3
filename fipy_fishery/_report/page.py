"""`write_report`: a result as one page that needs no network."""

import base64
import os
from pathlib import Path

import jinja2
import matplotlib as mpl
import xarray as xr

from .._case.filled import as_written, filled
from .._files import write_whole
from .._results.dataset import remarks
from .._results.files import ResultSource, as_result, stored_case
from .._results.summary import summary_rows, summary_table
from ..plots._figures import panels_of, plot, rendered
from .advice import advice
from .explorer import explorer
from .provenance import assumptions, case_text, redo

_EXTRA_PANELS = {"optimize": ["spr_curve", "yield_rate"], "control": ["yield_rate", "biomass"]}


def write_report(result: ResultSource, path: str | os.PathLike[str]) -> Path:
    """Write a result, or a saved result, as a self-contained HTML page."""
    result = as_result(result)
    case = filled(stored_case(result))
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    page = pages.get_template("page.html").render(
        case=case,
        about=result.attrs,
        advice=advice(result, case),
        explorer=explorer(result, case),
        rows=summary_rows(result),
        table=summary_table(result, in_words=True),
        figures=_figures(result),
        warnings=remarks(result, "warnings"),
        notes=remarks(result, "notes"),
        assumptions=assumptions(case, result.attrs["kind"] == "uncertainty"),
        case_text=case_text(as_written(case)),
        redo=redo(result),
    )
    return write_whole(path, page.encode(errors="replace"))


def _figures(result: xr.Dataset) -> list[tuple[str, str]]:
    """One image for each panel, so that they stack on a phone. The browser sets their text."""
    panels, usual = panels_of(result)
    extra = [name for name in _EXTRA_PANELS.get(result.attrs["kind"], []) if name in panels]
    images = []
    for name in dict.fromkeys(usual + extra):
        figure = plot(result, name, title="")
        ax = figure.axes[0]
        with mpl.rc_context({"svg.fonttype": "none"}):
            content = base64.b64encode(rendered(figure, "svg")).decode()
        images.append(
            (f"{ax.get_ylabel() or ax.get_title('left')} against {ax.get_xlabel()}", content)
        )
    return images
