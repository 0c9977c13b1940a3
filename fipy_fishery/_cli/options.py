"""The options that commands share, and the small languages inside some of them."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from .._case.overrides import numbers, pairs, parse_settings

CaseName = Annotated[
    str, Argument(metavar="CASE", help="A case file, or the name of a bundled one, such as cod.")
]
Settings = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a key of the case; 'none' removes it. Repeatable.",
    ),
]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Out = Annotated[Path | None, Option(metavar="DIR", help="Write the result files in this folder.")]
Threshold = Annotated[float | None, Option(help="Minimum landing size; by default the case's.")]
Engine = Annotated[
    str, Option(help="fipy, or compiled, which is faster and agrees within the stated error.")
]
ChosenEngine = Annotated[
    str | None,
    Option(
        help="fipy or compiled. By default FiPy, but for a long run compiled and checked on FiPy."
    ),
]
Scheme = Annotated[
    str | None,
    Option(
        help="implicit (FiPy's default), limited (the compiled engine's) or upwind (the paper's)."
    ),
]
Fleet = Annotated[str | None, Option(metavar="NAME", help="Choose for this fleet alone.")]
Cells = Annotated[int | None, Option(help="Cells of the mesh; by default from the error estimate.")]
MinSpr = Annotated[float | None, Option(help="Least long-run spawning potential ratio, 0 to 1.")]
MinReplacement = Annotated[float | None, Option(help="Least long-run replacement index R(E).")]
Objective = Annotated[
    str | None,
    Option(
        help=(
            "revenue, profit, yield, landed, caught or trophy; or weights, as in "
            "landed=1,trophy=20."
        )
    ),
]
Infinite = Annotated[
    bool, Option("--infinite", help="Count all future years, not only the horizon.")
]
Workers = Annotated[int | None, Option(help="Local processes; by default all cores.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Use this Dask cluster.")]


def objective(text: str | None) -> Any:
    """A name, or landed=1,trophy=20."""
    if text is None or "=" not in text:
        return text
    return {
        name: numbers(weight, "--objective")[0]
        for name, weight in pairs(text.split(","), "--objective").items()
    }


def loaded(name: str, settings: list[str] | None) -> Any:
    from .._case.mixed import load_case

    return load_case(name, parse_settings(settings or []))


def whole_numbers(text: str, option: str) -> list[Any]:
    return [int(value) if value.is_integer() else value for value in numbers(text, option)]


def decisions(texts: list[str]) -> dict[str, Any]:
    """threshold,rate=0:1 as names with their bounds."""
    parts = [part.partition("=") for text in texts for part in text.split(",")]
    return {
        name.strip(): tuple(numbers(bounds, "--choose", ":")) if bounds else None
        for name, _, bounds in parts
    }
