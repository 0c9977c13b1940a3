"""The tab on which a rule is moved, and seen beside today's."""

from collections.abc import AsyncIterator, Iterator
from typing import NamedTuple

import xarray as xr
from shiny import reactive, render, ui

from .._case.rule import parse_rule
from .._errors import FisheryError, InputError
from .._laws.management import complete
from .._report.page import report_of
from .._results.files import rule_of
from . import work
from .forms import Messages, message_place
from .levers import FIELDS, Settings, control, levers_of, rule_text
from .stock import FILE_NAME, Stock
from .stock_panel import TODAY
from .views import best_view, charts_view, readings_view
from .visit import Visit

_ALSO = {"upper": "maximum size", "rate": "fishing rate", "stocking": "stocking"}
_NO_RATE = (
    "Today's fishing rate is not known. Type it in under Stock, or fit a sheet of lengths under "
    "Your data."
)


class _Question(NamedTuple):
    stock: Stock
    rule: str


def controls() -> ui.Tag:
    return ui.div(
        ui.div(message_place("levers"), ui.output_ui("readings"), class_="top"),
        ui.tags.section(
            ui.output_ui("lever_form"),
            ui.input_action_button("reset", "Back to today's rule", class_="btn-sm"),
            ui.hr(),
            ui.input_action_button("best", "Find the best rule", class_="btn-primary"),
            ui.input_checkbox("hold_spr", "Keep SPR at its target or above", True),
            ui.input_checkbox_group("also", "Besides the minimum size, choose", _ALSO, inline=True),
            message_place("best"),
            ui.output_ui("best_found"),
            class_="panel",
        ),
        ui.div(ui.output_ui("charts"), ui.output_ui("downloads"), class_="answer"),
        class_="beside rules",
    )


class _Levers:
    """The form is drawn afresh for each case. Its stamp tells its answers from an older form's."""

    def __init__(self, visit: Visit) -> None:
        self._visit, self._stamp = visit, 0
        self._moved: dict[str, str] = {}  # kept when the case changes under them
        self._redraws = reactive.value(0)
        reactive.effect(priority=1)(reactive.event(visit.openings)(lambda: self.move_to({})))
        visit.on("reset")(lambda: self.move_to({}))

        @visit.session.output(suspend_when_hidden=False)
        @render.ui
        def lever_form() -> ui.Tag:
            self._redraws()
            self._stamp += 1
            controls = (
                control(name, lever, self._moved.get(name, lever.today))
                for name, lever in levers_of(visit.stock().case).items()
            )
            stamp = ui.tags.input(type="hidden", name="stamp", value=str(self._stamp))
            return ui.tags.form(stamp, *controls, id="levers", autocomplete="off")

    def move_to(self, settings: Settings) -> None:
        self._moved = dict(settings)
        self._redraws.set(self._redraws() + 1)

    def move(self, settings: Settings) -> None:
        self.move_to(self._moved | dict(settings))

    def question(self) -> _Question | None:
        """None until the page has the newest form."""
        settings, stock = self._visit.input.levers(), self._visit.stock()
        if settings["stamp"] != str(self._stamp):
            return None
        levers = levers_of(stock.case)
        self._moved = {n: settings[n] for n, lever in levers.items() if settings[n] != lever.today}
        if not levers["rate"].today:
            raise InputError(_NO_RATE)
        complete(stock.case, parse_rule(rule := rule_text(levers, settings)))
        return _Question(stock, rule)


def connect(visit: Visit) -> None:
    levers, asked = _Levers(visit), reactive.value[_Question | None](None)
    messages = Messages(visit, "levers", FIELDS.values(), TODAY)

    @visit.on("levers")
    def _() -> None:
        asked.set(None)
        with messages.catching():
            asked.set(levers.question())

    shown = _connect_outlook(visit, asked, messages)
    _connect_best(visit, asked, levers)
    _connect_downloads(visit, shown)


