"""The `fit` commands for the life history."""

from typing import Annotated, Any

from typer import Option

import fipy_fishery as ff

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
    WeightUnit,
    Where,
    reading,
    written_into,
)
from .output import deliver


def growth(
    file: File,
    age: Column = None,
    length: Column = None,
    law: Annotated[str, Option(help="von-bertalanffy or gompertz.")] = "von-bertalanffy",
    spread: Annotated[bool, Option("--spread", help="Estimate growth.cv too.")] = False,
    by_sex: Annotated[bool, Option("--by-sex", help="Fit females and males apart.")] = False,
    sex: Column = None,
    where: Where = None,
    number: Count = None,
    age_unit: AgeUnit = None,
    length_unit: LengthUnit = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    into: Into = None,
    settings: o.Settings = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """l_inf, k and t0 from ages and lengths."""
    given = reading(where, sheet=sheet, decimal=decimal, encoding=encoding, number=number)
    given |= {"age": age, "length": length, "length_unit": length_unit, "age_unit": age_unit}
    given |= {"by_sex": by_sex, "sex": sex}
    deliver(
        written_into(lambda: ff.fit_growth(file, law=law, spread=spread, **given), into, settings),
        as_json,
        out,
    )


def weight(
    file: File,
    length: Column = None,
    weight: Column = None,
    where: Where = None,
    length_unit: LengthUnit = None,
    weight_unit: WeightUnit = None,
    number: Count = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    into: Into = None,
    settings: o.Settings = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """The weight coefficient and exponent from lengths and weights."""
    given = reading(where, sheet=sheet, decimal=decimal, encoding=encoding, number=number)
    given |= {"length_unit": length_unit, "weight_unit": weight_unit}
    deliver(
        written_into(
            lambda: ff.fit_weight(file, length=length, weight=weight, **given), into, settings
        ),
        as_json,
        out,
    )


def recruitment(
    file: File,
    stock: Column = None,
    recruits: Column = None,
    year: Column = None,
    lag: Annotated[
        int | None, Option(help="Years from spawning to recruitment; by default the header's age.")
    ] = None,
    stock_unit: Annotated[str | None, Option(help="Such as t, kg, fish or thousands.")] = None,
    recruits_unit: Annotated[str | None, Option(help="fish, thousands or millions.")] = None,
    law: Annotated[str, Option(help="beverton-holt or ricker.")] = "beverton-holt",
    where: Where = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    into: Into = None,
    same_units: Annotated[
        bool,
        Option(
            "--same-units",
            help="For --into: stock is the case's spawning output, and recruits are fish at entry.",
        ),
    ] = False,
    settings: o.Settings = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """Slope and capacity from spawning stock and recruits."""
    given = reading(where, sheet=sheet, decimal=decimal, encoding=encoding, year=year, lag=lag)
    given |= {"stock": stock, "recruits": recruits, "law": law}
    given |= {"stock_unit": stock_unit, "recruits_unit": recruits_unit}
    deliver(
        written_into(lambda: ff.fit_recruitment(file, **given), into, settings, same_units),
        as_json,
        out,
    )


def mortality(
    max_age: Annotated[
        float | None, Option(help="The oldest age seen, in years. Preferred.")
    ] = None,
    l_inf: Annotated[float | None, Option(help="Von Bertalanffy asymptotic length.")] = None,
    k: Annotated[float | None, Option("--k", help="Von Bertalanffy growth coefficient.")] = None,
    length_unit: LengthUnit = None,
    into: Into = None,
    settings: o.Settings = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """Natural mortality from maximum age or from growth."""
    given: dict[str, Any] = {"max_age": max_age, "l_inf": l_inf, "k": k, "length_unit": length_unit}
    deliver(written_into(lambda: ff.estimate_mortality(**given), into, settings), as_json, out)


def maturity(
    file: File,
    length: Column = None,
    maturity: Column = None,
    mature: Annotated[
        str | None, Option(metavar="STAGE,...", help="The stages that count as mature.")
    ] = None,
    where: Where = None,
    number: Count = None,
    length_unit: LengthUnit = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    into: Into = None,
    settings: o.Settings = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """The lengths at which 50% and 95% are mature."""
    given = reading(where, sheet=sheet, decimal=decimal, encoding=encoding, number=number)
    given |= {
        "length": length,
        "maturity": maturity,
        "length_unit": length_unit,
        "mature": mature.split(",") if mature else None,
    }
    deliver(written_into(lambda: ff.fit_maturity(file, **given), into, settings), as_json, out)


def tags(
    file: File,
    tagged: Column = None,
    recaptured: Column = None,
    time: Column = None,
    first_time: Annotated[
        str | None,
        Option(
            metavar="COLUMN", help="When each was tagged, or none; --time is then its recapture."
        ),
    ] = None,
    where: Where = None,
    length_unit: LengthUnit = None,
    time_unit: Annotated[
        str | None, Option(help="Of the time at liberty: years, months, weeks or days.")
    ] = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    into: Into = None,
    settings: o.Settings = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """l_inf and k from lengths at tagging and at recapture."""
    given = reading(where, sheet=sheet, decimal=decimal, encoding=encoding, time=time)
    given |= {
        "tagged": tagged,
        "recaptured": recaptured,
        "length_unit": length_unit,
        "time_unit": time_unit,
        "first_time": first_time,
    }
    deliver(written_into(lambda: ff.fit_tags(file, **given), into, settings), as_json, out)
