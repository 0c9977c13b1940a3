"""The tab on which a rule is moved, and seen beside today's and beside those that are pinned."""

from typing import Any

from shiny import reactive, render, ui

from .._errors import FisheryError, InputError
from . import best_rule, downloads, work
from .following import follow
from .forms import Messages, message_place
from .lever_form import LeverForm
from .stock import Stock
from .stock_fields import STOCK_LABELS
from .views import charts_view, pins_view, readings_view, remarks_view, sizes_view
from .visit import Visit

_MOST_PINS = 8


def controls() -> ui.Tag:
    outputs = (ui.output_ui(name) for name in ("charts", "remarks", "sizes", "pins"))
    return ui.div(
        ui.div(message_place("levers"), ui.output_ui("readings"), class_="top"),
        ui.tags.section(
            ui.output_ui("lever_form"),
            ui.input_action_button("pin", "Pin this rule", class_="btn-sm"),
            ui.input_action_button("reset", "Back to today's rule", class_="btn-sm"),
            ui.hr(),
            best_rule.controls(),
            class_="panel",
        ),
        ui.div(
            *outputs,
            message_place("pin"),
            ui.output_ui("downloads"),
            class_="answer",
        ),
        class_="beside rules",
    )


def connect(visit: Visit) -> None:
    form = LeverForm(visit)
    shown = follow(visit, "Working out this rule", work.outlook, form.asked, form.messages.show)
    by_size = _by_size(visit, shown)
    pinned = _pinned(visit, form)
    best_rule.connect(visit, form)
    downloads.connect(visit, downloads.Shown(shown, by_size))

    @render.ui
    def readings() -> ui.HTML | ui.Tag:
        if visit.opened() is None:
            return ui.p("There is no stock yet. Describe one under Stock, or see Start.")
        return ui.HTML(readings_view(outlook) if (outlook := shown()) else "")

    @render.ui
    def charts() -> ui.HTML:
        return ui.HTML(charts_view(outlook) if (outlook := shown()) else "")

    @render.ui
    def remarks() -> ui.HTML:
        return ui.HTML(remarks_view(outlook, STOCK_LABELS) if (outlook := shown()) else "")

    @render.ui
    def sizes() -> ui.HTML:
        search = by_size()
        return ui.HTML("" if search is None or not shown() else sizes_view(search, shown()))

    @render.ui
    def pins() -> ui.HTML:
        return ui.HTML("" if (comparison := pinned()) is None else pins_view(comparison))


def _by_size(visit: Visit, shown: reactive.Value[work.Outlook | None]) -> Any:
    """Every minimum size, under the rest of the rule that is shown. It waits for that rule."""

    def question() -> tuple[Stock, str, float | None] | None:
        if (outlook := shown()) is None:
            return None
        rest = work.without(outlook.rule, ["threshold", "phase_in"])
        return outlook.stock, rest, best_rule.least_spr(visit)

    return follow(visit, "", work.by_size, question)


def _pinned(visit: Visit, form: LeverForm) -> Any:
    pins = visit.keep("pins", [])
    messages = Messages(visit, "pin", (), STOCK_LABELS)
    visit.on_opening(lambda: pins.set([]))

    @visit.on("pin")
    def _() -> None:
        if (asked := form.asked()) and asked.rule not in pins():
            pins.set([*pins(), asked.rule][-_MOST_PINS:])

    @visit.on("unpin")
    def _() -> None:
        place = visit.input.unpin()["place"]
        pins.set([rule for own, rule in enumerate(pins()) if own != place])

    def question() -> tuple[Stock, tuple[str, ...]] | None:
        stock = visit.opened()
        return (stock, tuple(pins())) if stock and pins() else None

    def on_error(error: FisheryError | None) -> None:
        messages.show(error and InputError(f"The pinned rules cannot be shown. {error}"))

    reactive.effect(reactive.event(visit.opened, pins)(messages.clear))
    return follow(visit, "Working out the pinned rules", work.compared, question, on_error)