def _connect_outlook(
    visit: Visit, asked: reactive.Value[_Question | None], messages: Messages
) -> reactive.Value[work.Outlook | None]:
    """What is shown is always the answer to the latest question, or to one that it overtook."""
    shown, begun = reactive.value[work.Outlook | None](None), reactive.value[_Question | None](None)

    def on_answer(answer: work.Outlook | FisheryError | None) -> None:
        if isinstance(answer, work.Outlook):
            shown.set(answer if answer.stock == visit.stock() and asked() else None)
        elif begun() is asked():
            shown.set(None)
            messages.show(answer)

    job = visit.job("Working out this rule", on_answer)

    @reactive.effect(priority=-1)
    def _() -> None:
        if (question := asked()) is None or question.stock != visit.stock():
            shown.set(None)
        elif not job.is_running() and question is not begun():
            begun.set(question)
            job.start(work.outlook, *question)

    @render.ui
    def readings() -> ui.HTML:
        return ui.HTML(readings_view(outlook) if (outlook := shown()) else "")

    @render.ui
    def charts() -> ui.HTML:
        return ui.HTML(charts_view(outlook) if (outlook := shown()) else "")

    return shown


def _connect_best(visit: Visit, asked: reactive.Value[_Question | None], levers: _Levers) -> None:
    messages, found = Messages(visit, "best", (), TODAY), reactive.value[xr.Dataset | None](None)
    chosen: list[str] = []

    def on_answer(answer: xr.Dataset | FisheryError | None) -> None:
        if not isinstance(answer, xr.Dataset):
            return messages.show(answer)
        found.set(answer)
        values = {name: getattr(rule_of(answer), name) for name in chosen}
        return levers.move({n: "" if v is None else f"{v:.4g}" for n, v in values.items()})

    job = visit.job("Finding the best rule", on_answer)

    @reactive.effect
    @reactive.event(visit.stock)
    def _() -> None:
        job.stop()
        found.set(None)

    @visit.on("best")
    def _() -> None:
        found.set(None)
        with messages.catching():
            if (question := asked()) is None:
                raise InputError("First put right what the message above asks for.")
            case, chosen[:] = question.stock.case, ["threshold", *visit.input.also()]
            ranges = {n: (lever.low, lever.high) for n, lever in levers_of(case).items()}
            if "stocking" in chosen and "stocking" not in ranges:
                raise InputError("Stocking cannot be chosen: the case gives no number of recruits.")
            also = {name: None if name == "upper" else ranges[name] for name in visit.input.also()}
            least = case.uncertainty.spr_target if visit.input.hold_spr() else None
            job.start(work.best_rule, *question, also, least)

    @render.ui
    def best_found() -> ui.HTML:
        return ui.HTML("" if (result := found()) is None else best_view(result))


def _connect_downloads(visit: Visit, shown: reactive.Value[work.Outlook | None]) -> None:
    has_result = reactive.value(False)

    @reactive.effect
    def _() -> None:
        has_result.set(shown() is not None)

    def comparison() -> xr.Dataset:
        outlook = shown()
        assert outlook is not None, "the buttons show only with a result"
        return outlook.comparison

    @render.ui
    def downloads() -> ui.Tag:
        names = {"save_case": "Case file"}
        names |= {"save_report": "Report", "save_result": "Result"} if has_result() else {}
        buttons = (ui.download_button(name, label) for name, label in names.items())
        return ui.div(ui.h2("Download"), *buttons, class_="downloads")

    @render.download_button(filename=FILE_NAME)
    def save_case() -> Iterator[bytes]:
        yield visit.stock().text.encode()

    @render.download_button(filename="report.html")
    async def save_report() -> AsyncIterator[bytes]:
        yield await visit.worker.run(lambda *_: None, report_of, comparison())

    @render.download_button(filename="compare.nc")
    def save_result() -> Iterator[bytes]:
        yield work.result_file(comparison())
