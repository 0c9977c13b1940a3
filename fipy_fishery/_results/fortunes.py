"""What becomes of the stock and the catch under each rule of a comparison."""

import math
from typing import Literal, NamedTuple

import numpy as np
import xarray as xr

SAME_CATCH = 2e-3  # a catch that is lower by less than this share cannot be told from today's
_NO_CATCH = 1e-6  # share of today's
_SAME_SPR = 5e-4


class Fortune(NamedTuple):
    """The course of the catch, beside that under today's rule."""

    kind: Literal["dies out", "ends", "stays lower", "lower later", "recovers later", "recovers"]
    from_year: float = math.nan  # the first of the lower years that last to the horizon


def dies_out(result: xr.Dataset) -> bool:
    return bool(result.get("collapsed", False))


def meets_target(result: xr.Dataset, target: float) -> bool:
    """Whether a steady state, or one rule of a comparison, meets the target SPR."""
    return not dies_out(result) and bool(result["spr"] >= target - _SAME_SPR)


def fortune_of(comparison: xr.Dataset, place: int) -> Fortune:
    today = comparison.isel(rule=0)
    row = comparison.isel(rule=place)
    if dies_out(row):
        return Fortune("dies out")
    if row["yield_rate"] < _NO_CATCH * today["yield_rate"]:
        return Fortune("ends")
    lasts = bool(row["yield_rate"] < (1 - SAME_CATCH) * today["yield_rate"])
    is_lower = (row["yearly_yield"] < (1 - SAME_CATCH) * today["yearly_yield"]).values
    if not is_lower[-1]:
        return Fortune("lower later" if lasts else "recovers")
    last_level_year = int(np.flatnonzero(~is_lower).max(initial=-1)) + 1
    return Fortune("stays lower" if lasts else "recovers later", last_level_year + 1)


def lower_catch_text(comparison: xr.Dataset, place: int) -> str:
    """A few words for the heading "Lower catch"."""
    fortune = fortune_of(comparison, place)
    years = comparison["years_of_lower_catch"].values[place]
    horizon = comparison["year"].values[-1]
    texts = {
        "dies out": "the stock dies out",
        "ends": "the fishery ends",
        "stays lower": f"from year {fortune.from_year:g} on",
        "lower later": f"for good, after year {horizon:g}",
        "recovers later": f"from year {fortune.from_year:g} to past year {horizon:g}",
        "recovers": f"for {years:g} year{'' if years == 1 else 's'}" if years else "never",
    }
    return texts[fortune.kind]
