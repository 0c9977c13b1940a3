"""The commands that solve many cases."""

from typing import Annotated, Any

from typer import Option

import fipy_fishery as ff

from .._case.overrides import numbers, pairs
from . import options as o
from .output import deliver


def sensitivity(
    case: o.CaseName,
    vary: Annotated[
        list[str], Option(metavar="KEY=V1,V2,...", help="A numeric key and its values. Repeatable.")
    ],
    grid: Annotated[
        bool, Option("--grid", help="Every combination, not one key at a time.")
    ] = False,
    min_spr: o.MinSpr = None,
    min_replacement: o.MinReplacement = None,
    fleet: o.Fleet = None,
    objective: o.Objective = None,
    infinite: o.Infinite = False,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
    settings: o.Settings = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """How the best threshold moves with keys of the case."""
    stock = o.loaded(case, settings)
    values = {key: numbers(text, f"--vary {key}") for key, text in pairs(vary, "--vary").items()}
    given: dict[str, Any] = {
        "min_spr": min_spr,
        "min_replacement": min_replacement,
        "fleet": fleet,
        "objective": o.objective(objective),
    }
    given |= {"infinite": infinite or None, "workers": workers, "scheduler": scheduler}
    deliver(lambda: ff.sensitivity(stock, values, grid=grid, **given), as_json, out)


def uncertainty(
    case: o.CaseName,
    draws: Annotated[int, Option(help="Quasi-random draws, each optimised.")] = 512,
    seed: Annotated[int, Option(help="The same seed gives the same result.")] = 0,
    spr_target: Annotated[float | None, Option(help="By default the case's.")] = None,
    fleet: o.Fleet = None,
    objective: o.Objective = None,
    infinite: o.Infinite = False,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
    settings: o.Settings = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """The threshold that is best on average. With --out it resumes."""
    stock = o.loaded(case, settings)
    given: dict[str, Any] = {
        "spr_target": spr_target,
        "fleet": fleet,
        "objective": o.objective(objective),
        "infinite": infinite or None,
    }
    given |= {"workers": workers, "scheduler": scheduler, "checkpoint": out}
    deliver(lambda: ff.uncertainty(stock, draws=draws, seed=seed, **given), as_json, out)


def evaluate(
    case: o.CaseName,
    procedure: Annotated[
        list[str],
        Option(
            metavar="NAME[:KEY=VALUE,...]",
            help=(
                "fixed, with the keys of a rule; hockey-stick (rate, limit, trigger); "
                "spr (target); rfb (multiplier, trigger, lc); or size-by-stock (threshold, slope). "
                "Repeatable."
            ),
        ),
    ],
    draws: Annotated[int, Option(help="Quasi-random draws, the same for each procedure.")] = 200,
    seed: Annotated[int, Option(help="The same seed gives the same result.")] = 0,
    perfect: Annotated[
        bool, Option("--perfect", help="Exact monitoring, and rules carried out as they are set.")
    ] = False,
    max_risk: Annotated[float, Option(help="The most risk that counts as safe, 0 to 1.")] = 0.1,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
    settings: o.Settings = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """Procedures that set each year's rule from monitoring. With --out it resumes."""
    stock = o.loaded(case, settings)
    given: dict[str, Any] = {"draws": draws, "seed": seed, "perfect": perfect, "max_risk": max_risk}
    given |= {"workers": workers, "scheduler": scheduler, "checkpoint": out}
    deliver(lambda: ff.evaluate_procedures(stock, procedure, **given), as_json, out)
