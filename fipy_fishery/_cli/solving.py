"""The commands that solve a case."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import fipy_fishery as ff

from .._case.overrides import numbers
from . import options as o
from .output import deliver, save


def steady(
    case: o.CaseName,
    threshold: o.Threshold = None,
    settings: o.Settings = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """The steady stock under a rule, and whether it can bear it."""
    stock = o.loaded(case, settings)
    deliver(lambda: ff.steady_state(stock, threshold), as_json, out)


def simulate(
    case: o.CaseName,
    threshold: o.Threshold = None,
    control: Annotated[
        Path | None, Option(metavar="RESULT.nc", help="Replay the rule that `control` saved.")
    ] = None,
    engine: o.ChosenEngine = None,
    scheme: o.Scheme = None,
    cells: o.Cells = None,
    settings: o.Settings = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """The stock and its earnings over time under a rule."""
    stock = o.loaded(case, settings)
    replayed = ff.open_result(control) if control else None
    deliver(
        lambda: ff.simulate(
            stock, threshold, control=replayed, engine=engine, scheme=scheme, cells=cells
        ),
        as_json,
        out,
    )


def optimize(
    case: o.CaseName,
    min_spr: o.MinSpr = None,
    min_replacement: o.MinReplacement = None,
    choose: Annotated[
        list[str] | None,
        Option(
            metavar="NAME[=LOW:HIGH],...",
            help=(
                "Choose up to five keys of a rule together, such as threshold, upper, rate, "
                "gear.l50 or anglers.threshold. By default the threshold alone. Without bounds, a "
                "rate runs from 0 to today's, and stocking to five times today's."
            ),
        ),
    ] = None,
    size_groups: Annotated[
        int | None,
        Option(metavar="N", help="For a mixed fishery, the best N minimum sizes for its species."),
    ] = None,
    fleet: o.Fleet = None,
    objective: o.Objective = None,
    infinite: o.Infinite = False,
    engine: o.ChosenEngine = None,
    scheme: o.Scheme = None,
    cells: o.Cells = None,
    settings: o.Settings = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """The best minimum landing size, what it earns and its risk."""
    from .._case.rule import split_key

    stock = o.loaded(case, settings)
    chosen = o.decisions(choose or ["threshold"])
    given: dict[str, Any] = {
        "fleet": fleet,
        "min_spr": min_spr,
        "min_replacement": min_replacement,
        "objective": o.objective(objective),
    }
    given |= {"infinite": infinite or None, "engine": engine, "scheme": scheme, "cells": cells}
    owner, name = split_key(next(iter(chosen)))
    is_of_a_species = isinstance(stock, ff.MixedFishery) and owner
    if list(chosen.values()) == [None] and name == "threshold" and not is_of_a_species:
        given |= {"fleet": owner or fleet, "size_groups": size_groups}
        deliver(lambda: ff.optimize_threshold(stock, **given), as_json, out)
    elif size_groups is not None:
        raise ff.InputError("--size-groups chooses minimum sizes alone. Leave out --choose.")
    else:
        deliver(lambda: ff.optimize_rule(stock, chosen, **given), as_json, out)


def control(
    case: o.CaseName,
    coupling: Annotated[
        str, Option(help="full, or reduced to value a fish without the crowding that it causes.")
    ] = "full",
    terminal: Annotated[
        str | None,
        Option(
            help=(
                "Value of the stock at the horizon: zero, or stationary for no final fish-down. "
                "By default zero, unless the case counts all future years."
            )
        ),
    ] = None,
    fleet: o.Fleet = None,
    objective: o.Objective = None,
    engine: o.Engine = "fipy",
    cells: o.Cells = None,
    settings: o.Settings = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """The best harvest at each time and length, of any shape."""
    stock = o.loaded(case, settings)
    deliver(
        lambda: ff.optimal_control(
            stock,
            coupling=coupling,
            terminal=terminal,
            fleet=fleet,
            objective=o.objective(objective),
            engine=engine,
            cells=cells,
        ),
        as_json,
        out,
    )


def compare(
    case: o.CaseName,
    rule: Annotated[
        list[str],
        Option(
            metavar="RULE",
            help=(
                "A threshold, or keys joined by commas: any of [harvest] or [gear], such as "
                "upper=60, protected=50:55, rate=0.3, season=06-15:12-31, bag=2 or gear.l50=45; "
                "effort=0.8, phase_in=3, stocking=1e4 or release_length=10; or one fleet's, as in "
                "anglers.threshold=42. Repeatable."
            ),
        ),
    ],
    engine: o.Engine = "compiled",
    cells: o.Cells = None,
    settings: o.Settings = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """Today's rule beside proposed ones: lean years and payback."""
    from .._case.rule import parse_rule

    stock = o.loaded(case, settings)
    rules = [parse_rule(text) for text in rule]
    deliver(lambda: ff.compare_rules(stock, rules, engine=engine, cells=cells), as_json, out)


def reference(
    case: o.CaseName,
    threshold: o.Threshold = None,
    spr_target: Annotated[float, Option(help="The SPR to aim for, 0 to 1.")] = 0.4,
    settings: o.Settings = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """Reference points; with --out, isopleths and the trade-off too."""
    stock = o.loaded(case, settings)
    points = deliver(
        lambda: ff.reference_points(stock, threshold, spr_target=spr_target), as_json, out
    )
    if out is not None and not isinstance(stock, ff.MixedFishery):
        from .._case.filled import filled
        from .._laws.completion import has_rate

        questions: list[Any] = [ff.isopleths]
        if has_rate(filled(stock)):
            questions.append(ff.trade_off)
        for more in questions:
            save(more(stock).assign_attrs(command=points.attrs["command"]), out)


def convergence(
    case: o.CaseName,
    threshold: o.Threshold = None,
    cells: Annotated[
        str | None, Option(metavar="N1,N2,...", help="The meshes, or one with --courants.")
    ] = None,
    courants: Annotated[
        str | None, Option(metavar="C1,C2,...", help="Refine the time step instead.")
    ] = None,
    scheme: Annotated[str, Option(help="limited, implicit or upwind.")] = "limited",
    engine: Annotated[str | None, Option(help="fipy or compiled; by default the faster.")] = None,
    settings: o.Settings = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """Revenue on finer and finer meshes, with the observed order."""
    stock = o.loaded(case, settings)
    meshes = o.whole_numbers(cells, "--cells") if cells else None
    steps = numbers(courants, "--courants") if courants else None
    deliver(
        lambda: ff.convergence(
            stock, threshold, cells=meshes, courants=steps, scheme=scheme, engine=engine
        ),
        as_json,
        out,
    )
