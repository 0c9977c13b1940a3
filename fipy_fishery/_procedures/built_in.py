"""The procedures that come with the package. Each is made for a case, and called each year."""

import inspect
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._arguments import number
from .._case.fields import MAX_RATE
from .._case.overrides import pairs
from .._case.rule import Rule, joined_key, keys_of, parse_rule
from .._case.schema import Case, fleets_of, length_limits
from .._errors import ConvergenceError, InputError, check_choice, suggestion
from .._fitting.catch_model import CatchModel, Fishing
from .._fitting.steady_lengths import FEWEST_CLASSES, fit_year
from .._laws.bins import middles
from .._laws.completion import in_force
from .._numbers import TRACE
from .._types import Array
from .monitor import length_edges
from .observations import Observations, Procedure

_MOST_EFFORT = 3.0  # times today's, that a procedure may call for
_WIDE_CLASSES = 20  # up to l_inf
_USUAL_SIZE_SLOPE = -0.1  # share of the minimum size, for each unit of the index
# As in DLMtool, the change in effort is a cubic in SPR's excess over its target, within bounds.
_SPR_CUBIC = 0.3
_SPR_LINEAR = 0.05
_SPR_CHANGES = (0.7, 1.3)
# The rfb rule, as ICES gives it.
_RFB_SLOW_K = 0.2
_RFB_MULTIPLIER_IF_SLOW = 0.95
_RFB_MULTIPLIER = 0.9
_RFB_TRIGGER = 1.4  # times the lowest index
_RFB_LC_SHARE = 0.75  # of the mean length at F = M; the rest is l_inf's
_RFB_RECENT_YEARS = 2  # whose index is set against that of the years before
_RFB_EARLIER_YEARS = 3
_RFB_CHANGES = (0.7, 1.2)


@dataclass(frozen=True)
class Fixed:
    rule: Rule

    def __call__(self, seen: Observations) -> Rule:
        return self.rule


class HockeyStick:
    """No fishing up to `limit` of the unfished spawning, and all of `rate` from `trigger`."""

    def __init__(
        self, case: Case, rate: float | None = None, limit: float = 0.1, trigger: float = 0.4
    ) -> None:
        self._full = _at_rate(case, rate)
        self._ends = number("limit", limit, 0, 1), number("trigger", trigger, 0, 1)
        if limit >= trigger:
            raise InputError(f"limit is {limit:g}, but must be below trigger, {trigger:g}.")

    def __call__(self, seen: Observations) -> Rule:
        share = float(np.interp(seen.spawning_left, self._ends, (0.0, 1.0)))
        return Rule(**{key: share * full for key, full in keys_of(self._full).items()})


def _at_rate(case: Case, rate: float | None) -> Rule:
    """No rate means today's effort, whatever rate that comes to in a draw."""
    if rate is None:
        return Rule(effort=1.0)
    rate = number("rate", rate, 0, MAX_RATE)
    if not case.fleets:
        return Rule(rate=rate)
    if not (today := in_force(case).fishing_rate):
        raise InputError("no fleet fishes today, so rate cannot be shared among them.")
    return Rule(effort=rate / today)


class SprRule:
    """Effort moves towards a `target` SPR, as in DLMtool. SPR is fitted to last year's lengths."""

    def __init__(self, case: Case, target: float = 0.4) -> None:
        self._case = case
        self._target = number("target", target, 0.01, 1)

    @cached_property
    def _model(self) -> CatchModel:
        if self._case.fleets:
            raise InputError("It fits the lengths of one fleet, so it cannot take [fleets].")
        return CatchModel(self._case, length_edges(self._case), True, True, "")

    def _fitted_spr(self, seen: Observations) -> float:
        """With too few fish it is on target, so nothing changes."""
        model = self._model
        if np.count_nonzero(seen.counts) < FEWEST_CLASSES:
            return self._target
        l_inf = self._case.growth.l_inf
        start = Fishing(in_force(self._case).fishing_rate, l_inf / 4, l_inf / 2)  # its gear is held
        try:
            return model.spr(
                fit_year(model, seen.counts, middles(seen.length_edges), start).fishing
            )
        except ConvergenceError:
            return self._target
        except InputError:  # the fishing rate runs away
            return 0.0

    def __call__(self, seen: Observations) -> Rule:
        spr = self._fitted_spr(seen) if math.isnan(seen.exact_spr) else seen.exact_spr
        excess = spr / self._target - 1
        change = np.clip(1 + _SPR_CUBIC * excess**3 + _SPR_LINEAR * excess, *_SPR_CHANGES)
        last = keys_of(seen.rules[-1])["effort"] if seen.rules else 1.0
        return Rule(effort=min(float(last * change), _MOST_EFFORT))


