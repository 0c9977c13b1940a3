"""The options that the `fit` commands share, and their writing of a case."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import fipy_fishery as ff

from .._case.overrides import pairs, parse_settings
from .._errors import InputError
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


def reading(where: list[str] | None, **options: Any) -> dict[str, Any]:
    return {"where": pairs(where or [], "--where")} | options


def updated(case: Path, keys: dict[str, Any]) -> str:
    values = [f"{k} = {v:.6g}" if isinstance(v, float) else k for k, v in keys.items()]
    return f"Updated {case}: {', '.join(values)}"


def written_into(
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
            tell(updated(into, keys))
        return result

    return work
