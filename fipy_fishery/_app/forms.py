"""Controls, each with a place for its message, and the reading of what is typed in them."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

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

    def control(self) -> ui.Tag:
        box = (
            ui.input_select(self.name, self.label, self.choices, width="100%")
            if self.choices
            else ui.input_text(self.name, self.label, width="100%")
        )
        return ui.div(box, message_place(self.name), class_="field")

    def number(self, text: str, is_needed: bool = False) -> float | None:
        if not text.strip() and not is_needed:
            return None
        try:
            if math.isfinite(value := float(text)):
                return value
        except ValueError:
            pass
        raise InputError(f"{self.term} needs a number, with a point for any decimals.")


def message_place(name: str) -> ui.Tag:
    return ui.output_text(f"{name}_message").add_class("message")


def typed(value: float | None) -> str:
    return "" if value is None else f"{value:.6g}"


class Messages:
    """Those of one form. Each shows beside the control that it names, or else under the form.

    `elsewhere` are the controls on the Stock tab that its messages may point to. A long form
    `repeats` under itself what may be out of sight.
    """

    def __init__(
        self,
        visit: Visit,
        form: str,
        fields: Iterable[Field] = (),
        elsewhere: Iterable[Field] = (),
        repeats: bool = False,
    ) -> None:
        self._form, self._own = form, list(fields)
        self._repeats = repeats
        self._labels = {field.term: f"“{field.label}”, under Stock" for field in elsewhere}
        self._labels |= {field.term: f"“{field.label}”" for field in reversed(self._own)}
        self._shown = reactive.value[Mapping[str, str]]({})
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
            named = [(found.start(), f.name) for f in self._own if (found := _find(f.term, line))]
            place = min(named)[1] if named else self._form
            for where in {place, self._form} if self._repeats else {place}:
                shown[where] = f"{shown.get(where, '')} {self._in_words(line)}".strip()
        self._shown.set(shown)

    def _in_words(self, line: str) -> str:
        line = line.removeprefix(f"{FILE_NAME}: ")
        for term, label in self._labels.items():
            if found := _find(term, line):
                line = f"{line[: found.start()]}{label}{line[found.end() :]}"
        return line

    @contextmanager
    def catching(self) -> Iterator[None]:
        self.clear()
        try:
            yield
        except FisheryError as error:
            self.show(error)


def _find(term: str, line: str) -> re.Match[str] | None:
    """A key or a flag counts anywhere, but a plain word only where a message starts with it."""
    if "." in term or term.startswith("-"):
        return re.search(rf"(?<![\w-]){re.escape(term)}(?![\w-])", line)
    return re.match(rf"A {term} limit|{term}\b", line)
