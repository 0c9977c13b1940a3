"""What one fleet does: how hard and when it fishes, and which fish it keeps."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from .._case.reserves import Reserves, Stretches
from .._case.seasons import Season
from .._case.sections import Gear
from .._types import Array, Values
from .fleet import Fleet, Practice
from .kinds import Kind
from .recruitment import season_length
from .schedule import Schedule

_BLUR_CUTS = (-6.0, -4.0, -2.5, -1.25, 1.25, 2.5, 4.0, 6.0)  # in standard deviations


class Curbing(NamedTuple):
    """What makes one fleet's effort answer to the stock."""

    bag: int | None
    response: float
    quota: float | None


class FleetRule(NamedTuple):
    """Without a threshold the fleet does not fish."""

    threshold: float | None = None
    upper: float | None = None
    protected: tuple[float, ...] = ()
    rate: float = 0.0
    season: Season | None = None
    displaced: float = 0.0
    bag: int | None = None
    phase_in: float = 0.0  # years in which the threshold moves from that of today
    phase_from: float | None = None
    limit_cv: float = 0.0
    closed_share: float = 0.0
    reserve_count: float = 1.0
    reserves: Stretches = ()
    poaching: float = 0.0
    quota: float | None = None
    response: float = 0.0  # the case's, unless effort is held as it is
    practice: Practice | None = None  # None: as in the case
    # The share that is legal by time and length, in place of the limits.
    schedule: Schedule | None = None

    @property
    def fishing_rate(self) -> float:
        return 0.0 if self.threshold is None else self.rate

    @property
    def open_share(self) -> float:
        return season_length(self.season)

    @property
    def yearly_share(self) -> float:
        """The share of a whole year's effort that the season leaves."""
        return self.open_share + self.displaced * (1 - self.open_share)

    @property
    def open_effort(self) -> float:
        """The effort while the season is open, as a multiple of the fishing rate."""
        return self.yearly_share / self.open_share

    @property
    def mean_fishing_rate(self) -> float:
        """The fishing rate over a year, before any bag limit."""
        return self.fishing_rate * self.yearly_share

    @property
    def has_reserves(self) -> bool:
        return self.fishing_rate > 0 and Reserves.of(self).exist

    @property
    def curbing(self) -> Curbing:
        """Over a steady year."""
        return Curbing(self.bag, self.response, self.quota)

    @property
    def open_curbing(self) -> Curbing:
        """The same while the season is open, in which all of a quota is landed."""
        return self.curbing._replace(quota=self.quota and self.quota / self.open_share)

    @property
    def varies(self) -> bool:
        """Whether the lengths that are legal change in time."""
        return self.schedule is not None or self.phase_in > 0

    def at_time(self, time: float) -> "FleetRule":
        if self.threshold is None or self.phase_from is None or time >= self.phase_in:
            return self
        rise = (self.threshold - self.phase_from) * time / self.phase_in
        return self._replace(threshold=float(self.phase_from + rise))

    def limits(self) -> tuple[float, float, float, float]:
        """The lengths at which keeping starts, stops, starts again and ends. Some may coincide."""
        low = math.inf if self.threshold is None else self.threshold
        high = max(low, math.inf if self.upper is None else self.upper)
        if not self.protected:
            return low, high, high, high
        stop, resume = (min(max(edge, low), high) for edge in self.protected)
        return low, stop, resume, high

    def blur_cuts(self) -> list[float]:
        """The further lengths at which quadrature should cut limits that are blurred."""
        limits = filter(math.isfinite, set(self.limits())) if self.limit_cv else ()
        return [limit * (1 + self.limit_cv * cut) for limit in limits for cut in _BLUR_CUTS]

    def legal_share(self, length: Array) -> Values:
        """The share of fish of each length that count as within the limits."""
        low, stop, resume, high = self.limits()
        if not self.limit_cv:
            return ((low <= length) & (length < stop)) | ((resume <= length) & (length < high))
        inside = self._over(low, length) - self._over(high, length)
        if stop < resume:
            inside = inside - self._over(stop, length) + self._over(resume, length)
        return np.clip(inside + 0 * length, 0.0, 1.0)

    def _over(self, limit: float, length: Array) -> Values:
        if limit in (0, math.inf):
            return float(limit == 0)
        return ndtr((length - limit) / (self.limit_cv * limit))

    def as_record(self) -> dict[str, Any]:
        """What a result keeps. A schedule is among its variables."""
        record = {name: value for name, value in self._asdict().items() if name != "schedule"}
        if self.practice:
            gear = self.practice.gear.model_dump(exclude_defaults=True)
            record["practice"] = self.practice._asdict() | {"gear": gear}
        return record

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "FleetRule":
        fields: dict[str, Any] = {
            n: tuple(v) if isinstance(v, list) else v for n, v in record.items() if n in cls._fields
        }
        fields["reserves"] = tuple(map(tuple, record.get("reserves", ())))
        if practice := record.get("practice"):
            fields["practice"] = Practice(
                **practice | {"gear": Gear.model_validate(practice["gear"])}
            )
        return cls(**fields)


class Fisher(NamedTuple):
    """A fleet as a rule leaves it, and that rule."""

    fleet: Fleet
    rule: FleetRule

    def legal_share(self, length: Array, kind: Kind) -> Values:
        legal = self.rule.legal_share(length)
        return legal if self.fleet.kept_sex is None else legal * self.fleet.may_keep(kind)

    def legal_fish(self, length: Array, kind: Kind) -> Array:
        """The share of the fish that its gear meets and that are legal."""
        return self.fleet.gear.at(length, kind) * self.legal_share(length, kind)

    def killed(self, length: Array, kind: Kind) -> Array:
        """The deaths that it causes, as a mean over a steady year and before any bag limit."""
        deadliness = self.fleet.deadliness(self.legal_share(length, kind))
        return self.rule.mean_fishing_rate * deadliness * self.fleet.gear.at(length, kind)
