"""The `fit` commands."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import fipy_fishery as ff

from .._case.overrides import parse_settings
from .._errors import InputError
from . import options as o
from .output import deliver
from .terminal import tell

if TYPE_CHECKING:
    import xarray as xr

File = Annotated[Path, Argument(metavar="FILE", help="A table: text, xlsx, xls or ods.")]
Column = Annotated[str | None, Option(metavar="COLUMN", help="Needed if it has no usual name.")]
Where = Annotated[
    list[str] | None,
    Option(metavar="COL=VALUE", help="Keep these rows; also >=, <= and !=. Repeatable."),
]
Into = Annotated[
    Path | None, Option(metavar="CASE", help="Update this case file, keeping its comments.")
]
LengthUnit = Annotated[str | None, Option(help="Unit of the lengths: mm, cm, m or in.")]
WeightUnit = Annotated[str | None, Option(help="Unit of the weights: g, kg, lb or oz.")]
Sheet = Annotated[str | None, Option(help="The sheet of a workbook.")]
Decimal = Annotated[str | None, Option(help="The decimal mark, '.' or ',', where it is in doubt.")]
Encoding = Annotated[str | None, Option(help="Of a text file that is not UTF-8, such as cp1251.")]
AgeUnit = Annotated[str | None, Option(help="Unit of the ages: years, months, weeks or days.")]
Count = Annotated[
    str | None, Option(metavar="COLUMN", help="The count of fish in each row, or none.")
]


def _reading(where: list[str] | None, **options: Any) -> dict[str, Any]:
    return {"where": o.pairs(where or [], "--where")} | options


def _into(
    fit: "Callable[[], xr.Dataset]",
    into: Path | None,
    settings: list[str] | None,
    same_units: bool = False,
) -> "Callable[[], xr.Dataset]":
    if settings and into is None:
        raise InputError("--set changes the case named by --into. Give that too.")

    def work() -> "xr.Dataset":
        result = fit()
        if into is not None:
            keys = ff.update_case(
                into, result, overrides=parse_settings(settings or []), same_units=same_units
            )
            values = [f"{k} = {v:.6g}" if isinstance(v, float) else k for k, v in keys.items()]
            tell(f"Updated {into}: {', '.join(values)}")
        return result

    return work


def growth(
    file: File,
    age: Column = None,
    length: Column = None,
    law: Annotated[str, Option(help="von-bertalanffy or gompertz.")] = "von-bertalanffy",
    spread: Annotated[bool, Option("--spread", help="Estimate growth.cv too.")] = False,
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
    given = _reading(where, sheet=sheet, decimal=decimal, encoding=encoding, number=number)
    given |= {"age": age, "length": length, "length_unit": length_unit, "age_unit": age_unit}
    deliver(
        _into(lambda: ff.fit_growth(file, law=law, spread=spread, **given), into, settings),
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
    given = _reading(where, sheet=sheet, decimal=decimal, encoding=encoding, number=number)
    given |= {"length_unit": length_unit, "weight_unit": weight_unit}
    deliver(
        _into(lambda: ff.fit_weight(file, length=length, weight=weight, **given), into, settings),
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
    given = _reading(where, sheet=sheet, decimal=decimal, encoding=encoding, year=year, lag=lag)
    given |= {"stock": stock, "recruits": recruits, "law": law}
    given |= {"stock_unit": stock_unit, "recruits_unit": recruits_unit}
    deliver(
        _into(lambda: ff.fit_recruitment(file, **given), into, settings, same_units), as_json, out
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
    deliver(_into(lambda: ff.estimate_mortality(**given), into, settings), as_json, out)
