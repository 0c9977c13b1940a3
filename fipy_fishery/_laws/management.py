"""What people do: how hard they fish, which fish they keep, and how many they stock."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

from .._arguments import number
from .._case.fields import LARGEST, MAX_BAG, MAX_HORIZON, MAX_RATE
from .._case.filled import filled
from .._case.rule import Rule
from .._case.schema import Case, length_limits
from .._case.seasons import Season, season_shares
from .._errors import InputError
from .._types import Array, Flags
from .laws import Laws
from .recruitment import season_length
from .schedule import Schedule


class Timing(NamedTuple):
    """The part of a rule that a calendar holds. It is all that a calendar is told."""

    stocking: float | None
    season: Season | None
    open_effort: float  # while the season is open, as a multiple of the fishing rate
    bag: int | None


class Management(NamedTuple):
    """A Rule with nothing left to the case. Without a threshold nobody fishes."""

    threshold: float | None = None
    upper: float | None = None
    protected: tuple[float, ...] = ()
    rate: float = 0.0
    stocking: float | None = None  # in place of the case's plan
    release_length: float | None = None
    season: Season | None = None
    displaced: float = 0.0
    bag: int | None = None
    phase_in: float = 0.0  # years in which the threshold moves from that of today
    phase_from: float | None = None
    schedule: Schedule | None = (
        None  # the share that is legal by time and length, in place of the limits
    )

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
    def mean_fishing_rate(self) -> float:
        """The fishing rate over a year, before any bag limit."""
        return self.fishing_rate * self.yearly_share

    @property
    def timing(self) -> Timing:
        return Timing(self.stocking, self.season, self.yearly_share / self.open_share, self.bag)

    @property
    def varies(self) -> bool:
        """Whether the lengths that are legal change in time."""
        return self.schedule is not None or self.phase_in > 0

    @property
    def settled(self) -> "Management":
        """What holds in the long run."""
        return self._replace(phase_in=0.0, phase_from=None, schedule=None)

    def stocked_at(self, laws: Laws) -> float:
        """The length at which fish are stocked."""
        return laws.release_length if self.release_length is None else self.release_length

    def at_time(self, time: float) -> "Management":
        if self.threshold is None or self.phase_from is None or time >= self.phase_in:
            return self
        return self.at(self.phase_from + (self.threshold - self.phase_from) * time / self.phase_in)

    def limits(self) -> tuple[float, float, float, float]:
        """The lengths at which keeping starts, stops, starts again and ends. Some may coincide."""
        low = math.inf if self.threshold is None else self.threshold
        high = max(low, math.inf if self.upper is None else self.upper)
        if not self.protected:
            return low, high, high, high
        stop, resume = (min(max(edge, low), high) for edge in self.protected)
        return low, stop, resume, high

    def is_legal(self, length: Array) -> Flags:
        low, stop, resume, high = self.limits()
        return ((low <= length) & (length < stop)) | ((resume <= length) & (length < high))

    def at(self, threshold: float) -> "Management":
        return self._replace(threshold=float(threshold))

    def as_record(self) -> dict[str, Any]:
        """What a result keeps. A schedule is among its variables."""
        return {name: value for name, value in self._asdict().items() if name != "schedule"}

    def as_rule(self) -> Rule:
        """One that leaves nothing to the case's own rule."""
        lifted: dict[str, Any] = {"upper": math.inf, "season": (), "bag": math.inf}
        given = {name: getattr(self, name) for name in Rule.__dataclass_fields__}
        return Rule(**given | {name: none for name, none in lifted.items() if given[name] is None})


def complete(case: Case, rule: Rule | None = None, threshold: float | None = None) -> Management:
    """Fill the rule from the case and check it. `threshold` comes before both."""
    case = filled(case)
    rule = Rule() if rule is None else rule
    today = case.harvest
    if not isinstance(rule, Rule):
        raise InputError(f"rule must be a fipy_fishery.Rule; found {rule!r}.")
    given = [t for t in (threshold, rule.threshold, today.threshold) if t is not None]
    entry, top = length_limits(case)
    least = number("threshold", given[0], 0, top) if given else None
    upper = today.upper if rule.upper is None else rule.upper
    if upper is not None:
        upper = None if upper == math.inf else number("upper", upper, entry)
    if upper is not None and least is not None and least > upper:
        raise InputError(f"threshold {least:g} is above the upper limit {upper:g}. Lower it.")
    if least is not None and rule.rate is None and today.max_rate is None:
        raise InputError(
            "This question needs a fishing rate. Set harvest.max_rate or harvest.annual, or "
            "estimate it from a sample with `fit lengths`."
        )
    return Management(
        least,
        upper,
        _slot((today.protected or ()) if rule.protected is None else rule.protected),
        (today.max_rate or 0.0) if rule.rate is None else number("rate", rule.rate, 0, MAX_RATE),
        None if rule.stocking is None else number("stocking", rule.stocking, 0, LARGEST),
        None
        if rule.release_length is None
        else number("release_length", rule.release_length, entry, top),
        _season(today.season if rule.season is None else rule.season),
        today.displaced,
        _bag(case, today.bag if rule.bag is None else rule.bag),
        *_phase_in(case, rule.phase_in),
    )


def _season(season: Any) -> Season | None:
    try:
        shares = season_shares(season) if season else None
    except ValueError as error:
        raise InputError(f"season is {season!r} but {error}.") from None
    return shares if season_length(shares) < 1 else None


def _bag(case: Case, bag: float | None) -> int | None:
    if bag is None or bag == math.inf:
        return None
    if number("bag", bag, 1, MAX_BAG) % 1:
        raise InputError(f"bag is {bag:g}, but must be a whole number of fish.")
    for name, value in (
        ("anglers.catch_per_trip", case.anglers.catch_per_trip),
        ("harvest.threshold", case.harvest.threshold),
    ):
        if value is None:
            raise InputError(
                f"A bag limit needs {name}: it acts on what a trip brings under today's rule. "
                "Add it."
            )
    return int(bag)


def _phase_in(case: Case, years: float | None) -> tuple[float, float | None]:
    if years is None or not number("phase_in", years, 0, MAX_HORIZON):
        return 0.0, None
    if case.harvest.threshold is None:
        raise InputError("phase_in moves the threshold from today's. Set harvest.threshold.")
    return float(years), case.harvest.threshold


def _slot(edges: tuple[float, ...]) -> tuple[float, ...]:
    if not isinstance(edges, tuple | list) or len(edges) not in (0, 2):
        raise InputError(f"protected needs two lengths; found {edges!r}.")
    slot = tuple(number("protected", edge) for edge in edges)
    if slot and slot[0] >= slot[1]:
        raise InputError(f"protected is {edges!r}; give the shorter length first.")
    return slot


def without_rate(rule: Rule | None) -> Rule:
    """The rule for a question that varies the fishing rate, and so needs none from the case."""
    rule = Rule() if rule is None else rule
    return replace(rule, rate=0.0) if isinstance(rule, Rule) and rule.rate is None else rule
