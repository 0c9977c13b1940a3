"""Finding, reading and overriding a case."""

import copy
import os
import re
import tomllib
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from .._errors import FisheryWarning, InputError
from .._tables.request import Remarks
from .._tables.text import decode, encoding_of, read_bytes
from .filled import as_written
from .fitted_units import in_present_units
from .named_tables import from_current_folder, inline_tables
from .overrides import apply, nest_quoted_keys
from .schema import Case
from .validation import validate

MAX_BYTES = 5 * 10**6
_ENCODING_KEY = 'a first line such as encoding = "cp1251"'
BUNDLED = {path.stem: path for path in sorted(Path(__file__).with_name("bundled").glob("*.toml"))}
CaseSource = str | os.PathLike[str] | Case | Mapping[str, Any]


def load_case(source: CaseSource, overrides: Mapping[str, Any] | None = None) -> Case:
    """A validated case from a bundled name, a TOML file, a nested dict or another Case.

    `overrides` maps dotted keys, such as "mortality.rate", to new values; None removes a key.
    Tables that the case names are read now, relative to its file, and kept inside it.
    """
    if not isinstance(overrides, Mapping | None):
        raise InputError('overrides must be a dict, such as {"mortality.rate": 0.25}.')
    if isinstance(source, Case) and not overrides:
        return source
    hidden = isinstance(source, str) and source in BUNDLED and Path(source).is_file()
    hint = f"The file '{source}' here hides the bundled case of that name." if hidden else ""
    try:
        case = _load(source, overrides or {})
    except InputError as error:
        if hidden:
            raise InputError(f"{error}\n{hint} Rename it, or work in another folder.") from None
        raise
    if hidden:
        case._remarks["name"] = Remarks([hint])
    return case


class Source(NamedTuple):
    content: dict[str, Any]
    folder: Path = Path()  # that its file names are relative to
    label: str = "case"
    encoding: Remarks | None = None


def read_source(source: str | os.PathLike[str] | Mapping[str, Any]) -> Source:
    if isinstance(source, Mapping):
        return Source(copy.deepcopy(dict(source)))
    path = find_case(source)
    text, encoding = read_case_text(path)
    return Source(parse_toml(text, os.fspath(source)), path.parent, os.fspath(source), encoding)


def content_of(case: Case) -> dict[str, Any]:
    content = as_written(case).model_dump(exclude_defaults=True)
    return content | {"uncertainty": case.uncertainty.model_dump(exclude_defaults=True)}


def _load(source: CaseSource, overrides: Mapping[str, Any]) -> Case:
    if isinstance(source, Case):
        content, folder, label, _ = Source(content_of(source))
        earlier = {key: said for key, said in source._remarks.items() if key not in overrides}
    else:
        content, folder, label, encoding = read_source(source)
        earlier = {"encoding": encoding} if encoding else {}
    case = build_case(content, from_current_folder(overrides, folder), folder, label)
    for warning in (warning for said in case._remarks.values() for warning in said.warnings):
        warnings.warn(warning, FisheryWarning, stacklevel=3)
    case._remarks = earlier | case._remarks
    if isinstance(source, Case):
        return case.with_laws(**source._laws) if source._laws else case
    return case


def build_case(
    content: dict[str, Any], overrides: Mapping[str, Any], folder: Path | None, label: str
) -> Case:
    if "species" in content:
        raise InputError(
            f"{label} is a mixed fishery, and this is for one stock. Give it the case of one "
            "species. Mixed fisheries are for steady, simulate, compare, optimize, reference and "
            "uncertainty."
        )
    nest_quoted_keys(content)
    apply(content, copy.deepcopy(overrides))
    nest_quoted_keys(content)
    content.pop("encoding", None)  # it is the file's, not the case's
    remarks = inline_tables(content, folder, label)
    converted, said = _fits_in_present_units(content, label)
    apply(content, converted)
    if said:
        remarks["units"] = Remarks(warnings=said)
    case = validate(content, label)
    case._remarks = remarks
    return case


def _fits_in_present_units(content: dict[str, Any], label: str) -> tuple[dict[str, Any], list[str]]:
    try:
        return in_present_units(content)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None


def find_case(source: str | os.PathLike[str]) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A case is a Case, a bundled name, a path or a dict; found {source!r}.")
    path = Path(source)
    if path.suffix == ".nc":
        raise InputError(f"{source} is a result, not a case. Its report holds the case as text.")
    if path.is_file():
        return path
    if source in BUNDLED:
        return BUNDLED[str(source)]
    raise InputError(
        f"{source}: no such case file. Give the path of one, or a bundled case: "
        f"{', '.join(BUNDLED)}."
    )


def named_encoding(content: bytes) -> str | None:
    """The file's own `encoding` key, unless it has since been saved as Unicode."""
    named = re.search(rb"(?m)^\s*encoding\s*=\s*[\"']([\w -]+)", content)
    return named[1].decode() if named and encoding_of(content) == "cp1252" else None


def read_case_text(path: Path) -> tuple[str, Remarks]:
    content = read_bytes(path, MAX_BYTES)
    return decode(content, path, named_encoding(content), _ENCODING_KEY)


def with_plain_spaces(text: str) -> str:
    """TOML refuses the non-breaking spaces that come with text pasted from a web page."""
    if "\u00a0" in text:
        try:
            tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            return text.replace("\u00a0", " ")
    return text


def parse_toml(text: str, label: str) -> dict[str, Any]:
    try:
        return tomllib.loads(with_plain_spaces(text))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        hint = " Text needs straight quotes, and numbers a decimal point."
        if "overwrite" in str(error) or "twice" in str(error):
            hint = " A key or section is given twice."
        if not text.isascii():
            hint += f" If it is not saved as UTF-8, name its encoding with {_ENCODING_KEY}."
        raise InputError(f"{label}: not valid TOML: {error}.{hint}") from None
