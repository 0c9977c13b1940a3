"""Bytes to text, however the file was saved."""

import codecs
import re
from pathlib import Path

from .._errors import InputError
from .._files import cure_for

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1251", "cp1252", "cp1250", "cp1253", "cp932", "gb18030", "cp949", "cp950"]


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}. {cure_for(error)}") from None
    if len(content) > limit:
        raise InputError(f"{path}: larger than the limit of {limit // 10**6} MB. Use a part of it.")
    return content


def encoding_of(content: bytes) -> str:
    """The marked encoding, else UTF-16 or UTF-8 where the bytes show it, else a code page."""
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    head = content[:4000]
    if head.count(0) > len(head) // 5:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    letters = re.sub(r"[\x00-\x7f]+", "", content.decode("utf-8", "replace"))
    return "utf-8" if 4 * letters.count("\ufffd") <= len(letters) else _code_page(content)


def _code_page(content: bytes) -> str:
    """Western, unless whole words are outside ASCII. Digits are the same in every code page."""
    words = re.findall(rb"[\x80-\xff][\x40-\xff]*[\x80-\xff]{2}[\x40-\xff]*", content[:100_000])
    if not words:
        return "cp1252"
    from charset_normalizer import from_bytes

    found = from_bytes(b" ".join(words[:200]), cp_isolation=_CODE_PAGES).best()
    return found.encoding if found else "cp1252"


def decode(content: bytes, path: Path) -> tuple[str, list[str]]:
    """The text with plain line ends, and a note if its letters may be misread."""
    encoding = encoding_of(content)
    wide = encoding.startswith(("utf-16", "utf-32"))
    try:
        text = content.decode(encoding, "strict" if wide else "replace")
    except UnicodeDecodeError:
        raise InputError(f"{path}: damaged {encoding} text. Save it again as UTF-8.") from None
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")
    if "\x00" in text:
        raise InputError(f"{path}: not a text file. Save it as UTF-8 text, or a table as xlsx.")
    note = (
        f"{path.name}: not UTF-8 throughout, so read as {encoding}. If letters look wrong, save "
        "it as UTF-8."
    )
    doubtful = not encoding.startswith("utf") or "\ufffd" in text
    return re.sub(r"\r+\n|\r", "\n", text), [note] * doubtful
