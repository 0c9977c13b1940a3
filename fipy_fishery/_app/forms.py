"""Controls, each with a place for its message, and the reading of what is typed in them."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import NamedTuple

import numpy as np
from shiny import reactive, render, ui

from .._errors import FisheryError, InputError
from .stock import FILE_NAME
from .visit import Visit


class Field(NamedTuple):
    """`term` is what the library's messages call it: a key, a flag or a part of a rule."""

    name: str
    term: str
    label: str
    choices: tuple[str, ...] = ()
    example: str = ""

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
            if math.isfinite(value := float(text)):
                return value
        raise Mistyped(self, "needs a number with no commas, such as 0.25 or 1500.")


class Mistyped(InputError):
    def __init__(self, field: Field, fault: str) -> None:
        super().__init__(f"“{field.label}” {fault}")
        self.field = field


def message_place(name: str) -> ui.Tag:
    return ui.output_text(f"{name}_message").add_class("message")


def typed(value: float | None) -> str:
    """A value as it stands in a box."""
    if value is None:
        return ""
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
        return re.compile(rf"(?<![\w-]){re.escape(term)}(?![\w-])")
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
        self._own = list(fields)
        self._repeats = repeats
        self._labels = {**(elsewhere or {}), **labels_of(self._own)}
        self._shown = reactive.value[Mapping[str, str]]({})
        visit.on_opening(self.clear)
        for place in (form, *(field.name for field in self._own)):
            self._connect(visit, place)

    def _connect(self, visit: Visit, place: str) -> None:
        @visit.session.output(id=f"{place}_message", suspend_when_hidden=False)
        @render.text
        def _() -> str:
            return self._shown().get(place, "")

    def clear(self) -> None:
        self._shown.set({})

    def show(self, error: FisheryError | None) -> None:
        """None stands for work that was stopped."""
        shown: dict[str, str] = {}
        for line in ("Stopped." if error is None else str(error)).splitlines():
            place = error.field.name if isinstance(error, Mistyped) else self._place_of(line)
            for where in {place, self._form} if self._repeats else {place}:
                shown[where] = f"{shown.get(where, '')} {in_words(line, self._labels)}".strip()
        self._shown.set(shown)

    def _place_of(self, line: str) -> str:
        starts = {f.name: at.start() for f in self._own if (at := _pattern(f.term).search(line))}
        return min(starts, key=starts.__getitem__, default=self._form)

    @contextmanager
    def catching(self) -> Iterator[None]:
        self.clear()
        try:
            yield
        except FisheryError as error:
            self.show(error)
