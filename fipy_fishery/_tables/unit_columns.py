"""Columns that hold the unit of another. Their one value qualifies that column's header."""

import re
from collections.abc import Mapping

from .._errors import InputError
from .body import Body
from .headings import COUNTED, heading
from .numbers import is_missing, text_of
from .request import Request
from .vocabulary import NAMES, WORDS, meaning, plain

_MEASURES = ("age", "length", "weight", "price", "selectivity", *COUNTED)


def roles_served(header: str) -> tuple[str, ...]:
    """The roles whose unit the column may hold: none for 'Depth unit', all for a bare 'Unit'."""
    name = plain(header)
    if role := meaning("unit_columns", name):
        return (role,)
    for word in sorted(WORDS["words"]["unit"], key=len, reverse=True):
        rest = re.fullmatch(rf"{word}(?:of|de)?(.*)|(.*){word}", name)
        if rest:
            measure = rest[1] or rest[2]
            return tuple(role for role in _MEASURES if not measure or measure in NAMES[role])
    return ()


def units_in(body: Body, place: int) -> list[str]:
    """The different units of a column, with ICES's codes spelt out."""
    texts = [text_of(cell) for cell in body.cells[place].unique() if cell != ""]
    if plain(body.headers[place]) in WORDS["words"]["coded"]:
        texts = [meaning("length_codes", text) or text for text in texts]
    factor = plain(body.headers[place]) in WORDS["unit_columns"]["number"]
    units = {text.casefold(): text for text in texts if not is_missing(text)}
    return [] if factor and set(units) <= {"1", "1.0"} else list(units.values())


def qualified_headers(body: Body, places: Mapping[str, int], request: Request) -> dict[str, str]:
    headers = {role: body.headers[place] for role, place in places.items()}
    for place, header in enumerate(body.headers):
        roles = [role for role in roles_served(header) if role in places]
        if roles and place not in places.values() and len(units := units_in(body, place)) == 1:
            if roles_served(header) == _MEASURES:
                roles = _roles_of_bare_unit(body, units[0], roles, headers, request)
            headers |= {role: f"{headers[role]} ({units[0]})" for role in roles}
    return headers


def _declares(text: str, role: str) -> bool:
    found = heading(text, role)
    return bool(found.unit or found.currency or found.multiple != 1)


def _roles_of_bare_unit(
    body: Body, unit: str, roles: list[str], headers: dict[str, str], request: Request
) -> list[str]:
    def fits(role: str) -> bool:
        return not heading(f"({unit})", role).unknown

    undeclared = [r for r in roles if not (request.units.get(r) or _declares(headers[r], r))]
    fitting = [role for role in undeclared if fits(role) and _declares(f"({unit})", role)]
    present = [r for r in _MEASURES if any(heading(h, r).match for h in body.headers)]
    if len(fitting) > 1 or (undeclared and not any(map(fits, [*roles, *present]))):
        options = " or ".join(request.option(f"{role}_unit") for role in fitting or undeclared)
        raise InputError(
            f"{body.label}: the unit {unit!r} in the column of units is not understood, or could "
            f"be that of several columns. Give each column's unit with {options}."
        )
    return fitting
