"""Numbers as a person would write them: rounded to what is known, and in a handy unit."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

_SIGNS = ("$", "€", "£", "¥")  # written before the number
_LARGER_WEIGHTS = {"g": (1e3, "kg"), "kg": (1e3, "tonnes"), "oz": (16.0, "lb")}
_MULTIPLES = {1e12: "trillion", 1e9: "billion", 1e6: "million"}
_NAMES = {"1": "", "as in the data": "", "year": "years", "day": "days", "t": "tonnes"}
_PER = {"year": "a year", "fish": "each"}
_ROUNDS_UP = 0.9995  # to 1, in three digits
_TOO_LONG = 1e15  # to write in full
_SPARE = 1e-6  # of a digit, so that a round bound stays
_UNDER_ONE_PER_CENT = 0.0095  # once it is rounded
_ROUNDS_TO_ALL = 0.995


class Scale(NamedTuple):
    """Numbers are divided by `divisor`, and then read as so many `multiple` of `unit` `per`."""

    divisor: float
    multiple: str
    unit: str
    per: str

    @property
    def label(self) -> str:
        return " ".join(filter(None, (self.multiple, self.unit, self.per)))

    def around(self, number: str) -> str:
        if self.unit not in _SIGNS:
            unit = "year" if (number, self.label) == ("1", "years") else self.label
            return f"{number} {unit}".strip()
        signed = f"{'-' if number.startswith('-') else ''}{self.unit}{number.removeprefix('-')}"
        return " ".join(filter(None, (signed, self.multiple, self.per)))


def scale_of(size: float, unit: str, beside: float = 0.0) -> Scale:
    """The one that suits amounts of about this size, in the unit of any greater one `beside`."""
    name, _, last = unit.rpartition("/")
    unit, per = (name, _PER[last]) if name and last in _PER else (unit, "")
    greatest = greatest_size([size, beside])
    size = greatest_size([size])
    divisor = 1.0
    while unit in _LARGER_WEIGHTS and greatest >= 10 * divisor * _LARGER_WEIGHTS[unit][0]:
        step, unit = _LARGER_WEIGHTS[unit]
        divisor *= step
    times = next((n for n in _MULTIPLES if _ROUNDS_UP * n <= size / divisor < _TOO_LONG), 1.0)
    return Scale(divisor * times, _MULTIPLES.get(times, ""), _NAMES.get(unit, unit), per)


def number_text(value: float, digits: int = 3) -> str:
    rounded = float(f"{value:.{digits}g}") + 0.0  # which drops the sign of a zero
    return f"{rounded:,.0f}" if 10**digits <= abs(rounded) < _TOO_LONG else f"{rounded:,.{digits}g}"


def amount(value: float, unit: str, digits: int = 3, beside: float = 0.0) -> str:
    """`beside` is an amount that this one is compared with, and so shares its unit."""
    scale = scale_of(value, unit, beside)
    text = number_text(value / scale.divisor, digits)
    has_cents = scale.unit in _SIGNS and not scale.multiple and "." in text and abs(value) >= 0.1
    return scale.around(f"{float(text.replace(',', '')):,.2f}" if has_cents else text)


def amounts(values: Sequence[float], unit: str, digits: int = 3) -> list[str]:
    """Amounts that are compared, all in one unit."""
    return [amount(value, unit, digits, beside=greatest_size(values)) for value in values]


def greatest_size(values: Iterable[float]) -> float:
    return max((abs(value) for value in values if math.isfinite(value)), default=0.0)


def rounded_up(bound: float) -> float:
    """A bound, rounded up to one digit."""
    step = 10.0 ** math.floor(math.log10(bound)) if bound > 0 else 1.0
    return math.ceil(bound / step - _SPARE) * step


def amount_with_error(
    value: float, error: float, unit: str, is_bound: bool, most_digits: int = 5, beside: float = 0.0
) -> str:
    """The value ends where the error does: at one digit of a bound, or two of a standard error."""
    scale = scale_of(value, unit, beside)
    value = value / scale.divisor
    error = error / scale.divisor
    place = math.floor(math.log10(error)) - (not is_bound)
    place = max(place, math.floor(math.log10(abs(value) or error)) + 1 - most_digits)
    steps = error / 10.0**place
    error = max(math.ceil(steps - _SPARE) if is_bound else round(steps), 1) * 10.0**place
    if not -7 < place < 12:
        return scale.around(f"{value:.3g} +/- {error:.2g}")
    texts = (f"{round(number, -place):,.{max(-place, 0)}f}" for number in (value, error))
    return scale.around(" +/- ".join(texts))


def percent(share: float) -> str:
    """A small share is not rounded to nothing, nor a great one to all."""
    is_extreme = 0 < abs(share) < _UNDER_ONE_PER_CENT or _ROUNDS_TO_ALL < share < _ROUNDS_UP
    return f"{share:.1%}" if is_extreme else f"{share + 0.0:.0%}"
