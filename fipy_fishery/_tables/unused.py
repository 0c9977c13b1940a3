"""The columns that were not asked for, which may still change what the others mean."""

from collections.abc import Collection

from .._errors import InputError
from .body import ANY, BLOCK, Body
from .headings import Heading, Match, heading
from .numbers import Cell, Fault, is_missing, is_year, text_of, to_year
from .request import Request
from .vocabulary import folded, meaning, plain

_GROUPS = ("species", "sex", "year")
_PLURALS = {"species": "species", "sex": "sexes", "year": "years", "unit": "units", BLOCK: "blocks"}


def _different(body: Body, place: int) -> list[Cell]:
    found = body.cells[place].unique().tolist()
    return list({folded(c): c for c in found if c != "" and not isinstance(c, Fault)}.values())


def group_of(body: Body, place: int) -> str | None:
    """What a column tells rows apart by, as its name or its values show."""
    header, values = body.headers[place], _different(body, place)
    if header == BLOCK:
        return BLOCK
    if heading(header, "unit").name or _are_units(values):
        return "unit"
    for group in _GROUPS:
        found = heading(header, group)
        if found.match > Match.NONE or (len(found.name) > 3 and group != "year"):
            return group
    known = [cell for cell in values if not is_missing(cell)]
    return "year" if known and all(map(is_year, known)) else None


def _are_units(values: list[Cell]) -> bool:
    """A lone 'm' or 'g' is more likely a code for a sex or a gear."""
    words = [text_of(cell) for cell in values[:20] if not is_missing(cell)]
    if not any(len(word) > 1 for word in words):
        return False
    return any(all(_declares(word, role) for word in words) for role in ("length", "weight", "age"))


def _declares(text: str, role: str) -> Heading | None:
    found = heading(f"({text})", role)
    says = found.unit or found.currency or found.multiple != 1
    is_kind = role == "length" and meaning("length_kinds", plain(text))
    return found if is_kind or (says and not found.unknown) else None


def declared_beside(body: Body, role: str, used: Collection[int]) -> Heading:
    """What columns of units, each with one value, say of a role."""
    said = Heading()
    for place in set(range(len(body.headers))) - set(used):
        values = _different(body, place)
        if len(values) == 1 and (group_of(body, place) == "unit" or role == "price"):
            found = _declares(text_of(values[0]), role) or Heading()
            said.unit, said.currency = said.unit or found.unit, said.currency or found.currency
            said.length_kind = said.length_kind or found.length_kind
            said.multiple *= found.multiple
    return said


def account_for(body: Body, used: Collection[int], request: Request) -> None:
    """Refuse to pool what changes the meaning, and name whatever else is pooled or left."""
    unused = [p for p, header in enumerate(body.headers) if header and p not in used]
    for place in unused:
        group = group_of(body, place)
        if group and not _is_irrelevant(body.headers[place], group, request):
            # Blocks that only carry one table on, as pages do, pool nothing.
            carry_on = group == BLOCK and body.cells[next(iter(used))].is_unique
            _pool(body, place, group, request, carry_on or group in request.pooled)
    if names := [repr(body.headers[p]) for p in unused if body.headers[p] != BLOCK]:
        more = f" and {len(names) - 12} more" * (len(names) > 12)
        body.remarks.notes.append(f"{body.name}: did not use {', '.join(names[:12])}{more}.")


def _is_irrelevant(header: str, group: str, request: Request) -> bool:
    """The unit of a measure that is not read, or a second date beside the year that is."""
    if group == "unit":
        roles = {role for role in ("length", "weight", "age") if heading(header, role).name}
        return bool(roles) and not roles & set(request.columns)
    return group in request.columns


def _pool(body: Body, place: int, group: str, request: Request, is_fair: bool) -> None:
    header, values = body.headers[place], _different(body, place)
    if group == "year":
        values = sorted({to_year(cell) or 0.0 for cell in values} - {0.0}) or values
    texts = [text_of(cell) for cell in values if group == "unit" or not is_missing(cell)]
    if len(texts) < 2:
        return
    listing = ", ".join(text[:30] for text in texts[:6]) + ", ..." * (len(texts) > 6)
    found = f"{header!r} has {len(texts)} {_PLURALS[group]} ({listing})"
    choice = request.filter(header, texts[-1])
    if not is_fair and place not in body.pooled_by_choice:
        raise InputError(
            f"{body.label}: {found}, which cannot be taken together. Choose one, as with "
            f"{choice}; the value {ANY} pools them all the same."
        )
    # The titles of blocks could say anything, so the user should look.
    titled = group == BLOCK and not all(map(str.isdigit, texts))
    remarks = body.remarks.warnings if titled else body.remarks.notes
    remarks.append(f"{body.name}: {found}, which were pooled. For one alone, use {choice}.")
