"""The tab on which the stock is one form, to be changed at any time."""

from typing import Any

from shiny import reactive, render, ui

from .._errors import InputError
from .forms import Field, Messages, message_place
from .stock import Stock
from .stock_fields import NEEDED, groups_of, keys_from, text_of
from .views import VIEWS
from .visit import Visit

_OVERTAKEN = (
    "This text has edits that you have not used, and the case has changed since. Using the text "
    "will undo that change."
)


def controls() -> ui.TagList:
    return ui.TagList(
        ui.div(ui.output_ui("next_step"), message_place("stock_form"), class_="top"),
        ui.output_ui("stock_boxes"),
        ui.tags.details(
            ui.tags.summary("Everything else: edit the case file"),
            ui.input_text_area("case_text", "The case file", width="100%", rows=20),
            ui.input_action_button("use_text", "Use this text"),
            message_place("use_text"),
            class_="panel whole",
        ),
    )


def connect(visit: Visit) -> None:
    _StockForm(visit)
    _connect_text(visit)


class _StockForm:
    """A box takes effect when it is left. What cannot yet take effect stays in it, as a draft."""

    def __init__(self, visit: Visit) -> None:
        self._visit = visit
        self._draft = visit.keep("draft", {})
        self._has_sheet = visit.keep("has_sheet", False)
        self._messages = Messages(visit, "stock_form", repeats=True)
        self._groups = reactive.value(groups_of(None))
        visit.on_opening(self._forget)
        visit.on("undo")(self._undo)
        visit.on("stock_form")(self._read)
        visit.on("next")(lambda: ui.update_navset("tab", self._next_tab()))
        visit.tell_page("boxes", self._texts)
        reactive.effect(self._lay_out)

        @visit.session.output(suspend_when_hidden=False)
        @render.ui
        def stock_boxes() -> ui.HTML:
            return ui.HTML(VIEWS.stock_form(self._groups(), NEEDED))

        @render.ui
        def next_step() -> ui.Tag:
            if visit.opened() is None:
                return ui.p("Fill in the boxes marked with a star. The rest can wait.")
            label = "Next: fit your sheet" if self._next_tab() == "Your data" else "Next: try rules"
            button = ui.input_action_button("next", label, class_="btn-primary btn-sm")
            return ui.p("Each change takes effect as you leave its box. ", button)

    def _next_tab(self) -> str:
        is_fitted = self._visit.stock().lead.uncertainty.fits
        return "Your data" if self._has_sheet() and not is_fitted else "Rules"

    def _lay_out(self) -> None:
        """The form is drawn again only if its boxes or their labels change."""
        groups = groups_of(self._visit.opened())
        with reactive.isolate():
            if groups != self._groups():
                self._groups.set(groups)

    @property
    def _fields(self) -> list[Field]:
        return [field for group in self._groups() for field in group.fields]

    def _texts(self) -> dict[str, Any]:
        stock = self._visit.opened()
        return {field.name: text_of(stock, field) for field in self._fields} | self._draft()

    def _forget(self) -> None:
        self._draft.set({})
        self._messages.clear()

    def _undo(self) -> None:
        """A draft goes first, as it is the latest change."""
        if not self._draft() or self._visit.opened() is None:
            self._visit.undo()
        self._forget()

    def _read(self) -> None:
        stock = self._visit.opened()
        fields = self._messages.fields = self._fields
        shown = {field.name: text_of(stock, field) for field in fields}
        typed = self._draft() | self._visit.input.stock_form()
        draft = {name: text for name, text in typed.items() if shown.get(name, text) != text}
        self._draft.set(draft)
        with self._messages.catching():
            keys = keys_from(stock, fields, shown | draft)
            if stock is None and not all(key in keys for key in NEEDED):
                return
            self._visit.change(stock.with_keys(keys) if stock else Stock.from_keys(keys))
            self._draft.set({})


def _connect_text(visit: Visit) -> None:
    messages = Messages(visit, "use_text")
    shown = list[str]()
    visit.on_opening(shown.clear)

    @reactive.effect
    @reactive.event(visit.opened, ignore_none=False)
    def _() -> None:
        stock = visit.opened()
        if visit.input.case_text() not in ("", *shown) and shown:
            messages.show(InputError(_OVERTAKEN))
        else:
            shown.append(stock.text if stock else "")
            ui.update_text_area("case_text", value=shown[-1])

    @visit.on("use_text")
    def _() -> None:
        with messages.catching():
            new = Stock.from_text(visit.input.case_text())
            shown.clear()
            (visit.change if new.is_like(visit.opened()) else visit.open)(new)
            ui.update_navset("tab", "Rules")
