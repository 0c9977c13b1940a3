"""How long each tagged fish was at liberty: from a duration, from two times, or from two dates."""

import re
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

from .._errors import InputError
from .._tables.body import Body
from .._tables.headings import Match, named, serving
from .._tables.numbers import Cell, is_missing
from .._tables.places import NO_COLUMN
from .._tables.reader import Table
from .._tables.request import Request
from .._tables.units import factor
from .._types import Array
from . import evidence
from .readings import Doubt, with_column

_DATE = re.compile(r"\d{1,4}[-/. ](\d\d?|[^\W\d]{3,9})[-/. ]\d{1,4}([T ].*)?")
_DAYS_A_YEAR = 365.25
_FEW_ROWS = 0.1  # share that may be recaptures on the day of tagging, or slips
_NEGLIGIBLE_TIME = 0.01  # share of the time at liberty
_AS_GOOD = 1.03  # times the sum of squares
# Median years at liberty.
_LONGEST_LIKELY = 3.0
_LONGEST = 15.0


def with_dates(whole: Body, request: Request) -> Request:
    """The request, reading the times as dates if the sheet has them so."""
    dated = [place for place in whole.cells if _holds_dates(whole.cells[place])]
    given = [request.named[role] for role in ("first_time", "time")]
    chosen = [place for name in given if name for place in named(whole.headers, name)]
    has_duration = serving(whole.headers, "time", None)[0] > Match.DOUBTFUL
    if not set(chosen) <= set(dated) or (has_duration and not chosen):
        return request
    dated = chosen if len(chosen) == 2 else dated
    if len(dated) != 2:
        if chosen:
            raise InputError(
                f"{whole.label}: dates need two columns. Name that of tagging with --first-time, "
                "and that of recapture with --time."
            )
        return request
    years = _in_years(whole, dated)
    first, second = sorted(dated, key=lambda place: whole.cells[place].map(years).mean())
    if not chosen and whole.cells[second].nunique() == 1:
        raise InputError(
            f"{whole.label}: {whole.headers[second]!r} is the same date in every row. If all fish "
            "were recaptured on it, name it with --time, and that of tagging with --first-time."
        )
    return replace(
        request,
        columns={**request.columns, "time": whole.headers[second]},
        optional={"first_time": whole.headers[first]},
        meanings=dict.fromkeys(("time", "first_time"), years.__getitem__),
    )


def _holds_dates(cells: pd.Series) -> bool:
    filled = [cell for cell in cells.unique() if not is_missing(cell)]
    return sum(bool(_DATE.fullmatch(str(cell))) for cell in filled) > len(filled) / 2


def _in_years(whole: Body, places: list[int]) -> dict[Cell, float]:
    """Whether the day or the month comes first is settled by all the dates together."""
    cells = pd.Series(pd.unique(whole.cells[places].to_numpy().ravel()))
    cells = cells[~cells.map(is_missing)]
    texts = cells.map(str).str.replace(r"[T ]\d\d?:.*", "", regex=True)
    texts = texts.str.replace(r"[/. ]", "-", regex=True)
    forms = ("%Y-%m-%d", "%d-%m-%Y", "%m-%d-%Y", "%d-%b-%Y", "%d-%B-%Y")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        readings = [pd.to_datetime(texts, format=form, errors="coerce") for form in forms]
        readings += [
            pd.to_datetime(texts, format=f.replace("Y", "y"), errors="coerce") for f in forms[1:]
        ]
    whole_readings = [dates for dates in readings if dates.notna().all()]
    if not whole_readings:
        odd = cells[max(readings, key=pd.Series.count).isna()].iloc[0]
        raise InputError(f"{whole.label}: {odd!r} is not a date like the others. Correct it.")
    if any(not dates.equals(whole_readings[0]) for dates in whole_readings):
        raise InputError(
            f"{whole.label}: the dates do not show whether the day or the month comes first. "
            "Write them as year-month-day, such as 2021-03-04."
        )
    days = (whole_readings[0] - whole_readings[0].min()).dt.days
    return dict(zip(cells, 1 + days / _DAYS_A_YEAR, strict=True))


def earlier_times(table: Table, request: Request) -> list[Doubt]:
    """A column that is below the time in every row may be the time of tagging."""
    is_duration = "liberty" in table.columns["time"].header.lower()
    if request.optional["first_time"] is not None or is_duration:
        return []
    times = table.values["time"].to_numpy()
    rivals: dict[str, Request] = {}
    for place, header in table.spare().items():
        values = evidence.numbers_in(table.cells(place))
        if values is None or evidence.describes_the_fish(header) or not np.nanmax(values):
            continue
        is_mostly_below = np.nanmean(values >= times) <= _FEW_ROWS
        if not is_mostly_below or np.nanmean(values) < _NEGLIGIBLE_TIME * np.nanmean(times):
            continue
        is_named_alike = header[:-1] == table.columns["time"].header[:-1]
        if is_named_alike or _misfit(table, times - values) < _AS_GOOD * _misfit(table, times):
            rivals |= dict([with_column(request, "first_time", header)])
    why = f"{table.columns['time'].header!r} may be the time of recapture, not that at liberty."
    return [Doubt(why, with_column(request, "first_time", NO_COLUMN)[0], rivals)] if rivals else []


def _misfit(table: Table, times: Array) -> float:
    """The least sum of squares of von Bertalanffy increments over these times, roughly."""
    rows = table.values.assign(time=np.maximum(times, 0.0))
    rows = rows[np.isfinite(rows[["tagged", "recaptured", "time"]]).all(axis=1)]
    if not rows["time"].any():
        return np.inf
    rates = np.geomspace(0.01, 10, 200)[:, None] / rows["time"].mean()
    grown = -np.expm1(-rates * rows["time"].to_numpy())
    gain = rows["recaptured"].to_numpy() - rows["tagged"].to_numpy() * (1 - grown)
    l_inf = (gain * grown).sum(1) / (grown**2).sum(1)
    return float(((gain - l_inf[:, None] * grown) ** 2).sum(1).min())


def with_years_at_liberty(table: Table) -> Table:
    times = table.values["time"]
    unit = table.unit("time")
    if "first_time" in table.columns:
        times = times - table.values["first_time"]
    if unit is None and not _holds_dates(table.cells(table.columns["time"].place)):
        text = f"{table.name}: the time at liberty is about {times.median():.2g}"
        cure = "If that is not years, say so with --time-unit."
        if times.median() > _LONGEST:
            raise InputError(f"{text}. {cure} If it is a year of recapture, give --first-time.")
        remarks = table.said.warnings if times.median() > _LONGEST_LIKELY else table.said.notes
        remarks.append(f"{text} years. {cure}")
    years = times * factor("time", unit or "year", "year")
    return replace(table, values=table.values.assign(time=years))
