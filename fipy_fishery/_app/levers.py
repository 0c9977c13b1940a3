"""The parts of a rule as sliders, and their settings as the text that `--rule` takes."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from shiny import ui

from .._case.filled import filled, is_per_recruit
from .._case.schema import Case, fleets_of, length_limits
from .._case.seasons import first_and_last_day, season_shares
from .._errors import InputError
from .._laws.recruitment import StockingPlan
from .forms import Field, Mistyped, message_place, typed

# A part of a rule that has two ends has two fields.
FIELDS = {
    field.name: field
    for field in (
        Field("threshold", "threshold", "Minimum size"),
        Field("upper", "upper", "Maximum size"),
        Field("protected_from", "protected", "Protected slot from"),
        Field("protected_to", "protected", "Protected slot to"),
        Field("opens", "season", "Season from"),
        Field("closes", "season", "Season to"),
        Field("bag", "bag", "Bag limit"),
        Field("rate", "rate", "Fishing rate"),
        Field("stocking", "stocking", "Fish stocked"),
        Field("phase_in", "phase_in", "Phase the size in over"),
    )
}
_LIFTED = ("upper", "protected", "bag")  # by an empty box
_LARGEST_BAG = 20
_LONGEST_PHASE = 15
Settings = Mapping[str, str]
_LEAST_RATE_SCALE = 0.1  # a year


class Lever(NamedTuple):
    today: str
    unit: str
    low: float
    high: float
    end: str = ""  # "low" or "high", if the slider means "none" there

    @property
    def step(self) -> float:
        is_whole = self.unit in ("month-day", "fish a trip", "years")
        return 1.0 if is_whole else 10.0 ** math.floor(math.log10((self.high - self.low) / 60))


def levers_of(written: Case) -> dict[str, Lever]:
    case = filled(written)
    today = next(iter(fleets_of(case).values())).harvest
    unit = case.units.length
    (low, high) = length_limits(case)
    opens, closes = first_and_last_day(season_shares(today.season or (0, 1)))
    slot = today.protected or (None, None)
    rate = today.max_rate
    levers = {
        "threshold": Lever(f"{today.threshold:.12g}", unit, min(low, today.threshold or 0), high),
        "upper": Lever(typed(today.upper), unit, low, high, "high"),
        "protected_from": Lever(typed(slot[0]), unit, low, high, "low"),
        "protected_to": Lever(typed(slot[1]), unit, low, high, "low"),
        "opens": Lever(f"{opens:%m-%d}", "month-day", 1, 365),
        "closes": Lever(f"{closes:%m-%d}", "month-day", 1, 365),
        "bag": Lever(typed(today.bag), "fish a trip", 1, _LARGEST_BAG + 1, "high"),
        "rate": Lever(
            typed(rate),
            "a year",
            0,
            3 * max(rate or 0, case.mortality.rate or 0, _LEAST_RATE_SCALE),
        ),
    }
    if not is_per_recruit(case):  # there would be no number to add to
        wild = case.recruitment
        stocked = StockingPlan.of(case.recruitment).usual
        most = (
            3 * stocked or wild.unfished or wild.maximum or (wild.slope or 1) * (wild.capacity or 1)
        )
        levers["stocking"] = Lever(typed(stocked), "a year", 0, most)
    return levers | {"phase_in": Lever("0", "years", 0, _LONGEST_PHASE)}


def control(name: str, lever: Lever, setting: str) -> ui.Tag:
    """Shiny's own slider waits a quarter of a second before it speaks. See app.js."""
    label = FIELDS[name].label
    step = lever.step
    low = math.ceil(lever.low / step) * step
    high = math.floor(lever.high / step) * step
    slider: ui.TagAttrs = {
        "min": f"{low:g}",
        "max": f"{high:g}",
        "step": f"{step:g}",
        "aria-label": label,
    }
    return ui.div(
        ui.tags.label(label, ui.span(f" ({lever.unit})", class_="quiet"), for_=name),
        ui.tags.input(id=name, name=name, value=setting, placeholder="none", class_="form-control"),
        ui.tags.input(slider, type="range", tabindex="-1"),
        message_place(name),
        {"data-none": lever.end, "data-unit": lever.unit},
        class_="lever",
    )


def rule_text(levers: Mapping[str, Lever], settings: Settings) -> str:
    """A rule in words: what differs from today, or else the minimum size."""
    moved = {FIELDS[n].term for n, lever in levers.items() if settings[n].strip() != lever.today}
    parts: dict[str, list[str]] = {}
    for name in levers:
        if (field := FIELDS[name]).term in (moved or {"threshold"}):
            parts.setdefault(field.term, []).append(_checked(field, settings[name].strip()))
    if parts.get("protected", []).count("none") == 1:
        raise InputError("protected needs “Protected slot to” as well: give both ends, or neither.")
    return ",".join(
        f"{term}={'none' if 'none' in ends else ':'.join(ends)}" for term, ends in parts.items()
    )


def _checked(field: Field, text: str) -> str:
    if field.term == "season":
        try:
            season_shares((text, text))
        except ValueError:
            raise Mistyped(field, "needs a date as month-day, such as 06-15.") from None
        return text
    value = field.number(text, is_needed=field.term not in _LIFTED)
    return "none" if value is None else f"{value:.12g}"
