"""Changing keys of a case file while keeping its comments, layout and encoding."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit

from .._errors import InputError
from .._tables.text import encoding_of
from .load import named_encoding, parse_toml, with_plain_spaces
from .overrides import apply


def _without_gaps(content: Any) -> Any:
    """A key that was to be removed need not have been there."""
    if not isinstance(content, dict):
        return content
    return {name: _without_gaps(value) for name, value in content.items() if value is not None}


def edited(path: Path, overrides: Mapping[str, Any], original: bytes | None = None) -> bytes:
    """`original` stands in for a file that is yet to be written."""
    original = path.read_bytes() if original is None else original
    encoding = encoding_of(original, named_encoding(original))
    errors = "strict" if encoding.startswith(("utf-16", "utf-32")) else "surrogateescape"
    text = original.decode(encoding, errors)
    plain = re.sub(r"\r+\n?", "\n", text).rstrip("\x00\x1a").replace("\ufeff", "")
    expected = parse_toml(plain, str(path))
    document = tomlkit.parse(with_plain_spaces(plain))
    for content in (document, expected):
        apply(content, overrides)
    changed = tomlkit.dumps(document)
    if parse_toml(changed, str(path)) != _without_gaps(expected):
        raise InputError(
            f"{path} is unchanged: its layout cannot be edited safely. Type in {overrides}."
        )
    try:
        return changed.replace("\n", "\r\n" if "\r\n" in text else "\n").encode(encoding, errors)
    except UnicodeEncodeError:
        raise InputError(
            f"{path} is unchanged: its code page lacks a letter. Save it as UTF-8."
        ) from None
