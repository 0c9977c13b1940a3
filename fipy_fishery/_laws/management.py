"""What people do: how hard they fish, which fish they keep, and how many they stock."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

from .._arguments import number
from .._case.fields import LARGEST, MAX_RATE
from .._case.filled import filled
from .._case.rule import Rule
from .._case.schema import Case, length_limits
from .._errors import InputError
from .._types import Array, Flags
from .schedule import Schedule


class Management(NamedTuple):
    """A Rule with nothing left to the case. Without a threshold nobody fishes."""

    threshold: float | None = None
    upper: float | None = None
    protected: tuple[float, ...] = ()
    rate: float = 0.0
    stocking: float | None = None  # in place of the case's plan
    release_length: float | None = None
    schedule: Schedule | None = None  # the share kept by time and length, in place of the limits

    @property
    def effort(self) -> float:
        return 0.0 if self.threshold is None else self.rate

    @property
    def varies(self) -> bool:
        return self.schedule is not None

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


def complete(case: Case, rule: Rule | None = None, threshold: float | None = None) -> Management:
    """Fill the rule from the case and check it. `threshold` comes before both."""
    case = filled(case)
    rule, today = Rule() if rule is None else rule, case.harvest
    if not isinstance(rule, Rule):
        raise InputError(f"rule must be a fipy_fishery.Rule; found {rule!r}.")
    given = [t for t in (threshold, rule.threshold, today.threshold) if t is not None]
    entry, top = length_limits(case)
    least = number("threshold", given[0], entry, top) if given else None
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
    )


def _slot(edges: tuple[float, ...]) -> tuple[float, ...]:
    if not isinstance(edges, tuple | list) or len(edges) not in (0, 2):
        raise InputError(f"protected needs two lengths; found {edges!r}.")
    slot = tuple(number("protected", edge) for edge in edges)
    if slot and slot[0] >= slot[1]:
        raise InputError(f"protected is {edges!r}; give the shorter length first.")
    return slot


def without_rate(rule: Rule | None) -> Rule:
    """For a question that varies the fishing rate itself, and so needs none from the case."""
    rule = Rule() if rule is None else rule
    return replace(rule, rate=0.0) if isinstance(rule, Rule) and rule.rate is None else rule
