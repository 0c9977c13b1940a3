"""The kinds of value that a case file holds."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Discriminator, Field, Tag

from .formula import Formula
from .seasons import season_shares

# Far above any real value, and low enough that products of a few do not overflow.
LARGEST = 1e30

Number = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-LARGEST, le=LARGEST)]
Amount = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=LARGEST)]
Positive = Annotated[float, Field(strict=True, allow_inf_nan=False, gt=0, le=LARGEST)]
Share = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=1)]
Part = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, lt=1)]
Modest = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=10)]
Brody = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=1e-4, le=1000)]
MAX_HORIZON = 2000.0
Years = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=1e-3, le=MAX_HORIZON)]
MAX_RATE = 1000.0
Rate = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=MAX_RATE)]


def _ordered(rows: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if not rows or len({first for first, _ in rows}) < len(rows):
        raise ValueError("needs at least one row, and no first value twice")
    return tuple(sorted(rows))


Rows = Annotated[tuple[tuple[Amount, Amount], ...], AfterValidator(_ordered)]


def _arithmetic(text: str) -> str:
    Formula(text)
    return text


Arithmetic = Annotated[str, Field(strict=True), AfterValidator(_arithmetic)]
By = Literal["length", "age"]


def _a_season(season: tuple[Any, Any]) -> tuple[Any, Any]:
    season_shares(season)
    return season


Dates = Annotated[tuple[Any, Any], AfterValidator(_a_season)]
MAX_BAG = 500


def _shape_of(value: Any) -> str:
    return "(many)" if isinstance(value, list | tuple | dict) else "(one)"


# So that a fault is reported against the form that was given, and not against both.
BY_SHAPE = Discriminator(_shape_of)
ByLength = Annotated[Annotated[Amount, Tag("(one)")] | Annotated[Rows, Tag("(many)")], BY_SHAPE]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


def key(meaning: str, default: Any = ..., unit: str = "", **limits: Any) -> Any:
    """A field whose meaning and unit feed the reference and the report.

    A number with the default None, but no None in its type, is one that `filled` supplies.
    """
    return Field(default, description=meaning, json_schema_extra={"unit": unit}, **limits)
