"""The form of levers, and the question that it puts."""

from typing import NamedTuple

from shiny import reactive, render, ui

from .._case.rule import parse_rule
from .._errors import InputError
from .._laws.completion import complete
from .forms import Messages
from .levers import FIELDS, Settings, control, levers_of, rule_text
from .stock import Stock
from .stock_panel import TODAYS_LABELS
from .visit import Visit

_NO_RATE = (
    "Today's fishing rate is not known. Type it in under Stock, or fit a sheet of lengths under "
    "Your data."
)


class Question(NamedTuple):
    stock: Stock
    rule: str


class LeverForm:
    """The sliders, drawn afresh for each case. A stamp tells its answers from an older form's."""

    def __init__(self, visit: Visit) -> None:
        self.asked = reactive.value[Question | None](None)  # None while it cannot be answered
        self.moves = reactive.value(0)  # by the user
        self.messages = Messages(visit, "levers", FIELDS.values(), TODAYS_LABELS)
        self._visit = visit
        self._stamp = 0
        self._redraws = reactive.value(0)
        self._moved: dict[str, str] = {}  # kept when the case changes under them
        visit.on_opening(self._reset)
        visit.on("reset")(self._reset)
        visit.on("levers")(self._read)

        @visit.session.output(suspend_when_hidden=False)
        @render.ui
        def lever_form() -> ui.Tag:
            return self._drawn()

    def _drawn(self) -> ui.Tag:
        self._redraws()
        self._stamp += 1
        controls = (
            control(name, lever, self._moved.get(name, lever.today))
            for name, lever in levers_of(self._visit.stock().case).items()
        )
        stamp = ui.tags.input(type="hidden", name="stamp", value=str(self._stamp))
        return ui.tags.form(stamp, *controls, id="levers", autocomplete="off")

    def move(self, settings: Settings) -> None:
        self._moved |= settings
        self._redraws.set(self._redraws() + 1)

    def _reset(self) -> None:
        self._moved = {}
        self.move({})
        self.moves.set(self.moves() + 1)

    def _read(self) -> None:
        settings = self._visit.input.levers()
        stock = self._visit.stock()
        if settings["stamp"] != str(self._stamp):
            return
        levers = levers_of(stock.case)
        self._moved = {n: settings[n] for n, lever in levers.items() if settings[n] != lever.today}
        self.moves.set(self.moves() + bool(settings["is_moved"]))
        self.asked.set(None)
        with self.messages.catching():
            if not levers["rate"].today:
                raise InputError(_NO_RATE)
            complete(stock.case, parse_rule(rule := rule_text(levers, settings)))
            self.asked.set(Question(stock, rule))
