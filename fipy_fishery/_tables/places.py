"""Which column of a table serves each role."""

import pandas as pd

from .._errors import InputError
from .asides import each, is_datum
from .body import Body
from .counts import NO_COUNT, count_column
from .headings import serving
from .numbers import to_year
from .request import Request
from .unused import group_of


def places_of(
    body: Body, whole: Body, request: Request, optional: dict[str, str | None], may_be_wide: bool
) -> dict[str, int]:
    """`whole` is the table before any rows were chosen."""
    places = {role: _place(body, role, name, request) for role, name in request.columns.items()}
    for role, chosen in optional.items():
        places |= _optional_place(whole, role, chosen, places, request)
    if len(set(places.values())) < len(places):
        raise InputError(f"{body.label}: one column cannot serve as {' and '.join(places)}.")
    if may_be_wide and "number" not in places and optional.get("number") is None:
        _check_no_count_is_missed(body, places, request)
    return places


def _check_no_count_is_missed(body: Body, places: dict[str, int], request: Request) -> None:
    """Classes with a count for each gear would otherwise pass for single fish."""
    rows = body.cells[list(places.values())]
    others = [p for p, header in enumerate(body.headers) if header and p not in places.values()]
    numeric = [
        repr(body.headers[p]) for p in others if each(body.cells[[p]].iloc[:200], is_datum).any()
    ]
    lengths = pd.to_numeric(rows.iloc[:200, 0], errors="coerce").dropna()
    is_even = len(lengths) < 2 or lengths.diff().round(6).value_counts().iloc[0] > 0.7 * len(
        lengths
    )
    if len(rows) < 5000 and not rows.duplicated().any() and is_even:
        raise InputError(
            f"{body.label}: each length comes once, as classes do. Name the column of counts "
            f"with {request.option('number')}"
            + f": one of {', '.join(numeric)}" * bool(numeric)
            + ". Gears differ in what they catch, so fit one at a time."
        )


def is_headless(body: Body) -> bool:
    return body.headers == [str(place + 1) for place in range(len(body.headers))]


def _serving(body: Body, role: str, chosen: str | None) -> list[int]:
    """A column of names, such as one of stocks, gives way to one of numbers."""
    sample = body.cells.iloc[:200]
    numeric = [h if any(map(is_datum, sample[i])) else "" for i, h in enumerate(body.headers)]
    return serving(numeric, role, chosen)[1] or serving(body.headers, role, chosen)[1]


def _place(body: Body, role: str, chosen: str | None, request: Request) -> int:
    found, option = _serving(body, role, chosen), request.option(role)
    if not found and is_headless(body):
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
        names = " and ".join(repr(body.headers[place]) for place in found)
        raise InputError(
            f"{body.label}: columns {names} could each be the {role}. "
            f"Choose one with {option}, renaming it if they are spelt alike."
        )
    return found[0]


def _optional_place(
    whole: Body, role: str, chosen: str | None, taken: dict[str, int], request: Request
) -> dict[str, int]:
    if chosen is not None and chosen.lower() == NO_COUNT:
        return {}
    if role == "number" and chosen is None:
        place = count_column(whole, taken.values(), request)
        for name in request.count_names if place is None else ():
            place = next((p for p in _serving(whole, name, None) if p not in taken.values()), place)
        return {} if place is None else {role: place}
    if chosen is None and not serving(whole.headers, role, None)[1]:
        others = [p for p in range(len(whole.headers)) if p not in taken.values()]
        return next(({role: p} for p in others if group_of(whole, p) == role), {})
    return {role: _place(whole, role, chosen, request)}
