"""The form of levers, and the question that it puts."""

from typing import NamedTuple

from shiny import reactive, render, ui

from .._case.rule import parse_rule
from .._case.schema import Case
from .._errors import InputError
from .._laws.completion import complete
from .forms import Messages
from .levers import Lever, Settings, every_lever, levers_of, rule_text
from .stock import Stock
from .stock_fields import STOCK_LABELS
from .views import VIEWS
from .visit import Visit


class Question(NamedTuple):
    stock: Stock
    rule: str


class LeverForm:
    """The sliders, drawn afresh for each case. A stamp tells its answers from an older form's."""

    def __init__(self, visit: Visit) -> None:
        self.asked = reactive.value[Question | None](None)  # None while it cannot be answered
        self.moves = reactive.value(0)  # by the user
        self.messages = Messages(visit, "levers", (), STOCK_LABELS)
        self._visit = visit
        self._stamp = 0
        self._redraws = reactive.value(0)
        self._moved = visit.keep("moved", {})  # kept when the case changes under them
        visit.on_opening(self._reset)
        visit.on("reset")(self._reset)
        visit.on("remembered")(lambda: self.move({}))
        visit.on("levers")(self._read)

        @visit.session.output(suspend_when_hidden=False)
        @render.ui
        def lever_form() -> ui.HTML:
            return ui.HTML(self._drawn())

    def _drawn(self) -> str:
        self._redraws()
        self._stamp += 1
        groups = levers_of(self._visit.stock().case)
        with reactive.isolate():
            return VIEWS.levers(groups, self._moved(), self._stamp)

    def move(self, settings: Settings) -> None:
        self._moved.set(self._moved() | dict(settings))
        self._redraws.set(self._redraws() + 1)

    def _reset(self) -> None:
        self._moved.set({})
        self.move({})
        self.asked.set(None)
        self.moves.set(self.moves() + 1)

    def _read(self) -> None:
        settings = self._visit.input.levers()
        stock = self._visit.stock()
        if settings["stamp"] != str(self._stamp):
            return
        levers = every_lever(stock.case)
        needed = [lever.needs for lever in levers.values() if lever.needs]
        self.messages.fields = [lever.field for lever in levers.values()] + needed
        self._moved.set({n: settings[n] for n, one in levers.items() if settings[n] != one.today})
        self.moves.set(self.moves() + bool(settings["is_moved"]))
        self.asked.set(None)
        with self.messages.catching():
            if keys := {f.term: f.number(settings[f.name]) for f in needed if settings[f.name]}:
                self._visit.change(stock.with_keys(keys))
                return
            _ask_for_what_is_needed(levers, settings)
            rule = rule_text(levers, settings)
            if isinstance(stock.case, Case):  # at once, and beside the lever
                complete(stock.case, parse_rule(rule))
            self.asked.set(Question(stock, rule))


def _ask_for_what_is_needed(levers: dict[str, Lever], settings: Settings) -> None:
    for name, lever in levers.items():
        if lever.needs and (lever.key == "rate" or settings[name].strip()):
            raise InputError(f"One more number is needed: “{lever.needs.label}”, by its slider.")
