"""Wild recruits as a function of spawning output, and stocked fish as a function of time."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._case import sections
from .._types import Array, Values
from .crowding import either_side


class RecruitmentLaw(NamedTuple):
    """slope S exp(-cannibalism S) / (1 + saturation S) holds both Beverton-Holt and Ricker."""

    slope: float = 0.0
    saturation: float = 0.0
    cannibalism: float = 0.0
    competition: float = 0.0
    release_survival: float = 1.0
    delay: float = 0.0

    @classmethod
    def of(cls, section: sections.Recruitment) -> "RecruitmentLaw":
        law = cls(0.0, 0.0, 0.0, section.competition, section.release_survival, section.delay)
        if section.slope is None or section.capacity is None:
            return law
        if section.wild == "ricker":
            return law._replace(slope=section.slope, cannibalism=1 / section.capacity)
        return law._replace(slope=section.slope, saturation=1 / section.capacity)


def wild_recruits(law: RecruitmentLaw, spawning: Values) -> Values:
    """The wild recruits a year, as many as there are when the stocked fish join them."""
    recruits = law.slope * spawning / (1 + (1 - law.competition) * law.saturation * spawning)
    return recruits * np.exp(-law.cannibalism * spawning) if law.cannibalism else recruits


def entering(law: RecruitmentLaw, spawning: Values, stocking: Values) -> tuple[Values, Values]:
    """Wild recruits a year, and the share of the stocked fish that become recruits.

    Every solver calls this, and the kernels compile it in.
    """
    wild = wild_recruits(law, spawning)
    survival = 1.0
    if law.competition:
        juveniles = wild + law.release_survival * stocking
        survival = 1 / (1 + law.competition * juveniles * law.saturation / law.slope)
    return survival * wild, survival * law.release_survival


def entering_slopes(law: RecruitmentLaw, spawning: float, stocking: float) -> tuple[Values, Values]:
    """How both rise with spawning output."""
    low, high = either_side(spawning)
    (wild, share) = entering(law, high, stocking)
    (fewer, lesser) = entering(law, low, stocking)
    return (wild - fewer) / (high - low), (share - lesser) / (high - low)


def most_wild_recruits(law: RecruitmentLaw) -> float:
    return law.slope / (law.saturation + math.e * law.cannibalism) if law.slope else 0.0


@dataclass(frozen=True)
class StockingPlan:
    series: Array  # fish in each year from time 0
    usual: float  # fish a year outside the series, and in a steady state
    season: tuple[float, float] | None

    @classmethod
    def of(cls, section: sections.Recruitment) -> "StockingPlan":
        series = np.zeros(0)
        if section.series:
            years, fish = np.transpose(section.series)
            series = np.bincount((years - years[0]).astype(int), fish).astype(float)
        mean = float(series.mean()) if series.size else 0.0
        return cls(series, mean if section.stocking is None else section.stocking, section.season)

    def replaced_by(self, yearly: float | None) -> "StockingPlan":
        return self if yearly is None else StockingPlan(np.zeros(0), yearly, self.season)

    @property
    def varies(self) -> bool:
        return bool(self.series.size or self.season)

    def yearly(self, time: Array) -> Array:
        """The fish stocked in the year of each time."""
        return np.append(self.series, self.usual)[np.minimum(time, self.series.size).astype(int)]

    def rate(self, time: Array) -> Array:
        return self.yearly(time) * in_season(self.season, time) / season_length(self.season)

    def dates(self, horizon: float) -> Array:
        """The times at which the rate of release may change."""
        return np.append(np.arange(self.series.size + 1.0), season_dates(self.season, horizon))


def in_season(season: tuple[float, float] | None, time: Array) -> Array:
    """1 or 0. A season that ends before it starts runs over the new year."""
    start = season[0] if season else 0.0
    return ((time - start) % 1 < season_length(season)).astype(float)


def season_length(season: tuple[float, float] | None) -> float:
    return ((season[1] - season[0]) % 1 or 1.0) if season else 1.0


def season_dates(season: tuple[float, float] | None, horizon: float) -> Array:
    """A season's ends and each new year, in years, so that all years have the same steps."""
    if season is None or season_length(season) == 1:
        return np.zeros(0)
    return np.add.outer(np.arange(math.ceil(horizon)), (0.0, *season)).ravel()
