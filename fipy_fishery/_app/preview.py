"""The first rows of a sheet, with the role that each column would play in a fit."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

from .._errors import InputError
from .._tables.numbers import text_of
from .._tables.places import places_of
from .._tables.reader import whole_body
from .._tables.request import Request

_ROWS = 5
_MOST_COLUMNS = 40


class Kind(NamedTuple):
    label: str
    needed: tuple[str, ...]  # the roles of its columns
    optional: tuple[str, ...] = ("number",)
    may_be_wide: bool = False


KINDS = {
    "fit_lengths": Kind(
        "Lengths in the catch, for the fishing rate", ("length",), ("number", "year"), True
    ),
    "fit_growth": Kind("Ages and lengths, for growth", ("age", "length"), may_be_wide=True),
    "fit_weight": Kind("Lengths and weights", ("length", "weight")),
    "fit_maturity": Kind("Lengths and maturity", ("length", "maturity")),
    "fit_catch_curve": Kind("Ages in the catch, for a catch curve", ("age",), may_be_wide=True),
    "fit_creel": Kind("A creel survey: fish kept on each trip", ("kept",)),
    "fit_tags": Kind("Tagged fish, for growth", ("tagged", "recaptured", "time"), ("first_time",)),
}
ROLES = {
    "length": "Length",
    "age": "Age",
    "weight": "Weight",
    "maturity": "Maturity",
    "kept": "Fish kept",
    "tagged": "Length when tagged",
    "recaptured": "Length when recaptured",
    "time": "Time at liberty, or of recapture",
    "first_time": "Time of tagging",
    "number": "Count",
    "year": "Year",
}


class Preview(NamedTuple):
    kind: str
    headers: list[str]
    rows: list[list[str]]
    size: int  # all its rows
    columns: dict[str, str]  # the header that plays each role

    @property
    def roles(self) -> dict[str, str]:
        """Those on offer, in words."""
        kind = KINDS[self.kind]
        return {role: ROLES[role] for role in (*kind.needed, *kind.optional)}

    def as_fitted(self, result: xr.Dataset) -> "Preview":
        taken = json.loads(result.attrs["columns"])
        # A unit may have been added to a header, which is then no longer the sheet's.
        own = {
            role: header if header in self.headers else self.columns.get(role, "")
            for role, header in taken.items()
        }
        return self._replace(columns=own)


def preview_of(path: Path, kind: str, options: dict[str, Any]) -> Preview | None:
    """None if the sheet cannot be read at all, which the fit will explain."""
    _, needed, optional, may_be_wide = KINDS[kind]
    reading: dict[str, Any] = {name: options.get(name) for name in ("sheet", "decimal", "encoding")}
    asked = {role: options.get(role) for role in needed}
    try:
        body = whole_body(path, Request(asked, may_be_wide=may_be_wide, **reading))
    except InputError:
        return None
    columns = {}
    for role in (*needed, *optional):
        with suppress(InputError):
            place = places_of(body, body, Request({role: options.get(role)}))[role]
            columns[role] = body.headers[place]
    first = body.cells.iloc[:_ROWS, :_MOST_COLUMNS].values.tolist()
    rows = [[text_of(cell) for cell in row] for row in first]
    return Preview(kind, body.headers[:_MOST_COLUMNS], rows, len(body.cells), columns)
