"""Tables whose classes or years run across the columns, turned to one row for each value."""

import re
from dataclasses import replace

import pandas as pd

from .asides import each, is_datum
from .body import Body
from .headings import Match, candidates, heading, serving
from .numbers import is_missing, is_year
from .request import Request
from .sheets import Sheet, tidy

_PREFIX = re.compile(r"^(X|L|TL|FL|Y)[_ .]?(?=\d)")  # R puts an X before a name that is a number


def upright(sheet: Sheet, request: Request) -> Sheet:
    """Transposed if the wanted names run down the first column, or two bare rows run across."""
    rows = sheet.cells[(sheet.cells != "").sum(axis=1) > 1]
    if not 1 < len(rows) < 60:
        return sheet
    rows = rows.loc[:, (rows != "").any()]
    names = rows.iloc[:, 0].tolist()
    down = all(serving(names, *wanted)[0] > Match.DOUBTFUL for wanted in request.columns.items())
    across = rows.apply(lambda row: serving(row.tolist(), *_last(request))[1][-1:] > [0], axis=1)
    bare = len(rows) == 2 and rows.shape[1] > 2 and each(rows, is_datum).all()
    if bare or (down and len(request.columns) > 1 and not across.any()):
        sheet.remarks.notes.append("The table runs across, so its lines are counted by column.")
        return Sheet(sheet.name, tidy(rows.T), sheet.delimiter, sheet.remarks)
    return sheet


def _last(request: Request) -> tuple[str, str | None]:
    return list(request.columns.items())[-1]


def lengthened(body: Body, request: Request, amounts: str | None = None) -> Body:
    """Headers that are years or classes become a column, and the cells under them another.

    Only where the second role is an amount for each value of the first.
    """
    (size, size_name), (amount, amount_name) = request.columns.items()
    labels = {i: _PREFIX.sub("", h) for i, h in enumerate(body.headers)}
    labels = {i: label for i, label in labels.items() if is_datum(label) and not is_missing(label)}
    has_size = serving(body.headers, size, size_name)[0] > Match.DOUBTFUL
    by_year = all(map(is_year, labels.values()))
    if has_size:
        wide = by_year and size != "year" and not serving(body.headers, amount, amount_name)[0]
    else:
        wide = len(labels) > 1 and by_year == (size == "year")
    if not (labels and wide) or (size_name and not has_size):
        return body
    totals = candidates(body.headers, amount)[1]
    kept = [i for i in range(len(body.headers)) if i not in labels and i not in totals]
    frames = [
        body.cells[kept].assign(across=label, amount=body.cells[i]) for i, label in labels.items()
    ]
    cells = pd.concat(frames).astype(object).sort_index(kind="stable")
    cells.columns = pd.RangeIndex(cells.shape[1])
    scaled = [body.headers[i] for i in totals if heading(body.headers[i], amount).multiple != 1]
    amount_name = amount_name or next(iter(scaled), None)
    headers = [
        *(body.headers[i] for i in kept),
        "year" if by_year else size,
        amount_name or amounts or amount,
    ]
    body.remarks.notes.append(f"{body.name}: took the column names as values of {headers[-2]}.")
    return replace(body, headers=headers, cells=cells)


def stacked_years(body: Body) -> Body | None:
    """Single lengths in a column for each year, under a header that holds only the years."""
    labels, rows = [_PREFIX.sub("", header) for header in body.headers], body.cells
    if labels == [str(place + 1) for place in range(len(labels))] and len(rows) > 1:
        labels, rows = list(rows.iloc[0]), rows.iloc[1:]
    if not all(map(is_year, labels)) or each(rows.iloc[:200], is_year).mean() > 0.2:
        return None
    frames = [
        pd.DataFrame({0: label, 1: rows[place]})[rows[place] != ""]
        for place, label in enumerate(labels)
    ]
    body.remarks.notes.append(f"{body.name}: took each column as the single lengths of one year.")
    return replace(body, headers=["year", "length"], cells=pd.concat(frames).astype(object))
