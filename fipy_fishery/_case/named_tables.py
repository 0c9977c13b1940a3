"""Tables that a case names by file, read into the case itself."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._errors import InputError, check_choice
from .._tables.request import Remarks, Request
from .overrides import apply
from .paths import parent_of, value_at


@dataclass(frozen=True)
class _Kind:
    size: str  # the role of the first column
    amount: str
    pooled: tuple[str, ...] = ()


_KINDS = {
    "recruitment.series": _Kind("year", "number", pooled=("gear", "sex", "block")),
    "initial.table": _Kind("length", "number", pooled=("gear", "sex")),
    # Rows of one size have to agree, so groups that give the same table do no harm.
    "price.table": _Kind("length", "price", pooled=("gear", "sex", "block")),
    "gear.table": _Kind("length", "selectivity", pooled=("gear", "sex", "block")),
}
TABLE_KEYS = tuple(_KINDS)


def inline_tables(content: dict[str, Any], folder: Path | None, label: str) -> dict[str, Remarks]:
    """Replace each file name or DataFrame by its rows. Returns how each key's table was read.

    A case with no `folder` came from elsewhere, and may name no file on this machine.
    """
    remarks = {}
    for key in _KINDS:
        given = value_at(content, key)
        if isinstance(given, str | os.PathLike | dict) or hasattr(given, "columns"):
            if folder is None:
                raise InputError(
                    f"{label}: {key} names a file, which an uploaded case cannot do. Put its rows "
                    "in the case, or start the app with: fipy-fishery app CASE."
                )
            try:
                remarks[key] = _inline(content, key, given, folder)
            except InputError as error:
                raise InputError(f"{label}: {key}: {error}") from None
    return remarks


def from_current_folder(overrides: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """A file named in an override may be beside the case, or where the user is."""

    def located(value: Any) -> Any:
        if isinstance(value, dict) and "file" in value:
            return value | {"file": located(value["file"])}
        named = isinstance(value, str | os.PathLike)
        return Path(value).absolute() if named and not (folder / value).exists() else value

    return {
        name: located(value) if str(name).removesuffix(".file") in _KINDS else value
        for name, value in overrides.items()
    }


def _inline(content: dict[str, Any], key: str, given: Any, folder: Path) -> Remarks:
    from .._tables.reader import read_table  # pandas is slow to import
    from .table_rows import case_rows

    options = dict(given) if isinstance(given, dict) else {"file": given}
    source = options.pop("file", None)
    if isinstance(source, str | os.PathLike):
        source = folder / os.fspath(source).replace("\\", "/")
    elif not hasattr(source, "columns"):
        raise InputError('needs file = "..." beside its options.')
    request = _request(key, value_at(content, f"{parent_of(key)}.by") == "weight", options)
    rows, remarks = case_rows(read_table(source, request), request, content)
    apply(content, {key: rows})
    return remarks


def _request(key: str, by_weight: bool, options: dict[str, Any]) -> Request:
    kind = _KINDS[key]
    roles = ("weight" if by_weight else kind.size, kind.amount)
    reading = ("where", "sheet", "decimal", "encoding")
    units = {f"{role}_unit": role for role in roles if role != "year"}
    for option, value in options.items():
        check_choice("option", option, ("file", *roles, *units, *reading))
        if option != "where" and isinstance(value, int):  # a column named 2021
            options[option] = str(value)
        elif not isinstance(value, dict if option == "where" else str):
            wanted = '{ column = "value" }' if option == "where" else "text"
            raise InputError(f"{option} is {value!r} but should be {wanted}.")
    how: dict[str, Any] = {option: options.get(option) for option in reading}
    return Request(
        {role: options.get(role) for role in roles},
        {role: options.get(option) for option, role in units.items()},
        **how,
        pooled=kind.pooled,
        key=key,
    )
