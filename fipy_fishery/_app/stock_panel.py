"""The tab on which a stock is opened, and today's fishery is described."""

from typing import Any

from shiny import reactive, ui

from .._case.filled import filled
from .._case.load import BUNDLED, load_case
from .._case.schema import value_of
from .._errors import InputError
from .forms import Field, Messages, labels_of, message_place, typed
from .stock import Stock
from .uploads import Upload, named
from .visit import Visit

_NAMING = (
    Field("name", "name", "Name of the stock"),
    Field("unit", "units.length", "Unit of length", ("cm", "mm", "in")),
)
_LIFE_HISTORY = (
    Field("l_inf", "growth.l_inf", "Asymptotic length"),
    Field("k", "growth.k", "Growth coefficient, a year"),
    Field("mortality", "mortality.rate", "Natural mortality (instantaneous, a year)"),
    Field("maturity", "fertility.maturity", "Length at maturity"),
)
TODAY = (
    Field("today_size", "harvest.threshold", "Today's minimum size"),
    Field("today_rate", "harvest.max_rate", "Today's fishing rate (instantaneous, a year)"),
    Field("trip", "anglers.catch_per_trip", "Legal fish met on a trip"),
    Field("release_deaths", "harvest.release_mortality", "Share of released fish that die"),
    Field("target", "uncertainty.spr_target", "Target SPR, from 0 to 1"),
)
TODAYS_LABELS = labels_of(TODAY, "Stock")
_OVERTAKEN = (
    "This text has edits that you have not used, and the case has changed since. Using the text "
    "will undo that change."
)


def _card(title: str, *parts: Any) -> ui.Tag:
    return ui.tags.section(ui.h2(title), *parts, class_="panel")


def _button(name: str, label: str) -> ui.TagList:
    return ui.TagList(ui.input_action_button(name, label), message_place(name))


def controls() -> ui.Tag:
    stocks = {name: load_case(path).name for name, path in BUNDLED.items() if name != "reef"}
    return ui.div(
        _card(
            "Open a stock",
            ui.input_select("bundled", "An example", stocks, width="100%"),
            _button("open_bundled", "Open the example"),
            ui.hr(),
            ui.input_file("case_file", "Or your own case file", width="100%"),
            message_place("case_file"),
        ),
        _card(
            "Or start from four numbers",
            *(field.control() for field in (*_NAMING, *_LIFE_HISTORY)),
            _button("open_numbers", "Start this stock"),
        ),
        _card(
            "Today's fishery",
            *(field.control() for field in TODAY),
            _button("set_today", "Use these"),
        ),
        ui.tags.details(
            ui.tags.summary("Everything else: edit the case file"),
            ui.input_text_area("case_text", "The case file", width="100%", rows=20),
            _button("use_text", "Use this text"),
            class_="panel whole",
        ),
        class_="panels",
    )


def connect(visit: Visit) -> None:
    _connect_opening(visit)
    _connect_today(visit)
    _connect_text(visit)


def _connect_opening(visit: Visit) -> None:
    example = Messages(visit, "open_bundled")
    file = Messages(visit, "case_file")
    numbers = Messages(visit, "open_numbers", (*_NAMING, *_LIFE_HISTORY))

    def show(stock: Stock) -> None:
        visit.open(stock)
        ui.update_navset("tab", "Rules")

    @visit.on("open_bundled")
    def _() -> None:
        with example.catching():
            show(Stock.from_this_machine(str(BUNDLED[visit.input.bundled()])))

    @visit.on("case_file")
    def _() -> None:
        (upload,) = visit.input.case_file()
        with file.catching(), named(Upload(upload["name"], upload["datapath"])) as path:
            show(Stock.from_upload(path))

    @visit.on("open_numbers")
    def _() -> None:
        with numbers.catching():
            keys = {f.term: f.number(visit.input[f.name](), is_needed=True) for f in _LIFE_HISTORY}
            naming = {f.term: text for f in _NAMING if (text := visit.input[f.name]().strip())}
            show(Stock.from_keys(keys | naming))


def _connect_today(visit: Visit) -> None:
    messages = Messages(visit, "set_today", TODAY)
    shown = dict[Field, str]()
    visit.on_opening(shown.clear)

    @reactive.effect
    def _() -> None:
        """A box changes only if its key does, so that nothing typed is lost."""
        case = filled(visit.stock().case)
        for field in TODAY:
            if shown.get(field) != (text := typed(value_of(case, field.term))):
                shown[field] = text
                ui.update_text(field.name, value=text)

    @visit.on("set_today")
    def _() -> None:
        with messages.catching():
            texts = {field: visit.input[field.name]() for field in TODAY}
            keys = {f.term: f.number(text) for f, text in texts.items() if text != shown[f]}
            keys |= {"harvest.annual": None} if "harvest.max_rate" in keys else {}
            visit.stock.set(visit.stock().with_keys(keys))
            ui.update_navset("tab", "Rules")


def _connect_text(visit: Visit) -> None:
    messages = Messages(visit, "use_text")
    shown = list[str]()
    visit.on_opening(shown.clear)

    @reactive.effect
    @reactive.event(visit.stock)
    def _() -> None:
        if shown and visit.input.case_text() != shown[-1]:
            messages.show(InputError(_OVERTAKEN))
        else:
            shown[:] = [visit.stock().text]
            ui.update_text_area("case_text", value=visit.stock().text)

    @visit.on("use_text")
    def _() -> None:
        with messages.catching():
            new = Stock.from_text(visit.input.case_text())
            old = visit.stock().case
            shown.clear()
            is_another = (new.case.name, new.case.units) != (old.name, old.units)
            (visit.open if is_another else visit.stock.set)(new)
            ui.update_navset("tab", "Rules")