class Rfb:
    """ICES's rule for stocks with an index and lengths. It sets a quota every second year."""

    def __init__(
        self,
        case: Case,
        multiplier: float | None = None,
        trigger: float | None = None,
        lc: float | None = None,
    ) -> None:
        self._l_inf = case.growth.l_inf
        self._size = in_force(case).threshold or 0.0
        usual = _RFB_MULTIPLIER_IF_SLOW if case.growth.k < _RFB_SLOW_K else _RFB_MULTIPLIER
        self._multiplier = usual if multiplier is None else number("multiplier", multiplier, 0, 2)
        self._trigger = None if trigger is None else number("trigger", trigger, TRACE)
        self._lc = None if lc is None else number("lc", lc, *length_limits(case))

    def __call__(self, seen: Observations) -> Rule:
        if seen.year % 2 == 0:
            return seen.rules[-1]
        landings = seen.fleet_landings or {"": seen.landings}
        keys = {joined_key(fleet, "quota"): own[-1] for fleet, own in landings.items()}
        if seen.rules:
            keys = {key: keys_of(seen.rules[-1])[key] for key in keys}
        change = self.change(seen.index, *self._lengths(seen))
        quotas: dict[str, Any] = {key: float(last * change) for key, last in keys.items()}
        return Rule(effort=_MOST_EFFORT, **quotas)

    def _first_capture(self, seen: Observations) -> float:
        """Lc starts the first class with half the greatest count. Wide ones are less noisy."""
        width = self._l_inf / _WIDE_CLASSES
        classes = np.floor((middles(seen.length_edges) - self._size) / width).astype(int)
        counts = np.bincount(classes - classes[0], seen.counts)
        return max(self._size + width * (classes[0] + np.argmax(counts >= counts.max() / 2)), 0.0)

    def _lengths(self, seen: Observations) -> tuple[float, float]:
        """Lc, and the mean length from there."""
        counts = seen.counts
        lc = self._first_capture(seen) if self._lc is None else self._lc
        above = counts * np.clip((seen.length_edges[1:] - lc) / np.diff(seen.length_edges), 0, 1)
        if not above.any():
            return lc, self._target_length(lc)
        return lc, float(above @ middles(seen.length_edges) / above.sum())

    def _target_length(self, lc: float) -> float:
        return _RFB_LC_SHARE * lc + (1 - _RFB_LC_SHARE) * self._l_inf

    def change(self, index: Array, lc: float, mean_length: float) -> float:
        """The factor on the last quota."""
        if not index[-1] > 0:
            return 0.0
        earlier = index[:-_RFB_RECENT_YEARS][-_RFB_EARLIER_YEARS:]
        trend = index[-_RFB_RECENT_YEARS:].mean() / earlier.mean()
        safeguard = min(index[-1] / (self._trigger or _RFB_TRIGGER * index.min()), 1.0)
        change = trend * mean_length / self._target_length(lc) * safeguard * self._multiplier
        return float(np.clip(change, *_RFB_CHANGES) if safeguard == 1 else change)


class _SizeLine(NamedTuple):
    size: float  # at an index of 1
    slope: float
    most: float

    def at(self, index: float) -> float:
        return float(np.clip(self.size + self.slope * (index - 1), 0, self.most))


class SizeByStock:
    """The minimum size is `threshold` + `slope` x (index - 1): by default each fleet's own."""

    def __init__(
        self, case: Case, threshold: float | None = None, slope: float | None = None
    ) -> None:
        _, top = length_limits(case)
        self._lines = {}
        for fleet, today in zip(fleets_of(case), in_force(case).fleets, strict=True):
            size = today.threshold or 0.0
            if threshold is not None:
                size = number("threshold", threshold, 0, top)
            own_slope = _USUAL_SIZE_SLOPE * size
            if slope is not None:
                own_slope = number("slope", slope, -math.inf)
            most = min(today.upper or top, top)
            self._lines[joined_key(fleet, "threshold")] = _SizeLine(size, own_slope, most)
        if slope is None and not any(line.slope for line in self._lines.values()):
            raise InputError("a minimum size of 0 would never move. Give threshold or slope.")

    def __call__(self, seen: Observations) -> Rule:
        sizes: dict[str, Any] = {key: line.at(seen.index[-1]) for key, line in self._lines.items()}
        return Rule(**sizes)


BUILT_IN: dict[str, Any] = {
    "hockey-stick": HockeyStick,
    "spr": SprRule,
    "rfb": Rfb,
    "size-by-stock": SizeByStock,
}


def procedure_from(text: str, case: Case) -> Procedure:
    """NAME, or NAME:KEY=VALUE,... The case must be filled."""
    name, _, keys = (part.strip() for part in text.partition(":"))
    check_choice("procedure", name, ("fixed", *BUILT_IN))
    if name == "fixed":
        return Fixed(parse_rule(keys) if keys else Rule())
    _, *known = inspect.signature(BUILT_IN[name]).parameters
    given = pairs(keys.split(",") if keys else [], "--procedure")
    for key in given.keys() - set(known):
        raise InputError(f"The procedure {name} has no key {key!r}. {suggestion(key, known)}")
    try:
        return BUILT_IN[name](case, **{key: _number(key, text) for key, text in given.items()})
    except InputError as error:
        raise InputError(f"For the procedure {name}: {error}") from None


def _number(key: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{key} needs a plain number, such as 0.2; found {text!r}.") from None
