"""What a column's header says: its name, and each word that qualifies it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import lru_cache

from .numbers import Cell, text_of
from .units import SIZES, short_name
from .vocabulary import COMMON_ROLES, NAMES, WORDS, currencies, folded, meaning, plain

COUNTED = ("number", "stock", "recruits")
SHARES = ("selectivity", "maturity")
MONEY = ("price", "cost")
# The kind of unit that each role can have. A price is for a weight, and a stock may be a biomass.
UNIT_KINDS = {"age": "time", "length": "length", "weight": "weight"}
UNIT_KINDS |= {"price": "weight", "stock": "weight"}
UNIT_KINDS |= {"tagged": "length", "recaptured": "length", "time": "time"}
_MULTIPLES = {
    "billion": r"1e\+?0?9|10\^?9",
    "million": r"1?[,.' ]?000[,.' ]?000s?|1e\+?0?6|10\^?6",
    "thousand": r"1?[,.' ]?000s?|1e\+?0?3|10\^?3",
}
_AGE = re.compile(rf"(?<![a-z])(?:{'|'.join(sorted(NAMES['age']))})[ ._-]*(\d\d?)(?!\d)\+?")
_WORD = re.compile(r"[a-z]{0,2}\$|[^\W_]+|[^\w\s'\"*°.,;:()\[\]-]")
_SHORT_NAME = 5  # letters; so few may lie inside another word by chance


class Match(IntEnum):
    """How surely a header names a role."""

    NONE = 0
    DOUBTFUL = 1  # by a usual name, with a word that is not understood
    LAST_RESORT = 2  # by a name that often means something else
    QUALIFIED = 3  # by a usual name, with harmless words
    PLAIN = 4


@dataclass
class Heading:
    name: str = ""
    match: Match = Match.NONE
    unit: str | None = None
    multiple: float = 1.0
    currency: str | None = None
    length_kind: str | None = None
    marks: str | None = None  # "middle" or "lower", of a class
    age: int | None = None  # of the fish counted
    unknown: list[str] = field(default_factory=list)
    scales: list[str] = field(default_factory=list)  # unknown words that may be a unit or a factor


@dataclass(frozen=True)
class _Word:
    text: str
    part: int  # brackets, dots, underscores and commas part a header
    bracketed: bool
    ends_part: bool


def _words(header: str) -> list[_Word]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", header)
    text = folded(text).replace("/", ", per ").replace('(")', "(in)")
    for word, pattern in _MULTIPLES.items():
        text = re.sub(rf"(?<![^\W_x])(?<!\d[.,])({pattern})(?![^\W_])", f" {word} ", text)
    text = re.sub(r"[._]in[._](?=[a-z])", " in ", text)
    words = []
    depth = 0
    for part, piece in enumerate(re.split(r"([()\[\]._,;:])", text)):
        depth += (piece in ("(", "[")) - (piece in (")", "]"))
        found = _WORD.findall(piece)
        words += [_Word(w, part, depth > 0, i == len(found)) for i, w in enumerate(found, 1)]
    return words


def _usual_name(words: list[_Word], role: str) -> list[_Word]:
    """The longest run of words outside brackets that spells a name of the role."""
    outside = [word for word in words if not word.bracketed]
    runs = (outside[i : i + size] for size in (4, 3, 2, 1) for i in range(len(outside) - size + 1))
    return next((run for run in runs if "".join(w.text for w in run) in NAMES[role]), [])


@lru_cache(4096)
def heading(header: str, role: str) -> Heading:
    found = Heading()
    if role in COUNTED and (aged := _AGE.search(folded(header))):
        found.age = int(aged[1])
        header = _AGE.sub(" ", folded(header))
    words = _words(_unglued(header, role))
    name = _usual_name(words, role)
    found.name = "".join(word.text for word in name)
    # Where the user has chosen a column of no usual name, its first words are its name.
    own = [] if name else [w for w in words if w.part == 0 and not w.bracketed]
    rest = [word for word in words if not any(word is part for part in name)]
    if own and len(own[0].text) == 1:  # a column named M is not in metres
        rest = rest[1:]
    for word, after_per in zip(rest, [False] + [_is_per(w.text) for w in rest], strict=False):
        if not _understood(found, word, role, after_per) and not _only_a_name(word, own):
            found.unknown.append(word.text)
            if word.bracketed or after_per or _may_scale(word.text):
                found.scales.append(word.text)
    for text in (found.name, *(word.text for word in words)):
        found.length_kind = found.length_kind or meaning("length_kinds", text)
        found.marks = found.marks or meaning("marks", text)
    found.match = _match(found, words, name, rest)
    return found


def _unglued(header: str, role: str) -> str:
    """'TLmm' as 'TL mm'."""
    word = plain(header)
    for cut in range(1, len(word) - 1) if header.isalpha() and word not in NAMES[role] else ():
        if word[:cut] in NAMES[role] and short_name(word[cut:]):
            return f"{word[:cut]} {word[cut:]}"
    return header


def _is_per(word: str) -> bool:
    return word in WORDS["words"]["per"]


def _only_a_name(word: _Word, own: list[_Word]) -> bool:
    return word in own and not _may_scale(word.text)


def _may_scale(word: str) -> bool:
    is_listed = word in WORDS["words"]["percent"] | WORDS["words"]["refused"]
    return bool(is_listed or short_name(word) or meaning("multiples", word) or not word.isalnum())


def _understood(found: Heading, word: _Word, role: str, after_per: bool) -> bool:
    """Enter what the word means in `found`. False if it means nothing for this role."""
    text = word.text
    unit = short_name(word.text)
    is_preposition = text in ("in", "a") and not word.ends_part
    if text == "a" and role != "age" and word.ends_part:  # not the French preposition
        return False
    if unit in SIZES.get(UNIT_KINDS.get(role, ""), ()) and not is_preposition:
        known = found.unit
        found.unit = unit
        return known in (None, unit) and (role == "price" or not after_per)
    if role == "mortality" and unit == "year":  # per year, or year-1
        return True
    if after_per:
        return unit == "year" if role in COUNTED else role != "price" and text == "fish"
    if role in (*COUNTED, "eggs") and (multiple := meaning("multiples", text)):
        known_multiple = found.multiple
        found.multiple = float(multiple)
        return known_multiple in (1, found.multiple)
    if role in SHARES and text in ("%", *WORDS["words"]["percent"]):
        found.multiple = 0.01
        return True
    if role in MONEY and currencies(text):
        found.currency = text
        return True
    return _is_harmless(text, role)


def _is_harmless(word: str, role: str) -> bool:
    harmless = WORDS["harmless"]
    if role in ("length", "weight") and meaning("marks", word):
        return True
    if UNIT_KINDS.get(role) == "length" and meaning("length_kinds", word):
        return True
    is_year = bool(re.fullmatch(r"(19|20)\d\d|#", word))
    return (
        is_year
        or _is_per(word)
        or word in harmless["any"] | harmless.get(role, set()) | NAMES[role]
    )


def _match(found: Heading, words: list[_Word], name: list[_Word], rest: list[_Word]) -> Match:
    if not name:
        return Match.NONE
    if found.unknown:
        return Match.DOUBTFUL if words[0] is name[0] and len(found.name) > 1 else Match.NONE
    if found.name in WORDS["last_resort"]["any"] or found.marks == "lower":
        return Match.LAST_RESORT
    units = (w.bracketed or short_name(w.text) or _is_per(w.text) for w in rest)
    return Match.PLAIN if all(units) else Match.QUALIFIED


def candidates(headers: Sequence[Cell], role: str) -> tuple[Match, list[int]]:
    """The places of the headers that name the role most surely."""
    matches = [_match_of(text_of(header), role) for header in headers]
    best = max(matches, default=Match.NONE)
    return best, [place for place, match in enumerate(matches) if match == best > Match.NONE]


@lru_cache(4096)
def _match_of(header: str, role: str) -> Match:
    """'Fish length' is no number of fish, and 'Length unit' no length."""
    match = heading(header, role).match
    if match == Match.DOUBTFUL:
        rivals = (heading(header, other).match for other in COMMON_ROLES if other != role)
        if max(rivals) > match or any(w.text in WORDS["words"]["unit"] for w in _words(header)):
            return Match.NONE
    return match


def mentions(header: str, role: str) -> bool:
    """Whether it holds a name of the role anywhere, as TLength and stage_mat do."""
    words = {word.text for word in _words(header) if len(word.text) > 2}
    inside = any(name in plain(header) for name in NAMES[role] if len(name) > _SHORT_NAME)
    is_another = any(_match_of(header, other) > Match.DOUBTFUL for other in COMMON_ROLES)
    return (
        bool(inside or words & NAMES[role])
        and not is_another
        and not words & WORDS["words"]["unit"]
    )


def named(headers: Sequence[Cell], chosen: str) -> list[int]:
    """The places of the headers spelt so: exactly, or but for case, brackets or a unit."""

    def without_unit(header: str) -> str:
        outside = [word.text for word in _words(header) if not word.bracketed]
        while len(outside) > 1 and (short_name(outside[-1]) or _is_per(outside[-1])):
            outside.pop()
        return "".join(outside)

    for key in (str, plain, without_unit):
        if found := [i for i, h in enumerate(headers) if key(text_of(h)) == key(chosen) != ""]:
            return found
    return []


def serving(headers: Sequence[Cell], role: str, chosen: str | None) -> tuple[Match, list[int]]:
    if chosen is None:
        return candidates(headers, role)
    places = named(headers, chosen)
    return Match.PLAIN if places else Match.NONE, places
