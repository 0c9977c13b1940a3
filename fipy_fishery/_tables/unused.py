"""The columns that were not asked for, which may still change what the others mean."""

from collections.abc import Collection, Mapping

from .._errors import InputError, listed
from .asides import each, is_datum
from .body import ANY, BLOCK, Body
from .headings import Match, heading
from .numbers import Cell, Fault, is_missing, is_number, is_year, text_of, to_year
from .request import Request
from .unit_columns import roles_served, units_in
from .units import SIZES
from .vocabulary import COMMON_ROLES, folded, meaning, plain

_GROUPS = ("species", "sex", "year", "gear")
_PLURALS = {"species": "species", "sex": "sexes"}


def _different(body: Body, place: int) -> list[Cell]:
    found = body.cells[place].unique().tolist()
    return list({folded(c): c for c in found if c != "" and not isinstance(c, Fault)}.values())


def group_of(body: Body, place: int) -> str | None:
    """What a column tells rows apart by, as its name or its values show."""
    header = body.headers[place]
    if header == BLOCK:
        return BLOCK
    named = [group for group in _GROUPS if heading(header, group).match > Match.DOUBTFUL]
    if named and not (plain(header) == "stock" and each(body.cells[[place]], is_number).any()):
        return named[0]
    values = [cell for cell in _different(body, place) if not is_missing(cell)]
    is_measure = any(heading(header, role).name for role in COMMON_ROLES if role != "year")
    return "year" if values and not is_measure and all(map(is_year, values)) else None


def _mixed_units(body: Body, place: int, roles: Collection[str]) -> list[str]:
    """The units in a column that is named for them, or holds only units or kinds of length."""
    served = set(roles_served(body.headers[place]))
    if served:
        return units_in(body, place) if served & set(roles) else []
    words = [text_of(cell) for cell in _different(body, place)[:20] if not is_missing(cell)]
    are_units = any(set(words) <= set(SIZES.get(role, ())) for role in roles)
    are_kinds = "length" in roles and all(meaning("length_kinds", plain(w)) for w in words)
    return words if are_units or are_kinds else []


def account_for(body: Body, used: Mapping[str, int], request: Request) -> None:
    """Refuse to pool what changes the meaning, and name whatever else is pooled."""
    unused = [p for p, header in enumerate(body.headers) if header and p not in used.values()]
    for place in unused:
        _pool(body, place, "unit", _mixed_units(body, place, used), request, is_fair=False)
        if (group := group_of(body, place)) and group not in used:
            # Blocks that only carry one table on, as pages do, pool nothing.
            carry_on = group == BLOCK and body.cells[next(iter(used.values()))].is_unique
            is_fair = carry_on or group in request.pooled
            _pool(body, place, group, _members(body, place, group), request, is_fair)
    _doubt_asides(body, list(used.values()))


def _doubt_asides(body: Body, used: list[int]) -> None:
    """A row that was taken for a total, yet has every value, may be data with an unlucky label."""
    whole = body.summaries.index[
        each(body.summaries.reindex(columns=used, fill_value=""), _is_value).all(1)
    ]
    if whole.size:
        body.remarks.warnings.append(
            f"{body.name}: left out line {listed(whole)} as totals or "
            "statistics, by their labels. If they are data, change those labels."
        )


def _is_value(cell: Cell) -> bool:
    return is_datum(cell) and not is_missing(cell)


def _members(body: Body, place: int, group: str) -> list[str]:
    values = [cell for cell in _different(body, place) if not is_missing(cell)]
    if group == "year":
        values = sorted({to_year(cell) or 0.0 for cell in values} - {0.0})
    return list(map(text_of, values))


def _pool(
    body: Body, place: int, group: str, texts: list[str], request: Request, is_fair: bool
) -> None:
    header = body.headers[place]
    if len(texts) < 2:
        return
    kind = _PLURALS.get(group, f"{group}s")
    listing = listed((text[:30] for text in texts), 6)
    found = f"{header!r} has {len(texts)} {kind} ({listing})"
    choice = request.filter(
        header, texts[-1] if group != "unit" else text_of(body.cells[place].iloc[0])
    )
    if not is_fair and place not in body.settled:
        raise InputError(
            f"{body.label}: {found}, which cannot be taken together. Choose one, as with "
            f"{choice}; the value {ANY} pools them all the same."
        )
    body.remarks.pooled.add(group)
    titled = group == BLOCK and not all(map(str.isdigit, texts))  # titles could say anything
    remarks = body.remarks.warnings if titled else body.remarks.notes
    remarks.append(f"{body.name}: {found}, which were pooled. For one alone, use {choice}.")
