"""A harvest rule, as a caller gives it."""

import math
from dataclasses import dataclass
from typing import Any

from .._errors import InputError, check_choice
from .overrides import numbers, pairs

_LIFTED = {"upper": math.inf, "bag": math.inf, "protected": (), "season": ()}


@dataclass(frozen=True, kw_only=True)
class Rule:
    """What is kept, how hard it is fished and how many are stocked.

    A field left at None takes the case's value. `upper=math.inf`, `protected=()`, `season=()` and
    `bag=math.inf` lift the case's. `season` is two shares of a year, or dates such as "06-15".
    `stocking`, in fish a year, and `release_length` replace the case's from time 0; the starting
    stock stays that of the case. Over `phase_in` years the threshold moves evenly from today's.
    """

    threshold: float | None = None
    upper: float | None = None
    protected: tuple[float, ...] | None = None
    rate: float | None = None
    stocking: float | None = None
    release_length: float | None = None
    season: tuple[float | str, ...] | None = None
    bag: float | None = None
    phase_in: float | None = None


def parse_rule(text: str) -> Rule:
    """42, or threshold=42,upper=60,protected=50:55,rate=0.3,season=06-15:12-31,bag=2."""
    fields: dict[str, Any] = {}
    if sum("=" not in part for part in text.split(",")) > 1:
        raise InputError(f"--rule {text} holds several thresholds. Repeat --rule for each.")
    parts = [part if "=" in part else f"threshold={part}" for part in text.split(",")]
    for name, value in pairs(parts, "--rule").items():
        check_choice("--rule", name, Rule.__dataclass_fields__)
        if value.lower() == "none" and name in _LIFTED:
            fields[name] = _LIFTED[name]
        elif name == "season":
            fields[name] = tuple(
                edge if "-" in edge else numbers(edge, "--rule season")[0]
                for edge in value.split(":")
            )
        elif name == "protected":
            fields[name] = tuple(numbers(value, "--rule protected", ":"))
        else:
            fields[name] = numbers(value, f"--rule {name}")[0]
    return Rule(**fields)
