"""A season, given as shares of the year or as dates."""

import re
from datetime import date
from numbers import Real
from typing import Any

Season = tuple[float, float]
_DAYS = 365
_SHORTEST = 1e-4  # share of a year; under an hour


def season_shares(season: Any) -> Season:
    """A season as shares of the year; both dates are open. Raises ValueError if it is none."""
    if not isinstance(season, tuple | list) or len(season) != 2:
        raise ValueError("needs a start and an end")
    start, end = (_share(edge, is_end) for is_end, edge in enumerate(season))
    if (end - start) % 1 >= _SHORTEST:
        return start, end
    if (start, end) == (0, 1) or isinstance(season[1], str):
        return 0.0, 1.0
    raise ValueError("has no length. A day is about 0.003")


def _share(edge: Any, is_end: int) -> float:
    if isinstance(edge, Real) and not isinstance(edge, bool) and 0 <= float(edge) <= 1:
        return float(edge)
    if isinstance(edge, str) and (found := re.fullmatch(r"\s*(\d\d?)-(\d\d?)\s*", edge)):
        month, day = map(int, found.groups())
        try:
            when = date(2001, month, 28 if (month, day) == (2, 29) else day)
            return (when.timetuple().tm_yday - 1 + is_end) / _DAYS
        except ValueError:
            pass
    raise ValueError('needs shares of a year from 0 to 1, or dates as month-day, such as "06-15"')


def first_and_last_day(season: Season) -> tuple[date, date]:
    """A season's first and last day, in a year that is no leap year."""
    first, last = (
        date.fromordinal(1 + (round(edge * _DAYS) - i) % _DAYS) for i, edge in enumerate(season)
    )
    return first, last


def season_text(season: Season) -> str:
    first, last = first_and_last_day(season)
    return f"{first.day} {first:%B} to {last.day} {last:%B}"
