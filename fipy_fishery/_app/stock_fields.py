"""The boxes of the stock's form. Those for sexes, fleets, space or species come with the case."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from .._case.mixed import MixedFishery
from .._case.parts import fleet_key
from .._case.schema import KEYS, Case, has_space, unit_of, units_of
from .._case.seasons import first_and_last_day, season_shares
from .forms import Field, Mistyped, labels_of, typed
from .stock import Stock

NEEDED = ("growth.l_inf", "growth.k", "mortality.rate", "fertility.maturity")
_CHOICES = {"units.length": ("cm", "mm", "in"), "units.weight": ("kg", "g", "lb")}
# Each key's label, and a line of help. A key with two labels has two ends.
_WORDS: dict[str, tuple[str | tuple[str, str], str]] = {
    "name": ("Name", "What the stock is called in reports."),
    "units.length": ("Unit of length", "Choose it first: typed numbers are not converted."),
    "units.weight": ("Unit of weight", "Likewise."),
    "growth.l_inf": ("Asymptotic length", "L∞ of the von Bertalanffy curve."),
    "growth.k": ("Growth coefficient", "K of that curve: often 0.1 to 0.6."),
    "growth.cv": ("Spread in growth", "The CV of L∞ among fish. 0.1 is usual."),
    "mortality.rate": ("Natural mortality", "M, an instantaneous rate."),
    "mortality.annual": ("Or the yearly share that dies", "Without fishing, such as 25%."),
    "fertility.maturity": ("Length at maturity", "Where half the fish are mature."),
    "weight.coefficient": ("Weight coefficient", "a in W = a L^b. Empty: a usual round fish."),
    "weight.exponent": ("Weight exponent", "b, near 3."),
    "recruitment.steepness": ("Steepness", "0.2 to 1. Empty: recruits come whatever happens."),
    "harvest.landings": ("Today's landings", "Gives real numbers. Empty: answers per recruit."),
    "recruitment.unfished": ("Or unfished recruits", "Wild recruits with no fishing."),
    "recruitment.stocking": ("Fish stocked", "Hatchery fish put in."),
    "harvest.max_rate": ("Today's fishing rate", "F on fully caught fish. A sheet can give it."),
    "harvest.annual": ("Or the yearly share caught", "Were there no other deaths, such as 30%."),
    "harvest.threshold": ("Today's minimum size", "0 if every fish is kept."),
    "harvest.upper": ("Today's maximum size", "Longer fish are released."),
    "harvest.protected": (("Protected slot from", "Protected slot to"), "Released in between."),
    "harvest.season": (("Season from", "Season to"), "Month-day, such as 05-15. Empty: all year."),
    "harvest.bag": ("Today's bag limit", "Most fish kept on a trip."),
    "anglers.catch_per_trip": ("Legal fish met on a trip", "The mean, were there no bag limit."),
    "harvest.release_mortality": ("Released fish that die", "A share, such as 10%."),
    "harvest.quota": ("Today's quota", "Most weight landed."),
    "harvest.closed_share": ("Closed share today", "Of the water, such as 20%."),
    "harvest.displaced": ("Effort displaced", "The share that moves to what stays open."),
    "space.mixing": ("Mixing", "How often a fish settles anew, in or out of the reserve."),
    "space.length": ("Length of the coast", "Or of the river."),
    "space.movement": ("Movement", "The standard deviation of a fish's move in a year."),
    "space.larval_distance": ("Larval distance", "The mean drift. Empty: one pool."),
    "anglers.stock_length": ("Stock length", "The least that counts in the PSD."),
    "anglers.quality_length": ("Quality length", "The PSD is the share of those this long."),
    "anglers.trophy": ("Trophy length", "The least length of a trophy."),
    "uncertainty.spr_target": ("Target SPR", "Spawning to leave each recruit, such as 30%."),
}
_ALTERNATIVES = (
    ("mortality.rate", "mortality.annual"),
    ("max_rate", "annual"),
    ("harvest.landings", "recruitment.unfished"),
)
_LIFE = "growth.l_inf growth.k mortality.rate mortality.annual"
_RULE = """harvest.max_rate harvest.annual harvest.threshold harvest.upper harvest.protected
    harvest.season anglers.catch_per_trip harvest.bag harvest.release_mortality"""
_NUMBERS = "recruitment.steepness harvest.landings recruitment.unfished"
_OPTIONAL = "growth.cv weight.coefficient weight.exponent"
_PRIZED = "anglers.stock_length anglers.quality_length anglers.trophy uncertainty.spr_target"
_COAST = "space.length space.movement space.larval_distance"


class Group(NamedTuple):
    title: str
    fields: list[Field]


def _fields(key: str, path: str, part: str, units: Mapping[str, str]) -> Iterator[Field]:
    """`path` is the key as the file has it, and `part` tells this box from others for that key."""
    labels, help = _WORDS[key]
    unit = unit_of(KEYS[key]).format(**units) if key in KEYS and units else ""
    unit = unit and f" ({unit.replace('1/', 'a ').replace('/', ' a ')})"
    name = part + key.replace(".", "-")
    if isinstance(labels, str):
        yield Field(name, path, labels + unit, _CHOICES.get(key, ()), help=help)
        return
    for end, label in zip(("from", "to"), labels, strict=True):
        yield Field(f"{name}-{end}", path, label + unit, help=help if end == "to" else "")


def _parts(case: Case | None) -> Iterator[tuple[str, dict[str, str]]]:
    """Each group's title, and the path of each of its keys."""

    def own(keys: str) -> dict[str, str]:
        return {key: key for key in keys.split()}

    yield "The stock", own("name units.length units.weight")
    yield "Growth and deaths", own(f"{_LIFE} fertility.maturity")
    if case and case.males:
        yield "Males, where they differ", {key: f"males.{key}" for key in _LIFE.split()}
    for name, fleet in (case.fleets if case else {}).items():
        keys = _RULE.split() + ([] if fleet.quota is None else ["harvest.quota"])
        yield f"Today: {name}", {key: fleet_key(name, key) for key in keys}
    if not (case and case.fleets):
        has_quota = case and case.harvest.quota is not None
        yield "Today's fishery", own(f"{_RULE} harvest.quota" if has_quota else _RULE)
    yield "Recruits", own(f"{_NUMBERS} recruitment.stocking")
    if case and has_space(case):
        space = _COAST if case.space.length else "space.mixing"
        yield "Reserves", own(f"{space} harvest.closed_share harvest.displaced")
    yield "Weight and spread", own(_OPTIONAL)
    yield "What counts", own(_PRIZED)


