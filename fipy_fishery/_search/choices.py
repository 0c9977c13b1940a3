"""The keys that a search may choose, and the range of each."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import numpy as np

from .._arguments import count, number
from .._case.fields import LARGEST, MAX_BAG, MAX_RATE
from .._case.rule import Rule, joined_key, keys_of, split_key
from .._case.schema import length_limits
from .._errors import InputError
from .._laws.completion import applied, check, complete, index_of, without_rate
from .._laws.fleet_rule import FleetRule
from .._laws.management import Management
from .._problem.problem import Problem
from .._types import Array
from .levers import MOST_CLOSED
from .thresholds import open_rule

Bounds = tuple[float, float]
MOST_KEYS = 5
_MOST_OPTIONS = 60
_LATEST_RELEASE = 0.95  # share of the slowest fish's growth
_NARROWEST_GEAR = 1e-3  # from one of its lengths to the next, as a share of l_inf
_USUAL_COUNTS = (1.0, 6.0)
_SHARES = ("release_mortality", "voluntary_release", "illegal_keep", "displaced", "poaching")
_GEAR_LENGTHS = ("gear.l50", "gear.l95", "gear.falling_l95", "gear.falling_l50")
LENGTHS = ("threshold", "upper", *_GEAR_LENGTHS)
# Each key's widest bounds, where they do not depend on the case.
_WIDEST = dict.fromkeys(_SHARES, (0.0, 1.0)) | {
    "rate": (0.0, MAX_RATE),
    "effort": (0.0, MAX_RATE),
    "annual": (0.0, 0.999),
    "stocking": (0.0, LARGEST),
    "quota": (0.0, LARGEST),
    "limit_cv": (0.0, 0.5),
    "gear.power": (1.0, 100.0),
    "bag": (1.0, MAX_BAG),
    "closed_share": (0.0, 0.999),
    "reserve_count": (1.0, 1000.0),
}
CHOOSABLE = (*LENGTHS, *_WIDEST, "release_length", "keep_sex")


@dataclass(frozen=True)
class Choices:
    """Rules as points of the unit cube, for each of some options."""

    problem: Problem
    base: Management
    bounds: dict[str, Bounds]
    options: dict[str, tuple[Any, ...]]  # of the keys that take only some values
    fixed: dict[str, Any] = field(default_factory=dict)

    @property
    def uppers(self) -> list[str]:
        return self.named("upper")

    def named(self, name: str) -> list[str]:
        """The keys of that name, for whichever fleets."""
        return [key for key in self.bounds if split_key(key)[1] == name]

    def places(self, keys: Iterable[str]) -> list[int]:
        return [list(self.bounds).index(key) for key in keys]

    def with_fixed(self, values: Mapping[str, Any]) -> "Choices":
        bounds = {key: own for key, own in self.bounds.items() if key not in values}
        return replace(self, bounds=bounds, fixed=self.fixed | dict(values))

    def each_option(self) -> Iterator["Choices"]:
        for values in product(*self.options.values()):
            yield self.with_fixed(dict(zip(self.options, values, strict=True)))

    def values(self, point: Array) -> dict[str, Any]:
        pairs = zip(self.bounds.items(), np.clip(point, 0, 1).tolist(), strict=True)
        return {key: low * (1 - x) + high * x for (key, (low, high)), x in pairs} | self.fixed

    def rule(self, point: Array) -> Management:
        rule = applied(self.problem.case, self.base, self.values(point))
        return rule._replace(fleets=tuple(map(self._in_order, rule.fleets)))

    def _in_order(self, rule: FleetRule) -> FleetRule:
        if rule.practice:
            rule = rule._replace(practice=rule.practice._replace(gear=self._gear_in_order(rule)))
        if rule.upper is None or rule.threshold is None or rule.threshold <= rule.upper:
            return rule
        # Crossed limits keep nothing. The one that was not chosen stays where it is.
        limit = rule.threshold if self.uppers else rule.upper
        return rule._replace(threshold=limit, upper=limit)

    def _gear_in_order(self, rule: FleetRule) -> Any:
        """A length that would pass the one before it stops just beyond that."""
        assert rule.practice is not None
        gear = rule.practice.gear
        room = _NARROWEST_GEAR * self.problem.case.growth.l_inf
        for lower, upper in (("l50", "l95"), ("falling_l95", "falling_l50")):
            low, high = (getattr(gear, name) for name in (lower, upper))
            if low is not None and high is not None and high <= low:
                gear = gear.model_copy(update={upper: low + room})
        return gear


def choices_of(
    problem: Problem, choose: Iterable[str] | Mapping[str, Bounds | None], rule: Rule | None
) -> Choices:
    names = [choose] if isinstance(choose, str) else choose
    asked = dict(choose) if isinstance(choose, Mapping) else dict.fromkeys(names)
    if not 0 < len(asked) <= MOST_KEYS:
        raise InputError(
            f"choose at least one, and at most {MOST_KEYS}, of {', '.join(CHOOSABLE)}."
        )
    asked = {_checked(problem, key): bounds for key, bounds in asked.items()}
    base = _base(problem, asked, rule)
    is_stocked = "stocking" in asked or problem.laws.plan.replaced_by(base.stocking).usual
    if "release_length" in asked and not is_stocked:
        raise InputError("No fish are stocked, so there is no release length to choose.")
    bounds = {}
    options: dict[str, tuple[Any, ...]] = {}
    for key, given in asked.items():
        name = split_key(key)[1]
        if name == "keep_sex":
            options[key] = ("both", "males", "females")
        elif name == "bag":
            bags = _whole_numbers(_bounds(problem, base, key, given or _USUAL_COUNTS))[::-1]
            options[key] = bags if given else (math.inf, *bags)  # the mildest wins a tie
        elif name == "reserve_count":
            options[key] = _whole_numbers(_bounds(problem, base, key, given or _USUAL_COUNTS))
        else:
            bounds[key] = _bounds(problem, base, key, given)
    count("The number of options to try", math.prod(map(len, options.values())), 1, _MOST_OPTIONS)
    choices = Choices(problem, base, bounds, options)
    for one in choices.each_option():  # whatever a rule may lack is refused before the search
        check(problem.case, one.rule(np.full(len(bounds), 0.5)))
    return choices


def _checked(problem: Problem, key: str) -> str:
    fleet, name = split_key(str(key))
    if fleet is not None:
        index_of(problem.case, fleet, key)
    if name not in CHOOSABLE:
        raise InputError(
            f"choose cannot search over {key}, which is not one number. Set some values of it "
            "side by side with `compare`."
        )
    is_of_the_stock = name in ("stocking", "release_length")
    return joined_key(None if is_of_the_stock else fleet or problem.fleet, name)


def _base(problem: Problem, asked: Mapping[str, Bounds | None], rule: Rule | None) -> Management:
    """The rule that the choices change. It advises the fleets that they are for."""
    case = problem.case
    if asked.get("rate") is not None:
        rule = without_rate(case, rule)
    keys = keys_of(rule) if isinstance(rule, Rule) else {}
    sizes: dict[str, Any] = {
        key: problem.biology.entry for key in asked if split_key(key)[1] == "threshold"
    }
    base = complete(case, Rule(**keys | sizes) if isinstance(rule, Rule | None) else rule)
    if base.threshold is None:
        raise InputError(
            "With no threshold nothing is harvested. Choose it too, or set harvest.threshold."
        )
    fleets = {split_key(key)[0] for key in asked if key not in ("stocking", "release_length")}
    if None in fleets:
        return base
    return base._replace(chosen=tuple(sorted(index_of(case, str(name), "") for name in fleets)))


def _whole_numbers(bounds: Bounds) -> tuple[Any, ...]:
    low, high = bounds
    return tuple(range(math.ceil(low), math.floor(high) + 1))


def _bounds(problem: Problem, base: Management, key: str, given: Bounds | None) -> Bounds:
    fleet, name = split_key(key)
    limits = _WIDEST.get(name, length_limits(problem.case))
    if name == "release_length":
        limits = problem.biology.entry, _longest_release(problem)
    if given is None:
        rules = base.fleets if fleet is None else [base.fleets[index_of(problem.case, fleet, key)]]
        given = _usual_bounds(problem, name, max(rule.rate for rule in rules)) or limits
    if not isinstance(given, tuple | list) or len(given) != 2:
        raise InputError(f"The bounds of {key} must be (least, greatest); found {given!r}.")
    least = 0.0 if name == "threshold" else limits[0]  # any size under entry keeps every fish
    low, high = (number(f"A bound of {key}", bound, least, limits[1]) for bound in given)
    low = max(low, limits[0], _NARROWEST_GEAR * limits[1] if name in _GEAR_LENGTHS else 0.0)
    if low >= high:
        raise InputError(f"{key} would range from {low:g} to {high:g}. Give it wider bounds.")
    return low, high


def _usual_bounds(problem: Problem, name: str, rate: float) -> Bounds | None:
    laws = problem.laws
    if name in LENGTHS:
        return laws.biology.entry, laws.biology.maximum
    if name == "release_length":  # those that the table of costs spans
        priced = laws.stocking_cost.breaks or (0.0, math.inf)
        return max(laws.biology.entry, priced[0]), min(_longest_release(problem), priced[-1])
    if name == "quota":  # to somewhat more than the fleets would land with none
        free = problem.steady.under(open_rule(problem).for_all(quota=None)).yearly.weight
        today = problem.steady.under(problem.today).yearly.weight if problem.has_rule_today else 0.0
        return 0.0, 2 * max(free, today)
    usual = {
        "rate": (0.0, rate),
        "annual": (0.0, -math.expm1(-rate)),
        "effort": (0.0, 1.0),
        "closed_share": (0.0, MOST_CLOSED),
        "stocking": (0.0, 5 * laws.plan.usual),
    }
    return usual.get(name)


def _longest_release(problem: Problem) -> float:
    biology = problem.biology
    slowest = biology.lifespan.greatest_lengths(biology.extremes).min()
    return biology.entry + _LATEST_RELEASE * (slowest - biology.entry)
