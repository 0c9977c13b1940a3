"""From a case and a caller's Rule to a Management, with every value checked, and back."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .._arguments import number
from .._case.checks import gear_faults
from .._case.fields import LARGEST, MAX_BAG, MAX_HORIZON, MAX_RATE
from .._case.filled import filled, is_per_recruit
from .._case.overlay import changed_gear
from .._case.parts import fleet_key
from .._case.reserves import Reserves, reserve_faults
from .._case.rule import LIFTED, OF_THE_STOCK, Rule, joined_key, keys_of, split_key
from .._case.schema import Case, fleets_hint, fleets_of, length_limits
from .._case.seasons import Season, season_shares
from .._case.sections import Gear, Harvest
from .._case.validation import explained
from .._errors import InputError
from .fleet import Practice
from .fleet_rule import FleetRule
from .management import Management
from .recruitment import season_length

Keys = Mapping[str, Any]
_MOVING_WITH_L50 = ("l95", "falling_l95", "falling_l50")


def complete(
    case: Case, rule: Rule | None = None, threshold: float | None = None, fleet: str | None = None
) -> Management:
    """Fill the rule from the case and check it.

    `threshold` comes before both, but for a fleet that the rule gives one of its own. With
    `fleet` it is for that fleet alone, which is then the one that a search advises.
    """
    case = filled(case)
    if not isinstance(rule, Rule | None):
        raise InputError(f"rule must be a fipy_fishery.Rule; found {rule!r}.")
    keys = {} if rule is None else keys_of(rule)
    names = list(fleets_of(case))
    chosen = [i for i, name in enumerate(names) if f"{name}.threshold" not in keys]
    if fleet is not None:
        chosen = [index_of(case, fleet, "fleet")]
    if threshold is not None:
        keys[joined_key(fleet, "threshold")] = threshold
    management = applied(case, in_force(case), keys)
    if any(own.threshold is not None for own in management.fleets):
        unset = tuple(i for i, own in enumerate(management.fleets) if own.threshold is None)
        management = management.for_some(unset, threshold=0.0)
    check(case, management)
    for name, own in zip(names, management.fleets, strict=True):
        if own.threshold is not None:
            _check_rate(name, fleets_of(case)[name], keys)
    is_for_some = threshold is not None and len(chosen) < len(names)
    return management._replace(chosen=tuple(chosen) if is_for_some else ())


def index_of(case: Case, fleet: str, key: str) -> int:
    if fleet not in case.fleets:
        raise InputError(
            f"{key}: there is no fleet named {fleet!r}. {fleets_hint(case, str(fleet))}"
        )
    return list(case.fleets).index(fleet)


def has_rate(case: Case) -> bool:
    """Whether every fleet of a filled case has a fishing rate."""
    return all(fleet.harvest.max_rate is not None for fleet in fleets_of(case).values())


def in_force(case: Case) -> Management:
    """The rule that a filled case states. A fishing rate that it lacks is 0."""

    def stated(fleet: Case) -> FleetRule:
        harvest = fleet.harvest
        return FleetRule(
            threshold=harvest.threshold,
            upper=harvest.upper,
            protected=harvest.protected or (),
            rate=harvest.max_rate or 0.0,
            season=_season(harvest.season),
            bag=int(harvest.bag) if harvest.bag else None,
            limit_cv=harvest.limit_cv,
            quota=harvest.quota,
            response=fleet.anglers.response,
            **Reserves.of(harvest)._asdict(),
        )

    return Management(tuple(map(stated, fleets_of(case).values())))


def applied(case: Case, management: Management, keys: Keys) -> Management:
    """Each key is checked by itself. A fleet's own keys come before those for all."""
    if not keys:
        return management
    fleets = fleets_of(case)
    for_all: dict[str, Any] = {}
    own: dict[str, dict[str, Any]] = {name: {} for name in fleets}
    for key, value in keys.items():
        fleet, name = split_key(key)
        if fleet is not None:
            index_of(case, fleet, key)
        (for_all if fleet is None else own[fleet])[name] = value
    stock = _stocking(case, {name: for_all.pop(name) for name in OF_THE_STOCK if name in for_all})
    effort = number("effort", for_all.pop("effort", 1.0), 0, MAX_RATE)
    rules = (
        _changed(fleets[name], rule, _before(own[name], for_all), effort)
        for name, rule in zip(fleets, management.fleets, strict=True)
    )
    return management._replace(fleets=tuple(rules), **stock)


