"""The units of length, weight and time that can be converted."""

from .._errors import InputError
from .vocabulary import WORDS, folded

SIZES = {
    "length": {"mm": 0.1, "cm": 1.0, "m": 100.0, "in": 2.54},
    "weight": {"g": 1.0, "kg": 1e3, "lb": 453.59237, "oz": 28.349523125, "t": 1e6, "kt": 1e9},
    "time": {"year": 1.0, "month": 1 / 12, "week": 7 / 365.25, "day": 1 / 365.25},
}
_SHORT = {name: short for short, names in WORDS["units"].items() for name in (short, *names)}


def short_name(unit: str) -> str | None:
    word = folded(unit).strip().rstrip(".")
    return _SHORT.get(word) or (_SHORT.get(word.removesuffix("s")) if len(word) > 2 else None)


def factor(kind: str, source: str, target: str) -> float:
    """What a number in `source` units is multiplied by to give `target` units."""
    if source == target:
        return 1.0
    sizes = SIZES[kind]
    for unit in (source, target):
        if short_name(unit) not in sizes:
            raise InputError(
                f"Cannot convert {source!r} to {target!r}: {unit!r} is not a known unit of "
                f"{kind}. Use one of {', '.join(sizes)}."
            )
    return sizes[str(short_name(source))] / sizes[str(short_name(target))]
