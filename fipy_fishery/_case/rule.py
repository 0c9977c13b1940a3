"""A harvest rule, as a caller gives it."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .._errors import InputError, suggestion
from .overrides import numbers, pairs, parse_value
from .paths import leaves
from .sections import Gear, Harvest

LIFTED: dict[str, Any] = dict.fromkeys(("upper", "bag", "quota"), math.inf)
LIFTED |= dict.fromkeys(("protected", "season", "reserves"), ())
OF_THE_STOCK = ("stocking", "release_length")  # and so of no fleet
_OF_TODAY = {"landings"}
RULE_KEYS = (
    *(name for name in Harvest.model_fields if name not in _OF_TODAY | {"max_rate"}),
    *(f"gear.{name}" for name in Gear.model_fields),
    "rate",
    "effort",
    "phase_in",
    *OF_THE_STOCK,
)


def split_key(key: str) -> tuple[str | None, str]:
    """The fleet that a key of a rule is for, if it is for one, and the key itself."""
    *path, name = key.split(".")
    parents = [part for part in path if part not in ("fleets", "harvest")]
    if parents[-1:] == ["gear"]:
        name = f"{parents.pop()}.{name}"
    name = "rate" if name == "max_rate" else name
    if name in _OF_TODAY:
        raise InputError(f"{key} describes today's fishery, and is no rule. Give it in the case.")
    if name in RULE_KEYS and len(parents) > 1:
        raise InputError(
            f"{key}: a key is for one fleet or one species, as in {parents[-1]}.{name}."
        )
    if name not in RULE_KEYS:
        misplaced = f"gear.{name}" in RULE_KEYS
        hint = f"Did you mean gear.{name}?" if misplaced else suggestion(name, RULE_KEYS)
        raise InputError(f"{key!r} is not known in a rule. {hint}")
    if parents and name in OF_THE_STOCK:
        raise InputError(f"{key}: {name} is for the whole stock, and not for one fleet.")
    return (parents[0] if parents else None), name


def joined_key(fleet: str | None, name: str) -> str:
    return f"{fleet}.{name}" if fleet else name


@dataclass(frozen=True, init=False)
class Rule:
    """What is kept, how hard it is fished and how many are stocked.

    A field left at None takes the case's value. `upper=math.inf`, `protected=()`, `season=()` and
    `bag=math.inf` lift the case's. `season` is two shares of a year, or dates such as "06-15".
    `stocking`, in fish a year, and `release_length` replace the case's from time 0; the starting
    stock stays that of the case. Over `phase_in` years the threshold moves evenly from today's.

    Any other key of `[harvest]` or `[gear]` may be given too, as in `illegal_keep=0` and
    `gear={"l50": 45}`; a gear whose `l50` alone is given keeps its shape. `effort=0.8` multiplies
    every fishing rate. All these hold for every fleet. `anglers={"threshold": 42}` is for the
    fleet of that name, and so is the dotted form, `Rule(**{"anglers.threshold": 42})`.
    """

    threshold: float | None
    upper: float | None
    protected: tuple[float, ...] | None
    rate: float | None
    stocking: float | None
    release_length: float | None
    season: tuple[float | str, ...] | None
    bag: float | None
    phase_in: float | None
    others: tuple[tuple[str, Any], ...]  # each further key, dotted, with its value

    def __init__(
        self,
        *,
        threshold: float | None = None,
        upper: float | None = None,
        protected: tuple[float, ...] | None = None,
        rate: float | None = None,
        stocking: float | None = None,
        release_length: float | None = None,
        season: tuple[float | str, ...] | None = None,
        bag: float | None = None,
        phase_in: float | None = None,
        **keys: Any,
    ) -> None:
        fields = {
            "threshold": threshold,
            "upper": upper,
            "protected": protected,
            "rate": rate,
            "stocking": stocking,
            "release_length": release_length,
            "season": season,
            "bag": bag,
            "phase_in": phase_in,
        }
        others = dict(keys.pop("others", ())) | _dotted(keys)
        for name in fields.keys() & others.keys():
            if fields[name] is not None:
                raise InputError(f"The rule gives {name} twice.")
            fields[name] = others.pop(name)
        for name, value in (fields | {"others": tuple(others.items())}).items():
            object.__setattr__(self, name, value)


def _dotted(keys: Mapping[str, Any]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in leaves(keys):
        if isinstance(value, Rule):
            found |= _dotted({key: keys_of(value)})
        elif value is not None:
            found[joined_key(*split_key(key))] = value
    return found


def keys_of(rule: Rule) -> dict[str, Any]:
    """The keys that a rule gives, dotted."""
    given = {name: value for name, value in vars(rule).items() if value is not None}
    del given["others"]
    return given | dict(rule.others)


def parse_rule(text: str) -> Rule:
    """42, or threshold=42,protected=50:55,season=06-15:12-31,gear.l50=40,anglers.bag=2."""
    parts = _parts(text)
    if sum("=" not in part for part in parts) > 1:
        raise InputError(f"--rule {text} holds several thresholds. Repeat --rule for each.")
    texts = pairs([part if "=" in part else f"threshold={part}" for part in parts], "--rule")
    return Rule(**{key: _value(key, value) for key, value in texts.items()})


def _parts(text: str) -> list[str]:
    """Commas within brackets are a formula's or a table's own."""
    parts = [""]
    for piece in re.split("(,)", text):
        is_open = sum(map(parts[-1].count, "([")) > sum(map(parts[-1].count, ")]"))
        if piece == "," and not is_open:
            parts.append("")
        else:
            parts[-1] += piece
    return parts


def _value(key: str, text: str) -> Any:
    _, name = split_key(key)
    if text.lower() == "none" and name in LIFTED:
        return LIFTED[name]
    if name == "season":
        edges = text.split(":")
        return tuple(edge if "-" in edge else numbers(edge, "--rule season")[0] for edge in edges)
    if name == "protected":
        return tuple(numbers(text, "--rule protected", ":"))
    if name == "reserves":
        return parse_value(name, text) if "[" in text else [numbers(text, "--rule reserves", ":")]
    if name == "gear.table":
        return parse_value(name, text) or text
    if name in ("keep_sex", "gear.law", "gear.by", "gear.formula"):
        return text.strip("\"'")
    return numbers(text, f"--rule {key}")[0]
