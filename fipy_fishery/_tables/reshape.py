"""Tables whose classes or years run across the columns, turned to one row for each value."""

import re
from dataclasses import replace

import pandas as pd

from .._errors import InputError
from .asides import each, is_datum
from .body import Body
from .headings import Match, candidates, heading, serving
from .numbers import is_missing, is_year
from .places import believed_headers
from .request import Request
from .sheets import Sheet, tidy
from .vocabulary import NAMES, WORDS, plain

_PREFIX = re.compile(r"^([^\W\d_]+)[_ .]?(?=\d)")
_MOSTLY = 0.7
_SOME = 0.2
_MOST_SIDEWAYS_ROWS = 59
_MOST_AGES_OF_LENGTHS = 14


def upright(sheet: Sheet, request: Request) -> Sheet:
    """Transposed if the wanted names run down the first column, or two bare rows run across."""
    rows = sheet.cells[(sheet.cells != "").sum(axis=1) > 1]
    if not 1 < len(rows) <= _MOST_SIDEWAYS_ROWS:
        return sheet
    rows = rows.loc[:, (rows != "").any()]
    names = [] if each(rows.iloc[:, :1], is_datum).mean() > _MOSTLY else rows.iloc[:, 0].tolist()
    wanted = list(request.columns.items())
    if request.may_be_wide and len(wanted) == 1:
        wanted.append(("number", request.optional.get("number")))
    down = all(serving(names, *one)[0] > Match.DOUBTFUL for one in wanted)
    across = rows.apply(lambda row: serving(row.tolist(), *wanted[-1])[1][-1:] > [0], axis=1)
    bare = len(rows) == 2 and rows.shape[1] > 2 and each(rows, is_datum).all()
    if bare or (down and len(wanted) > 1 and not across.any()):
        sheet.remarks.notes.append("The table runs across, so its lines are counted by column.")
        return Sheet(sheet.name, tidy(rows.T), sheet.delimiter, sheet.remarks)
    return sheet


def _label(header: str, role: str) -> str:
    """The header as a value of the role, or ''. R puts an X before a name that is a number."""
    if role == "month":
        return header if plain(header)[:3] in WORDS["words"]["months"] and len(header) < 10 else ""
    prefix = _PREFIX.match(header)
    is_own = prefix and plain(prefix[1]) in {"x", role[0], *NAMES[role]}
    label = _PREFIX.sub("", header) if is_own else header
    is_value = is_datum(label) and not is_missing(label)
    return label if is_value and is_year(label) == (role == "year") else ""


def lengthened(body: Body, request: Request) -> Body:
    """Headers that are classes, years or months become a column, and their cells another."""
    sizes = dict(request.columns)
    amount = "number"
    amount_name = request.optional.get("number")
    if request.key is not None:  # a case's table has a size and an amount
        amount, amount_name = sizes.popitem()
    lacking = [
        role
        for role, name in sizes.items()
        if serving(believed_headers(body, role), role, name)[0] <= Match.DOUBTFUL
    ]
    headers = list(body.headers)
    if not headers[0] and lacking:  # an empty corner: one of the two runs down, the other across
        has_years = each(body.cells[[0]], is_year).all()
        headers[0] = "year" if has_years else lacking.pop() if _has_labels(body, "year") else "row"
    if body.is_headless or len(lacking) > 1 or any(sizes[role] for role in lacking):
        return body
    if not lacking and (len(sizes) > 1 or serving(headers, amount, amount_name)[0]):
        return body
    roles = lacking or [role for role in ("year", "month") if role not in sizes]
    if (across := next((role for role in roles if _has_labels(body, role)), None)) is None:
        return body
    labels = {i: label for i, header in enumerate(headers) if (label := _label(header, across))}
    totals = [i for i in candidates(headers, amount)[1] if i not in labels]
    kept = [i for i in range(len(headers)) if i not in labels and i not in totals]
    later = [i for i in kept if i > min(labels) and each(body.cells[[i]], is_datum).mean() > 0.5]
    kept = [i for i in kept if i not in later or plain(headers[i]) not in ("total", "sum")]
    if across == "month" and (odd := [headers[i] for i in later if i in kept]):
        raise InputError(f"{body.label}: is {odd[0]!r} a month? Write it in English, or delete it.")
    frames = [
        body.cells[kept].assign(across=label, amount=body.cells[i]) for i, label in labels.items()
    ]
    cells = pd.concat(frames).astype(object).sort_index(kind="stable")
    cells.columns = pd.RangeIndex(cells.shape[1])
    scaled = [headers[i] for i in totals if heading(headers[i], amount).multiple != 1]
    amount_name = amount_name or next(iter(scaled), "count" if request.key is None else amount)
    body.remarks.notes.append(f"{body.name}: took the column names as values of {across}.")
    return replace(body, headers=[*(headers[i] for i in kept), across, amount_name], cells=cells)


def _has_labels(body: Body, role: str) -> bool:
    labels = [label for header in body.headers if (label := _label(header, role))]
    # L1, L2 and L3 are lengths at those ages, and not classes of length.
    is_numbering = (
        role == "length" and labels[:3] == ["1", "2", "3"] and len(labels) <= _MOST_AGES_OF_LENGTHS
    )
    return len(labels) > {"year": 0, "month": 2}.get(role, 1) and not is_numbering


def stacked_years(body: Body) -> Body | None:
    """Single lengths in a column for each year, under a header that holds only the years."""
    labels = [_label(header, "year") for header in body.headers]
    rows = body.cells
    if body.is_headless and len(rows) > 1:
        labels = list(rows.iloc[0])
        rows = rows.iloc[1:]
    if not all(map(is_year, labels)) or each(rows.iloc[:200], is_year).mean() > _SOME:
        return None
    frames = [
        pd.DataFrame({0: label, 1: rows[place]})[rows[place] != ""]
        for place, label in enumerate(labels)
    ]
    body.remarks.notes.append(f"{body.name}: took each column as the single lengths of one year.")
    return replace(body, headers=["year", "length"], cells=pd.concat(frames).astype(object))
