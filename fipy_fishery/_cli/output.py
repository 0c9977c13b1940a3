"""Running a command's work, and delivering its result."""

import json
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from .._errors import InputError
from .._files import write_whole
from .._quoting import command_text
from .terminal import columns, narrowed, paragraph, progress_bar, say, tell

if TYPE_CHECKING:
    import xarray as xr

_TITLES = {
    "steady": "steady state",
    "simulate": "run to the horizon",
    "optimize": "best rule",
    "control": "best rule over time and length",
    "reference": "reference points",
    "compare": "rules compared",
    "evaluate": "procedures tested",
}
_REPORTED = ("optimize", "control", "uncertainty", "compare", "evaluate")
_IN_CSV = ("sensitivity", "compare", "convergence", "trade_off", "isopleths", "evaluate")


def check_folder(out: Path | None) -> None:
    """Refuse a folder before the work, so that none is wasted."""
    if out is not None:
        existing = next(path for path in (out, *out.absolute().parents) if os.path.lexists(path))
        if not existing.is_dir() or not os.access(existing, os.W_OK | os.X_OK):
            raise InputError(
                f"--out {out}: {existing} is not a folder that can be written. Choose another."
            )


def deliver(work: "Callable[[], xr.Dataset]", as_json: bool, out: Path | None) -> "xr.Dataset":
    check_folder(out)
    with progress_bar():
        result = work()
    command = command_text(["fipy-fishery", *sys.argv[1:]], on_windows=os.name == "nt")
    result.attrs["command"] = command.encode(errors="replace").decode()
    show(result, as_json)
    if out is not None:
        save(result, out)
    return result


def _listed(result: "xr.Dataset") -> list[str]:
    """The arrays that are the point of a result, and so belong in its JSON and CSV."""
    kind = result.attrs["kind"]
    if kind == "uncertainty":
        return [
            "threshold",
            "expected_objective",
            "spr_risk",
            "parameter",
            "sobol_first",
            "sobol_total",
        ]
    if kind in _IN_CSV:
        return [
            str(n) for n, own in result.variables.items() if own.ndim and "draw" not in own.dims
        ]
    return [
        *(["bag"] if kind == "fit_creel" else []),
        *("position", "biomass_along", "yield_along", "closed_along"),
        "switching_zeros",
        "other_fleet",
        *(
            str(name)
            for name in result.variables
            if str(name).startswith(("lever", "year")) and result[name].ndim == 1
        ),
        *("assumption", "spr_if", "fitted_cut", "observed_cut"),
        "equilibrium_crowding",
        "equilibrium_stable",
        "parameter",
        "covariance",
    ]


def show(result: "xr.Dataset", as_json: bool) -> None:
    from .._report.headline import headline
    from .._results.dataset import remarks
    from .._results.summary import main_rows, summary_tables
    from .._results.tables import to_json

    if as_json:
        say(to_json(result, _listed(result)))
        return
    kind = result.attrs["kind"]
    name = (
        json.loads(result.attrs["case"])["name"]
        if "case" in result.attrs
        else result.attrs.get("source")
    )
    title = _TITLES.get(kind, kind.replace("_", " "))
    say(f"{name}: {title}" if name else title.capitalize())
    if answer := headline(result):
        say(paragraph(answer))
    if rows := main_rows(result):
        say("\n" + columns([list(row) for row in rows], right=False))
        if any("+/-" in text for _, text in rows):
            say(f"  +/- is {_meaning_of_errors(result)}.")
    for table in summary_tables(result):
        say("\n" + columns(narrowed(table), right=True))
    if kind == "evaluate":
        say("  +/- is a standard error of sampling.")
    if notes := remarks(result, "notes"):
        say("".join(f"\nNote: {note}" for note in notes))


def _meaning_of_errors(result: "xr.Dataset") -> str:
    kind = result.attrs["kind"]
    if kind == "fit_lengths" and not result.attrs["dynamic"]:
        return "a standard error of sampling alone; the 95% range holds more"
    if kind.startswith(("fit", "uncertainty")):
        return "a standard error"
    return "the error of the arithmetic only"


def save(result: "xr.Dataset", out: Path) -> None:
    from .. import plots
    from .._results.files import save_result
    from .._results.tables import to_csv, to_frame

    kind = result.attrs["kind"]
    written = [save_result(result, out / f"{kind}.nc")]
    if kind in _IN_CSV:
        for ending, names in _sheets(result).items():
            sheet = to_csv(to_frame(result, names))
            written.append(write_whole(out / f"{kind}{ending}.csv", sheet))
    if kind != "fit_mortality":
        written.append(plots.save(plots.plot(result), out / f"{kind}.png"))
    if kind in _REPORTED:
        written.append(save_page(result, out / "report.html"))
    tell(f"Wrote {', '.join(map(str, written))}")


def _sheets(result: "xr.Dataset") -> dict[str, list[str]]:
    """The variables of each CSV file, by the ending of its name."""
    from .._results.dataset import PARTS

    sheets: dict[str, list[str]] = {}
    for name, variable in result.data_vars.items():
        if variable.ndim and not {"year", "position", "draw"} & set(variable.dims):
            ending = "".join(f"-{PARTS[axis]}" for axis in PARTS if axis in variable.dims)
            sheets.setdefault(ending, []).append(str(name))
    return sheets


def save_page(result: "xr.Dataset", path: Path) -> Path:
    from .._report.earlier import replace_page
    from .._report.page import report_of

    if kept := replace_page(path, report_of(result)):
        tell(f"Kept the earlier {path.name} as {kept}")
    return path


def wrote(path: Path, as_json: bool) -> None:
    say(json.dumps({"file": str(path)}) if as_json else f"Wrote {path}")
