"""The words of vocabulary.toml, and text folded so that it can be compared with them."""

import re
import tomllib
import unicodedata
from pathlib import Path

_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "\u00d7": "x", "\u2019": "'"})
WORDS: dict[str, dict[str, set[str]]] = {
    section: {name: set(words.split()) for name, words in entries.items()}
    for section, entries in tomllib.loads(
        Path(__file__).with_suffix(".toml").read_text("utf-8")
    ).items()
}
NAMES = WORDS["columns"] | WORDS["case_columns"]
COMMON_ROLES = tuple(WORDS["columns"])  # those that any table may hold


def folded(text: object) -> str:
    """The text in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", str(text).casefold().translate(_LETTERS))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def plain(text: object) -> str:
    """Folded, and without spaces or punctuation."""
    return re.sub(r"[\W_]", "", folded(text))


def meaning(section: str, word: str) -> str | None:
    """The entry of that section that lists the word."""
    return next((name for name, words in WORDS[section].items() if word in words), None)


def currencies(text: str) -> set[str]:
    """The ISO codes that a sign, word or code may stand for. Empty if it is not known."""
    word = folded(text).strip(" .")
    known = WORDS["currencies"]
    if any(word in codes for codes in known.values()):
        return {word}
    return known.get(word) or known.get(word.removesuffix("s"), set())
