"""Dotted keys laid over a case's content, and the texts of options that give them."""

import re
import tomllib
from collections.abc import Iterable, Mapping, MutableMapping
from typing import Any

from .._errors import InputError
from .paths import parts_of

_TEXT_KEYS = ("name", "units.length", "units.weight", "units.currency", "space.unit")


def split_pair(pair: str, option: str) -> tuple[str, str]:
    name, equals, text = pair.partition("=")
    if not equals or not name.strip():
        raise InputError(
            f"{option} {pair!r} needs the form "
            f"KEY=VALUE{', or >=, <= or !=' if option == '--where' else ''}."
        )
    return name.strip(), text.strip()


def numbers(text: str, option: str, mark: str = ",") -> list[float]:
    try:
        return [float(part) for part in text.split(mark)]
    except ValueError:
        raise InputError(f"{option} needs numbers parted by '{mark}'; found {text!r}.") from None


def pairs(texts: list[str], option: str) -> dict[str, str]:
    found = dict(split_pair(text, option) for text in texts)
    if len(found) < len(texts):
        raise InputError(f"{option} names the same thing twice: {' '.join(texts)}.")
    return found


def parse_settings(pairs: Iterable[str]) -> dict[str, Any]:
    """KEY=VALUE texts as overrides. Values are TOML; 'none' removes the key."""
    return {name: parse_value(name, text) for name, text in (split_pair(p, "--set") for p in pairs)}


def parse_value(name: str, text: str) -> Any:
    # TOML refuses .5 and 5., which people type.
    padded = (
        text
        if '"' in text or "'" in text
        else re.sub(r"(?<=\d)\.(?!\d)", ".0", re.sub(r"(?<!\w)\.(?=\d)", "0.", text))
    )
    try:
        value = tomllib.loads(f"value = {padded}")["value"]
    except tomllib.TOMLDecodeError:
        value = text
    if name in _TEXT_KEYS or (name.endswith("formula") and text.lower() != "none"):
        return value if text.startswith('"') and isinstance(value, str) else text
    return None if text.lower() == "none" else value


def apply(content: MutableMapping[str, Any], overrides: Mapping[str, Any]) -> None:
    """Set each dotted key in place; None removes it."""
    for name, value in overrides.items():
        *parents, last = parts_of(str(name).replace('"', ""))
        table = content
        for parent in parents:
            if table.get(parent) is None or (
                parent == "objective" and isinstance(table[parent], str)
            ):
                table[parent] = {}
            table = table[parent]
            if not isinstance(table, MutableMapping):
                raise InputError(f"Cannot set {name}: {parent} is a value, not a section.")
        if value is None and last in table:
            del table[last]
        elif value is not None or (type(table) is dict and parents != ["fleets"]):
            # None is kept too, so that a misspelt key is still reported.
            table[last] = _plain(value)


def _plain(value: Any) -> Any:
    """NumPy, pandas and xarray values as Python's own. A Series keeps its index."""
    if hasattr(value, "to_frame"):
        return list(zip(value.index.tolist(), value.tolist(), strict=True))
    if hasattr(value, "dims"):
        value = value.values
    return value.tolist() if hasattr(value, "tolist") else value


def nest_quoted_keys(content: dict[str, Any]) -> None:
    """Let "mortality.rate" = {...} mean the same as mortality.rate = {...}."""
    section = content.get("uncertainty")
    spreads = section.get("parameters") if isinstance(section, dict) else None
    if isinstance(spreads, dict):
        _nest(spreads)


def _nest(table: dict[str, Any]) -> None:
    apply(table, {name: table.pop(name) for name in list(table) if "." in name})
    for inner in table.values():
        if isinstance(inner, dict):
            _nest(inner)
