"""Tables that a case names by file, read into the case itself."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._errors import InputError, check_choice
from .._tables.request import Remarks, Request
from .overrides import apply
from .parts import own_key
from .paths import parent_of, value_at


@dataclass(frozen=True)
class _Kind:
    amount: str  # the role of the second column
    # Rows of one size have to agree, so groups that give the same table do no harm.
    pooled: tuple[str, ...] = ("gear", "sex", "block")
    size: str | None = None  # that of the first; None: what its section's `by` says


_KINDS = {
    "recruitment.series": _Kind("number", size="year"),
    "initial.table": _Kind("number", pooled=("gear", "sex")),
    "price.table": _Kind("price"),
    "gear.table": _Kind("selectivity"),
    "mortality.table": _Kind("mortality"),
    "weight.table": _Kind("weight"),
    "fertility.table": _Kind("eggs"),
    "fertility.maturity_table": _Kind("maturity"),
    "costs.per_fish": _Kind("cost", size="length"),
    "costs.per_stocked": _Kind("cost", size="length"),
}


def is_table_key(key: str) -> bool:
    return own_key(key) in _KINDS


def _table_keys(content: dict[str, Any]) -> list[str]:
    fleets = content.get("fleets")
    parts = ["males", *(f"fleets.{name}" for name in (fleets if isinstance(fleets, dict) else ()))]
    return [*_KINDS, *(f"{part}.{key}" for part in parts for key in _KINDS)]


def _is_file(given: Any) -> bool:
    if isinstance(given, str):  # a number in quotes is refused as such
        return not re.fullmatch(r"\W{0,3}[\d.,]+( \S+)?", given)
    return isinstance(given, os.PathLike | dict) or hasattr(given, "columns")


def inline_tables(content: dict[str, Any], folder: Path | None, label: str) -> dict[str, Remarks]:
    """Replace each file name or DataFrame by its rows. Returns how each key's table was read.

    A case with no `folder` came from elsewhere, and may name no file on this machine.
    """
    remarks = {}
    for key in _table_keys(content):
        given = value_at(content, key)
        if _is_file(given):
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
        named = isinstance(value, str | os.PathLike) and _is_file(value)
        return Path(value).absolute() if named and not (folder / value).exists() else value

    return {
        name: located(value) if is_table_key(str(name).removesuffix(".file")) else value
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
    section = value_at(content, parent_of(key))
    size = _KINDS[own_key(key)].size or section.get("by") or ("age" if "age" in options else None)
    check_choice(f"{parent_of(key)}.by", size or "length", ("length", "age", "weight", "year"))
    if size and size == _KINDS[own_key(key)].amount:
        raise InputError(f"{parent_of(key)}.by cannot be {size!r}.")
    request = _request(key, size or "length", options)
    try:
        table = read_table(source, request)
    except InputError as error:
        if size:
            raise
        try:  # a table that has ages and no lengths needs no word on it
            request = _request(key, "age", options)
            table = read_table(source, request)
        except InputError:
            raise error from None
    if "age" in request.columns:
        _refuse_rows_by_length(key, section)
        section["by"] = "age"
    rows, remarks = case_rows(table, request, content, section)
    apply(content, {key: rows})
    return remarks


def _refuse_rows_by_length(key: str, section: dict[str, Any]) -> None:
    """Both tables of [fertility] go by one thing, and the other may have been read already."""
    others = [
        name for name, value in section.items() if name.endswith("table") and not _is_file(value)
    ]
    if others and section.get("by") != "age":
        raise InputError(
            f"its rows go by age, but those of {others[0]} by length. If both go by age, set "
            f'{parent_of(key)}.by = "age".'
        )


def _request(key: str, size: str, options: dict[str, Any]) -> Request:
    kind = _KINDS[own_key(key)]
    roles = (size, kind.amount)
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
