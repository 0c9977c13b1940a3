"""The parts of a rule as sliders, and their settings as the text that `--rule` takes."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from .._case.filled import filled, is_per_recruit, stated_landings
from .._case.mixed import MixedFishery
from .._case.parts import fleet_key
from .._case.rule import joined_key, split_key
from .._case.schema import Case, fleets_of, has_space, length_limits
from .._case.seasons import first_and_last_day, season_shares
from .._laws.recruitment import StockingPlan
from .._search.levers import MOST_CLOSED
from .forms import Field, Mistyped, typed

_LIFTED = ("upper", "protected", "bag", "quota")  # by an empty box
_LARGEST_BAG = 20
_LONGEST_PHASE = 15
_LEAST_RATE_SCALE = 0.1  # a year
Settings = Mapping[str, str]


class Lever(NamedTuple):
    """A part of a rule that has two ends has two levers."""

    field: Field
    today: str
    unit: str
    low: float
    high: float
    end: str = ""  # "low" or "high", if the slider means "none" there
    needs: Field | None = None  # a key of the case that it asks for in place

    @property
    def step(self) -> float:
        is_whole = self.unit in ("month-day", "fish a trip", "years")
        return 1.0 if is_whole else 10.0 ** math.floor(math.log10((self.high - self.low) / 60))

    @property
    def slider(self) -> dict[str, str]:
        low = math.ceil(self.low / self.step) * self.step
        high = math.floor(self.high / self.step) * self.step
        return {"min": f"{low:g}", "max": f"{high:g}", "step": f"{self.step:g}"}

    @property
    def key(self) -> str:
        """Without its fleet or species."""
        return split_key(self.field.term)[1]

    def of(self, place: int, owner: str) -> "Lever":
        field = self.field._replace(
            name=f"part{place}_{self.field.name}", term=joined_key(owner, self.field.term)
        )
        needs = self.needs and self.needs._replace(
            name=f"part{place}_{self.needs.name}", term=fleet_key(owner, self.needs.term)
        )
        return self._replace(field=field, needs=needs)


_EFFORT = Lever(Field("effort", "effort", "Effort"), "1", "times today's", 0, 3)
_TRIP = Field(
    "need_trip",
    "anglers.catch_per_trip",
    "Legal fish met on a trip",
    help="A bag acts on this: the mean under today's rule, were nobody to stop. Often 0.2 to 3.",
)
_RATE = Field(
    "need_rate",
    "harvest.max_rate",
    "Today's fishing rate",
    help="An instantaneous rate. Or fit a sheet of lengths under Your data.",
)


def levers_of(fishery: Case | MixedFishery) -> dict[str, list[Lever]]:
    """By the fleet or species that they are for. Those for all have no name."""
    if isinstance(fishery, MixedFishery):
        return _of_species({name: filled(case) for name, case in fishery.species.items()})
    case = filled(fishery)
    if not case.fleets:
        return {"": [*_of_a_fleet(case), *_of_the_stock(case)]}
    each = enumerate(fleets_of(case).items())
    own = {name: [one.of(i, name) for one in _of_a_fleet(fleet)] for i, (name, fleet) in each}
    return own | {"": [_EFFORT, *_of_the_stock(case)]}


def _size(case: Case, today: str) -> Lever:
    low, high = length_limits(case)
    field = Field("threshold", "threshold", "Minimum size")
    return Lever(field, today, case.units.length, min(low, case.harvest.threshold or 0), high)


def _closed(today: str) -> Lever:
    return Lever(Field("closed_share", "closed_share", "Reserve"), today, "share", 0, MOST_CLOSED)


def _of_a_fleet(case: Case) -> Iterator[Lever]:
    today = case.harvest
    lengths = case.units.length, *length_limits(case)
    yield _size(case, f"{today.threshold:.12g}")
    yield Lever(Field("upper", "upper", "Maximum size"), typed(today.upper), *lengths, "high")
    for end, length in zip(("from", "to"), today.protected or (None, None), strict=True):
        field = Field(f"protected_{end}", "protected", f"Protected slot {end}")
        yield Lever(field, typed(length), *lengths, "low")
    days = first_and_last_day(season_shares(today.season or (0, 1)))
    for name, end, day in zip(("opens", "closes"), ("from", "to"), days, strict=True):
        yield Lever(Field(name, "season", f"Season {end}"), f"{day:%m-%d}", "month-day", 1, 365)
    bag = Lever(
        Field("bag", "bag", "Bag limit"),
        typed(today.bag),
        "fish a trip",
        1,
        _LARGEST_BAG + 1,
        "high",
    )
    yield bag._replace(needs=None if case.anglers.catch_per_trip else _TRIP)
    most = 3 * max(today.max_rate or 0, case.mortality.rate or 0, _LEAST_RATE_SCALE)
    rate = Lever(Field("rate", "rate", "Fishing rate"), typed(today.max_rate), "a year", 0, most)
    yield rate._replace(needs=_RATE if today.max_rate is None else None)
    if today.quota is not None:
        unit = f"{case.units.weight} a year"
        yield Lever(
            Field("quota", "quota", "Quota"),
            typed(today.quota),
            unit,
            0,
            3 * today.quota or 1,
            "high",
        )
    if has_space(case):
        yield _closed("" if today.reserves else typed(today.closed_share))


def _of_the_stock(case: Case) -> Iterator[Lever]:
    if not is_per_recruit(case) and not stated_landings(case):  # there is a number to add to
        wild = case.recruitment
        stocked = StockingPlan.of(wild).usual
        most = 3 * stocked or wild.unfished or wild.maximum
        most = most or (wild.slope or 1) * (wild.capacity or 1)
        yield Lever(
            Field("stocking", "stocking", "Fish stocked"), typed(stocked), "a year", 0, most
        )
    field = Field("phase_in", "phase_in", "Phase the size in over")
    yield Lever(field, "0", "years", 0, _LONGEST_PHASE)


def _of_species(species: dict[str, Case]) -> dict[str, list[Lever]]:
    """An empty size for a species is that for all, and an empty one for all is today's."""
    longest = max(species.values(), key=lambda case: length_limits(case)[1])
    for_all = [_size(longest, "")._replace(low=0.0), _EFFORT]
    if all(map(has_space, species.values())):
        for_all.append(_closed(""))
    each = enumerate(species.items())
    return {"": for_all} | {name: [_size(case, "").of(i, name)] for i, (name, case) in each}


def every_lever(fishery: Case | MixedFishery) -> dict[str, Lever]:
    return {one.field.name: one for own in levers_of(fishery).values() for one in own}


def rule_text(levers: Mapping[str, Lever], settings: Settings) -> str:
    """A rule in words: what differs from today, or else one lever as it stands."""
    moved = {one.field.term for n, one in levers.items() if settings[n].strip() != one.today}
    standing = {"effort" if "effort" in levers else "threshold"}
    parts: dict[str, list[str]] = {}
    for name, lever in levers.items():
        if lever.field.term in (moved or standing):
            parts.setdefault(lever.field.term, []).append(_checked(lever, settings[name].strip()))
            if len(ends := parts[lever.field.term]) == 2 and ends.count("none") == 1:
                raise Mistyped(lever.field, "goes with its other end: give both ends, or neither.")
    return ",".join(
        f"{term}={'none' if 'none' in ends else ':'.join(ends)}" for term, ends in parts.items()
    )


def _checked(lever: Lever, text: str) -> str:
    if lever.key == "season":
        return lever.field.date(text)
    value = lever.field.number(text, is_needed=lever.key not in _LIFTED)
    return "none" if value is None else f"{value:.12g}"
