"""Bytes to text, however the file was saved."""

import codecs
import re
from pathlib import Path

from .._errors import InputError
from .._files import cure_for
from .request import Remarks

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_HEAD_BYTES = 4000
_NULLS_IF_WIDE = 0.2  # share of the bytes; in UTF-16, half of those of plain text are 0


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}. {cure_for(error)}") from None
    if len(content) > limit:
        raise InputError(f"{path}: larger than the limit of {limit // 10**6} MB. Use a part of it.")
    return content


def encoding_of(content: bytes, named: str | None = None) -> str:
    """The marked encoding, else the named one, else UTF-16 or UTF-8 if the bytes show it.

    What is left is taken as Western. No guess tells the other code pages apart reliably.
    """
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    if named is not None:
        return _known(named)
    head = content[:_HEAD_BYTES]
    if head.count(0) > _NULLS_IF_WIDE * len(head):
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    letters = re.sub(r"[\x00-\x7f]+", "", content.decode("utf-8", "replace"))
    return "utf-8" if 4 * letters.count("\ufffd") <= len(letters) else "cp1252"


def _known(encoding: str) -> str:
    try:
        "".encode(encoding)
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f"The encoding {encoding!r} is not known. Give one such as cp1250, cp1251 or gbk."
        ) from None
    return codecs.lookup(encoding).name


def decode(content: bytes, path: Path, named: str | None, option: str) -> tuple[str, Remarks]:
    """The text with plain line ends. `option` spells how the user names an encoding."""
    encoding = encoding_of(content, named)
    strict = named is not None or encoding.startswith(("utf-16", "utf-32"))
    try:
        text = content.decode(encoding, "strict" if strict else "replace")
    except UnicodeError:
        raise InputError(f"{path}: not {encoding} text, or damaged. Save it as UTF-8.") from None
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")
    if "\x00" in text:
        raise InputError(f"{path}: not a text file. Save it as UTF-8 text, or a table as xlsx.")
    remarks = Remarks()
    if named is None and (encoding == "cp1252" or "\ufffd" in text):
        # Western words have an accent here and there; other scripts have nothing else.
        doubtful = re.search(r"[^\x00-\x7f]{3}|([^\x00-\x7f].){3}|\ufffd", text)
        (remarks.warnings if doubtful else remarks.notes).append(
            f"{path.name}: not UTF-8 throughout, so read as {encoding}. If letters look wrong, "
            f"save it as UTF-8 or name its encoding with {option}."
        )
    return re.sub(r"\r+\n|\r", "\n", text), remarks