def _before(own: Keys, for_all: Keys) -> dict[str, Any]:
    rates = {"rate", "annual"}
    if rates <= set(own) or rates <= set(for_all):
        raise InputError("rate and annual say the same thing. Keep one.")
    replaced = rates if rates & set(own) else set()
    return {name: value for name, value in for_all.items() if name not in replaced} | dict(own)


def _stocking(case: Case, keys: Keys) -> dict[str, Any]:
    limits = {"stocking": (0.0, LARGEST), "release_length": length_limits(case)}
    return {name: number(name, value, *limits[name]) for name, value in keys.items()}


def _changed(case: Case, rule: FleetRule, keys: dict[str, Any], effort: float) -> FleetRule:
    """`case` is that of the fleet."""
    effort *= number("effort", keys.pop("effort", 1.0), 0, MAX_RATE)
    gear = {n.removeprefix("gear."): keys.pop(n) for n in list(keys) if n.startswith("gear.")}
    fields = _without_rival_reserves(keys)
    for name, value in keys.items():
        fields |= _fields(case, name, value)
    habits = {name: fields.pop(name) for name in Practice._fields if name in fields}
    if gear or habits:
        practice = rule.practice or Practice.of(case)
        practice = practice._replace(gear=_gear(practice.gear, gear), **habits)
        fields["practice"] = None if practice == Practice.of(case) else practice
    rule = rule._replace(**fields)
    return (
        rule if effort == 1 else rule._replace(rate=number("rate", effort * rule.rate, 0, MAX_RATE))
    )


def _without_rival_reserves(keys: Keys) -> dict[str, Any]:
    """Reserves that are given in one way take the place of today's, given in the other."""
    if _plain(keys.get("reserves")) and (keys.get("closed_share") or "reserve_count" in keys):
        raise InputError("reserves takes the place of closed_share and reserve_count. Keep one.")
    if "closed_share" in keys:
        return {"reserves": ()}
    return {"closed_share": 0.0, "reserve_count": 1.0} if "reserves" in keys else {}


def _fields(case: Case, name: str, value: Any) -> dict[str, Any]:
    """One key of a rule, as fields of a fleet's."""
    entry, top = length_limits(case)
    checks = {
        "threshold": lambda: number(name, value, 0, top),
        "upper": lambda: None if value == math.inf else number(name, value, entry),
        "protected": lambda: _slot(value),
        "rate": lambda: number(name, value, 0, MAX_RATE),
        "season": lambda: _season(value),
        "bag": lambda: _bag(value),
        "quota": lambda: _quota(case, value),
    }
    if name in checks:
        return {name: checks[name]()}
    if name == "phase_in":
        years = number(name, value, 0, MAX_HORIZON)
        if years and case.harvest.threshold is None:
            raise InputError("phase_in moves the threshold from today's. Set harvest.threshold.")
        return {name: years, "phase_from": case.harvest.threshold if years else None}
    with explained(""):
        value = getattr(Harvest.model_validate({name: _plain(value)}), name)
    return {"rate": -math.log1p(-value)} if name == "annual" else {name: value}


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else value


def _gear(gear: Gear, keys: Keys) -> Gear:
    """A new mesh size moves the whole curve, unless more of it is given."""
    keys = {name: _plain(value) for name, value in keys.items()}
    if "l50" in keys and gear.l50 is not None and keys.get("law", gear.law) == gear.law:
        shift = number("gear.l50", keys["l50"]) - gear.l50
        lengths = {name: getattr(gear, name) for name in _MOVING_WITH_L50}
        is_same_law = not {"power", "table", "formula"} & set(keys)
        keys = {name: own + shift for name, own in lengths.items() if own and is_same_law} | keys
    with explained("gear."):
        return changed_gear(gear, keys)


def check(case: Case, management: Management) -> None:
    """Refuse what is wrong across several keys of a fleet's rule."""
    for (name, own_case), rule in zip(fleets_of(case).items(), management.fleets, strict=True):
        _check(name, own_case, rule)
    for fault in reserve_faults(case, list(map(Reserves.of, management.fleets))):
        raise InputError(fault)


def _check_rate(name: str, case: Case, keys: Keys) -> None:
    is_given = any(
        joined_key(who, key) in keys for who in (None, name) for key in ("rate", "annual")
    )
    if not is_given and case.harvest.max_rate is None:
        raise InputError(
            f"This question needs a fishing rate. Set {fleet_key(name, 'harvest.max_rate')} or "
            f"{fleet_key(name, 'harvest.annual')}, or estimate it from a sample with `fit lengths`."
        )