def _species(fishery: MixedFishery) -> Iterator[tuple[str, dict[str, str]]]:
    yield "The fishery", {key: key for key in ("name", "uncertainty.spr_target")}
    keys = f"{_LIFE} fertility.maturity {_NUMBERS} harvest.max_rate harvest.threshold".split()
    for name in fishery.species:
        yield name, {key: f"species.{name}.{key}" for key in keys}


def groups_of(stock: Stock | None) -> list[Group]:
    units = units_of(stock.lead) if stock else {}
    case = stock.case if stock else None
    parts = _species(case) if isinstance(case, MixedFishery) else _parts(case)
    return [
        Group(
            title,
            [
                field
                for key, path in paths.items()
                for field in _fields(key, path, "" if key == path else f"part{place}-", units)
            ],
        )
        for place, (title, paths) in enumerate(parts)
    ]


def text_of(stock: Stock | None, field: Field) -> str:
    """What stands in the box."""
    if stock is None:
        return field.choices[0] if field.choices else ""
    value = stock.value_of(field.term)
    if isinstance(value, tuple) and field.term.endswith("season"):
        value = [f"{day:%m-%d}" for day in first_and_last_day(season_shares(value))]
    if isinstance(value, tuple | list):
        value = value[field.name.endswith("-to")]
    return value if isinstance(value, str) else typed(value)


def keys_from(stock: Stock | None, fields: list[Field], texts: Mapping[str, str]) -> dict[str, Any]:
    """The keys of the boxes that differ from the stock. Each drops its other way of being said."""
    changed = {field.term for field in fields if texts[field.name] != text_of(stock, field)}
    keys = {
        term: _value([field for field in fields if field.term == term], texts)
        for term in dict.fromkeys(field.term for field in fields if field.term in changed)
    }
    has_fits = stock and stock.lead.uncertainty.fits
    for field in fields:
        if has_fits and field.choices and field.term in changed:
            raise Mistyped(
                field, "cannot change once a fit is accepted: only its values would be converted."
            )
    rivals = {
        rival: None
        for term, value in keys.items()
        for rival in _rivals(term)
        if value is not None and (stock is None or stock.value_of(rival) is not None)
    }
    return rivals | {term: value for term, value in keys.items() if stock or value is not None}


def _rivals(path: str) -> list[str]:
    """The boxes that say the same in another way."""
    for pair in _ALTERNATIVES:
        for own, other in (pair, pair[::-1]):
            if f".{path}".endswith(f".{own}"):
                return [path.removesuffix(own) + other]
    return []


def _value(ends: list[Field], texts: Mapping[str, str]) -> Any:
    given = [texts[field.name].strip() for field in ends]
    if not any(given):
        return None
    for field, text in zip(ends, given, strict=True):
        if not text:
            raise Mistyped(field, "is needed too: give both ends, or neither.")
    first = ends[0]
    if first.choices or first.term == "name":
        return given[0]
    read = Field.date if first.term.endswith("season") else Field.number
    values = [read(field, text) for field, text in zip(ends, given, strict=True)]
    return values if len(ends) > 1 else values[0]


# The words for each key in messages on other tabs.
STOCK_LABELS = labels_of(
    (field for key in _WORDS if "." in key for field in _fields(key, key, "", {})), "Stock"
)
