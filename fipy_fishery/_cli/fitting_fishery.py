"""The `fit` commands for the fishing."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import fipy_fishery as ff

from .._errors import InputError
from . import options as o
from .fit_options import (
    AgeUnit,
    Column,
    Count,
    Decimal,
    Encoding,
    File,
    Into,
    LengthUnit,
    Sheet,
    Where,
    reading,
    updated,
    written_into,
)
from .output import deliver
from .terminal import say


def lengths(
    file: File,
    case: Annotated[
        str | None, Option(metavar="CASE", help="The life history; by default the case of --into.")
    ] = None,
    length: Column = None,
    number: Count = None,
    year: Column = None,
    classes: Annotated[
        str | None, Option(help="What a length is of its class: middle or lower.")
    ] = None,
    class_width: Annotated[
        float | None, Option(help="For single fish; by default l_inf / 50.")
    ] = None,
    sample_size: Annotated[
        float | None, Option(help="Fish measured in each year, for raised numbers or percentages.")
    ] = None,
    released_too: Annotated[
        bool, Option("--released-too", help="The sample holds fish that were not kept.")
    ] = False,
    fleet: Annotated[
        str | None,
        Option(metavar="NAME", help="The fleet whose catch it is, if there are several."),
    ] = None,
    dynamic: Annotated[
        bool, Option("--dynamic", help="Fit the years together, each with its own recruitment.")
    ] = False,
    rate_change: Annotated[
        float,
        Option(help="For --dynamic: the usual yearly change in the fishing rate, as a share."),
    ] = 0.15,
    where: Where = None,
    length_unit: LengthUnit = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    into: Into = None,
    settings: o.Settings = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """The fishing rate, the gear and SPR from the lengths in a catch."""
    if case is None and into is None:
        raise InputError(
            "Lengths are read against a life history. Give one with --case; `init --blank` "
            "writes one."
        )
    stock = o.loaded(case or str(into), settings)
    given = reading(
        where, sheet=sheet, decimal=decimal, encoding=encoding, number=number, year=year
    )
    given |= {
        "length": length,
        "length_unit": length_unit,
        "classes": classes,
        "class_width": class_width,
    }
    given |= {
        "sample_size": sample_size,
        "released_too": released_too,
        "fleet": fleet,
        "dynamic": dynamic,
        "rate_change": rate_change,
    }
    deliver(
        written_into(
            lambda: ff.fit_lengths(file, stock, **given), into, settings if into else None
        ),
        as_json,
        out,
    )


def catch_curve(
    file: File,
    age: Column = None,
    number: Count = None,
    first_age: Annotated[
        float | None, Option(help="The first age fully caught; by default the commonest.")
    ] = None,
    last_age: Annotated[float | None, Option(help="By default the oldest.")] = None,
    sample_size: Annotated[
        float | None, Option(help="Fish aged, for catch rates or shares at age.")
    ] = None,
    where: Where = None,
    age_unit: AgeUnit = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    into: Into = None,
    settings: o.Settings = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """Total mortality from the catch at each age."""
    given = reading(where, sheet=sheet, decimal=decimal, encoding=encoding, number=number)
    given |= {"age": age, "age_unit": age_unit, "first_age": first_age, "last_age": last_age}
    given["sample_size"] = sample_size
    deliver(written_into(lambda: ff.fit_catch_curve(file, **given), into, settings), as_json, out)


def creel(
    file: File,
    kept: Column = None,
    number: Annotated[
        str | None, Option(metavar="COLUMN", help="The count of trips in each row, or none.")
    ] = None,
    bag: Annotated[int | None, Option(help="The bag limit that was in force.")] = None,
    where: Where = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    into: Into = None,
    settings: o.Settings = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """The catch of a trip and its dispersion, from the fish that anglers kept."""
    given = reading(where, sheet=sheet, decimal=decimal, encoding=encoding, number=number)
    deliver(
        written_into(lambda: ff.fit_creel(file, kept=kept, bag=bag, **given), into, settings),
        as_json,
        out,
    )


def redo(
    case: Annotated[Path, Argument(metavar="CASE", help="The case file.")], as_json: o.Json = False
) -> None:
    """Fit the fishing rate again, after growth or mortality has changed."""
    keys = ff.redo_fits(case)
    if as_json:
        say(json.dumps({key: value for key, value in keys.items() if isinstance(value, float)}))
    else:
        say(updated(case, keys) if keys else f"No fit in {case} is stale.")