def _check(name: str, case: Case, rule: FleetRule) -> None:
    whose = f"For the fleet {name}, " if name else ""
    if rule.upper is not None and rule.threshold is not None and rule.threshold > rule.upper:
        raise InputError(
            f"{whose}threshold {rule.threshold:g} is above the upper limit {rule.upper:g}. "
            "Lower it."
        )
    needed = {
        "anglers.catch_per_trip": case.anglers.catch_per_trip,
        "harvest.threshold": case.harvest.threshold,
    }
    for key, value in needed.items():
        if rule.bag and value is None:
            raise InputError(
                f"A bag limit needs {fleet_key(name, key)}: it acts on what a trip brings under "
                "today's rule. Add it"
                + (", or name the fleet that the bag is for." if name else ".")
            )
    if rule.reserves and rule.reserve_count > 1:
        raise InputError("reserve_count needs closed_share, in place of the case's own reserves.")
    if rule.practice and (faults := gear_faults(rule.practice.in_case(case))):
        raise InputError(f"{whose or 'With this rule, '}{faults[0]}")


def _season(season: Any) -> Season | None:
    try:
        shares = season_shares(season) if season else None
    except ValueError as error:
        raise InputError(f"season is {season!r} but {error}.") from None
    return shares if season_length(shares) < 1 else None


def _bag(bag: float) -> int | None:
    if bag == math.inf:
        return None
    if number("bag", bag, 1, MAX_BAG) % 1:
        raise InputError(f"bag is {bag:g}, but must be a whole number of fish.")
    return int(bag)


def _quota(case: Case, quota: float) -> float | None:
    if quota == math.inf:
        return None
    if is_per_recruit(case):
        raise InputError(
            "A quota needs real numbers of fish. Give harvest.landings or recruitment.unfished."
        )
    return number("quota", quota, 0, LARGEST)


def _slot(edges: tuple[float, ...]) -> tuple[float, ...]:
    if not isinstance(edges, tuple | list) or len(edges) not in (0, 2):
        raise InputError(f"protected needs two lengths; found {edges!r}.")
    slot = tuple(number("protected", edge) for edge in edges)
    if slot and slot[0] >= slot[1]:
        raise InputError(f"protected is {edges!r}; give the shorter length first.")
    return slot


def within_reach(case: Case, keys: Mapping[str, Any]) -> dict[str, Any]:
    """A limit beyond the stock's lengths acts as one at the end of them."""
    case = filled(case)
    entry, top = length_limits(case)
    upper = keys.get("upper", in_force(case).lead.upper)
    most = {"threshold": top if upper is None else min(top, max(upper, entry))}
    least = {"upper": entry, "threshold": float("-inf")}
    reached = dict(keys)
    for key, value in keys.items():
        if (name := split_key(key)[1]) in least and isinstance(value, int | float):
            reached[key] = min(max(value, least[name]), most.get(name, value))
    return reached


def without_rate(case: Case, rule: Rule | None) -> Rule:
    """The rule for a question that varies the fishing rate, and so needs none from the case."""
    rule = Rule() if rule is None else rule
    if not isinstance(rule, Rule) or {"rate", "annual"} & set(keys_of(rule)):
        return rule
    if not case.fleets:
        return rule if has_rate(filled(case)) else replace(rule, rate=0.0)
    return rule  # the fleets' shares of the rate have to be known


def as_rule(case: Case, management: Management) -> Rule:
    """A rule that leaves nothing to the case's own. Fleets that are advised share a threshold."""
    keys = {name: getattr(management, name) for name in OF_THE_STOCK}
    fleets = fleets_of(filled(case))
    for index, (fleet, rule) in enumerate(zip(fleets, management.fleets, strict=True)):
        own = _keys_of(rule, in_force(fleets[fleet]).lead)
        if index in management.advised and management.has_one_threshold:
            keys["threshold"] = own.pop("threshold")
        keys |= {joined_key(fleet, name): value for name, value in own.items()}
    return Rule(**keys)


def _keys_of(rule: FleetRule, today: FleetRule) -> dict[str, Any]:
    fields = {n: v for n, v in rule._asdict().items() if n in Rule.__dataclass_fields__}
    keys = fields | {name: none for name, none in LIFTED.items() if fields.get(name, none) is None}
    for name in rule._fields:
        if (
            name in Harvest.model_fields
            and name not in keys
            and getattr(rule, name) != getattr(today, name)
        ):
            keys[name] = getattr(rule, name)
    if rule.quota is None and today.quota is not None:
        keys["quota"] = LIFTED["quota"]
    if rule.practice:
        keys |= rule.practice._asdict() | {"gear": rule.practice.gear.model_dump()}
    return keys
