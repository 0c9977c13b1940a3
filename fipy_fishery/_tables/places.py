"""Which column serves each role. A name proposes one, and its values must bear it out."""

from .._errors import InputError
from .asides import is_datum
from .body import Body
from .headings import heading, mentions, serving
from .numbers import is_missing, to_year
from .request import Request
from .unused import group_of
from .vocabulary import plain

NO_COLUMN = "none"
_SAMPLED_ROWS = 200


def places_of(body: Body, whole: Body, request: Request) -> dict[str, int]:
    """`whole` is the table before any rows were chosen."""
    places = {role: _place(body, role, name, request) for role, name in request.columns.items()}
    for role, chosen in request.optional.items():
        if chosen is not None and chosen.lower() != NO_COLUMN:
            places[role] = _place(whole, role, chosen, request)
        elif chosen is None and role in ("year", "lag"):  # the fits find the others by their values
            places |= _usual_place(whole, role, places, request)
    if len(set(places.values())) < len(places):
        raise InputError(f"{body.label}: one column cannot serve as {' and '.join(places)}.")
    return places


def believed_headers(body: Body, role: str) -> list[str]:
    """Blank for a column that holds no numbers, or that holds the longitude beside a latitude."""
    sample = body.cells.iloc[:_SAMPLED_ROWS]
    names = [plain(header) for header in body.headers]
    headers = [
        header if any(is_datum(cell) and not is_missing(cell) for cell in sample[place]) else ""
        for place, header in enumerate(body.headers)
    ]
    for place in (p for p, name in enumerate(names) if name == "lat" or name.startswith("latitud")):
        beside = [p for p in (place + 1, place - 1) if 0 <= p < len(names)]
        for other in [p for p in beside if names[p].startswith("lon")][:1]:
            headers[other] = headers[other] if heading(headers[other], role).unit else ""
    return headers


def _serving(body: Body, role: str, chosen: str | None, request: Request) -> list[int]:
    if chosen is not None:
        return serving(body.headers, role, chosen)[1]
    headers = body.headers if role in request.meanings else believed_headers(body, role)
    if found := serving(headers, role, None)[1]:
        return found
    # A column of a usual name that holds only words is read, so that the error can quote one.
    sample = body.cells.iloc[:_SAMPLED_ROWS]
    worded = [p for p in serving(body.headers, role, None)[1] if not any(map(is_datum, sample[p]))]
    return worded or [place for place, header in enumerate(headers) if mentions(header, role)]


def _place(body: Body, role: str, chosen: str | None, request: Request) -> int:
    found = _serving(body, role, chosen, request)
    option = request.option(role)
    if not found and body.is_headless:
        raise InputError(
            f"{body.label}: the header is missing. Add a first row that names the columns, or "
            f"give the number of the {role} column with {option}."
        )
    if not found:
        wanted = f"named {chosen!r}" if chosen else f"recognised as {role}"
        raise InputError(
            f"{body.label}: no column {wanted} among {body.listing()}. Name it with {option}."
        )
    # A date beside its year, or a column given twice, leaves nothing to ask.
    key = to_year if role == "year" else str
    if len(found) > 1 and len({tuple(map(key, body.cells[place])) for place in found}) > 1:
        raise InputError(
            f"{body.label}: columns {' and '.join(repr(body.headers[p]) for p in found)} could "
            f"each be the {role}. Choose one with {option}, renaming it if they are spelt alike."
        )
    return found[0]


def _usual_place(whole: Body, role: str, taken: dict[str, int], request: Request) -> dict[str, int]:
    if serving(whole.headers, role, None)[1]:
        return {role: _place(whole, role, None, request)}
    others = [p for p in range(len(whole.headers)) if p not in taken.values()]
    return next(({role: p} for p in others if group_of(whole, p) == role), {})
