"""Controls, each with a place for its message, and the reading of what is typed in them."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import NamedTuple

import numpy as np
from shiny import reactive, ui

from .._case.seasons import season_shares
from .._errors import FisheryError, InputError
from .stock import FILE_NAME
from .visit import Visit

_SMALLEST_PLAIN = 1e-3


class Field(NamedTuple):
    """`term` is what the library's messages call it: a key, a flag or a part of a rule."""

    name: str
    term: str
    label: str
    choices: tuple[str, ...] = ()
    example: str = ""
    help: str = ""

    def control(self) -> ui.Tag:
        box = (
            ui.input_select(self.name, self.label, self.choices, width="100%")
            if self.choices
            else ui.input_text(self.name, self.label, width="100%", placeholder=self.example)
        )
        return ui.div(box, message_place(self.name), class_="field")

    def number(self, text: str, is_needed: bool = False) -> float | None:
        if not text.strip() and not is_needed:
            return None
        with suppress(ValueError):
            value = float(text.strip().removesuffix("%"))
            if math.isfinite(value):
                return value / 100 if text.strip().endswith("%") else value
        raise Mistyped(self, "needs a number with no commas, such as 0.25 or 1500.")

    def date(self, text: str) -> str:
        try:
            season_shares((text.strip(), text.strip()))
        except ValueError:
            raise Mistyped(self, "needs a date as month-day, such as 06-15.") from None
        return text.strip()


class Mistyped(InputError):
    def __init__(self, field: Field, fault: str) -> None:
        super().__init__(f"“{field.label}” {fault}")
        self.field = field


def message_place(name: str) -> ui.Tag:
    return ui.div(id=f"{name}_message", class_="message", role="alert")


def typed(value: float | None) -> str:
    """A value as it stands in a box."""
    if value is None:
        return ""
    if 0 < abs(value) < _SMALLEST_PLAIN:
        return f"{value:.4g}"
    return np.format_float_positional(value, 4, fractional=False, trim="-")


def labels_of(fields: Iterable[Field], tab: str = "") -> dict[str, str]:
    """Each field's label, by term. Where fields share one, the first gives it."""
    where = f" (under {tab})" if tab else ""
    return {field.term: f"“{field.label}”{where}" for field in reversed(list(fields))}


def in_words(text: str, labels: Mapping[str, str]) -> str:
    """A message of the library's, with controls in place of the keys and flags that it names."""
    text = text.removeprefix(f"{FILE_NAME}: ")
    for term, label in labels.items():
        text = _pattern(term).sub(label, text)
    return text


def _pattern(term: str) -> re.Pattern[str]:
    """A key or a flag counts anywhere, but a plain word only where a message starts with it."""
    if "." in term or term.startswith("-"):
        return re.compile(rf"(?<![\w.-]){re.escape(term)}(?![\w-])")
    return re.compile(rf"^(A {term} limit|{term}\b)")


class Messages:
    """The messages of one form. Each shows beside the control that it names, or under the form.

    `elsewhere` labels the other controls that its messages may point to. A long form `repeats`
    under itself what may be out of sight.
    """

    def __init__(
        self,
        visit: Visit,
        form: str,
        fields: Iterable[Field] = (),
        elsewhere: Mapping[str, str] | None = None,
        repeats: bool = False,
    ) -> None:
        self._form = form
        self.fields = list(fields)
        self._elsewhere = elsewhere or {}
        self._repeats = repeats
        self._shown = reactive.value[Mapping[str, str]]({})
        visit.on_opening(self.clear)
        visit.tell_page("messages", lambda: {"form": form, "texts": dict(self._shown())})

    def clear(self) -> None:
        self._shown.set({})

    def show(self, error: FisheryError | None) -> None:
        """None stands for work that was stopped."""
        shown: dict[str, str] = {}
        labels = {**self._elsewhere, **labels_of(self.fields)}
        for line in ("Stopped." if error is None else str(error)).splitlines():
            place = error.field.name if isinstance(error, Mistyped) else self._place_of(line)
            for where in {place, self._form} if self._repeats else {place}:
                shown[where] = f"{shown.get(where, '')} {in_words(line, labels)}".strip()
        self._shown.set(shown)

    def _place_of(self, line: str) -> str:
        starts = {f.name: at.start() for f in self.fields if (at := _pattern(f.term).search(line))}
        return min(starts, key=starts.__getitem__, default=self._form)

    @contextmanager
    def catching(self) -> Iterator[None]:
        self.clear()
        try:
            yield
        except FisheryError as error:
            self.show(error)
