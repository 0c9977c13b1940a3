"""The commands that only write a file."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import fipy_fishery as ff

from .._case.overrides import parse_settings
from .._errors import InputError, check_choice
from .._files import write_whole
from . import options as o
from .output import check_folder, save_page, wrote
from .terminal import tell


def init(
    file: Annotated[Path, Argument(metavar="FILE", help="The case file to write.")],
    like: Annotated[str, Option(help="The bundled case to start from.")] = "cod",
    blank: Annotated[
        bool, Option("--blank", help="Only the four keys that every case needs.")
    ] = False,
    settings: o.Settings = None,
    as_json: o.Json = False,
) -> None:
    """Write a commented case file to edit."""
    from .._case.blank import blank_case
    from .._case.doubts import case_remarks
    from .._case.edit import edited
    from .._case.load import BUNDLED, build_case, parse_toml

    check_choice("--like", like, BUNDLED)
    if file.exists():
        raise InputError(f"{file} exists already, and is unchanged. Choose another name.")
    overrides = parse_settings(settings or [])
    if blank and like != "cod":
        raise InputError("Give --blank or --like, not both.")
    text = blank_case() if blank else BUNDLED[like].read_text("utf-8")
    content = parse_toml(text, like)
    if "species" in content:
        ff.load_case(content, overrides)
    else:
        for doubt in case_remarks(build_case(content, overrides, file.parent, str(file))).warnings:
            tell(f"Warning: {doubt}")
    wrote(write_whole(file, edited(file, overrides, text.encode())), as_json)


def report(
    result: Annotated[Path, Argument(metavar="RESULT.nc", help="A saved result.")],
    as_json: o.Json = False,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write report.html here, not RESULT.html.")
    ] = None,
) -> None:
    """Write a page for managers from a saved result."""
    opened = ff.open_result(result)
    # Beside the result it takes the result's name, so as not to replace another's report.
    page = result.with_suffix(".html") if out is None else out / "report.html"
    check_folder(page.parent)
    wrote(save_page(opened, page), as_json)
