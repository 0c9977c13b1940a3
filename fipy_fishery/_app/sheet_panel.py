"""The tab on which a sheet of fish is fitted, and the fit is accepted into the case."""

from typing import Any

from shiny import reactive, render, ui

from .._case.overrides import pairs
from .._errors import FisheryError, InputError
from . import work
from .forms import Field, Messages, labels_of, message_place
from .stock import Stock
from .stock_panel import TODAYS_LABELS
from .uploads import Upload
from .views import fit_view
from .visit import Visit

_KINDS = {
    "fit_lengths": "Lengths in the catch, for the fishing rate and the gear",
    "fit_growth": "Ages and lengths, for growth",
    "fit_weight": "Lengths and weights",
    "fit_maturity": "Lengths and maturity",
}
_UNSAID = "as the sheet says"
_UNITS = (
    Field("length_unit", "--length-unit", "Unit of the lengths", (_UNSAID, "mm", "cm", "m", "in")),
    Field("weight_unit", "--weight-unit", "Unit of the weights", (_UNSAID, "g", "kg", "lb", "oz")),
)
_SAMPLE_SIZE = Field(
    "sample_size", "--sample-size", "Fish measured", example="if the numbers are raised"
)
_RARE = (
    Field("length", "--length", "Column of lengths"),
    Field("age", "--age", "Column of ages"),
    Field("weight", "--weight", "Column of weights"),
    Field("maturity_column", "--maturity", "Column of maturity"),
    Field("year", "--year", "Column of years"),
    Field("number", "--number", "Column of counts"),
    Field("where", "--where", "Rows to keep", example="sex=F; year>=2020"),
    Field("age_unit", "--age-unit", "Unit of the ages", (_UNSAID, "years", "months", "days")),
    Field("classes", "--classes", "What a length is of its class", (_UNSAID, "middle", "lower")),
    _SAMPLE_SIZE,
    Field("mature", "--mature", "Mature stages", example="3,4"),
    Field("sheet", "--sheet", "Sheet of the workbook"),
    Field("decimal", "--decimal", "Decimal mark", (_UNSAID, ".", ",")),
    Field("encoding", "--encoding", "Encoding", example="cp1251"),
)
_SWITCHES = (
    Field("released_too", "--released-too", "The lengths include released fish"),
    Field("dynamic", "--dynamic", "Fit the years of lengths together"),
)
_FIELDS = (*_UNITS, *_RARE, *_SWITCHES)


def controls() -> ui.Tag:
    switches = [(ui.input_checkbox(f.name, f.label), message_place(f.name)) for f in _SWITCHES]
    return ui.div(
        ui.tags.section(
            ui.input_radio_buttons("kind", "What the sheet holds", _KINDS, width="100%"),
            ui.input_file("sheet_file", "The sheet: text, xlsx, xls or ods", width="100%"),
            *(field.control() for field in _UNITS),
            ui.tags.details(
                ui.tags.summary("If the sheet needs explaining"),
                *(field.control() for field in _RARE),
                *switches,
            ),
            ui.input_action_button("fit", "Fit", class_="btn-primary"),
            class_="panel",
        ),
        ui.div(
            message_place("fit"), ui.output_ui("fitted"), message_place("accept"), class_="answer"
        ),
        class_="beside",
    )


def _argument(field: Field) -> str:
    return field.term.removeprefix("--").replace("-", "_")


def _options(visit: Visit) -> dict[str, Any]:
    given = {field: visit.input[field.name]() for field in _FIELDS}
    given = {field: value for field, value in given.items() if value not in ("", _UNSAID, False)}
    for field in given:
        if not work.takes(visit.input.kind(), _argument(field)):
            raise InputError(f"{field.term} plays no part in this fit. Clear it.")
    readers = {
        "where": lambda text: pairs(text.replace('"', "").split(";"), "--where"),
        "mature": lambda text: text.split(","),
        "sample_size": _SAMPLE_SIZE.number,
    }
    return {_argument(f): readers[f.name](v) if f.name in readers else v for f, v in given.items()}


def connect(visit: Visit) -> None:
    messages = Messages(visit, "fit", _FIELDS, TODAYS_LABELS, repeats=True)
    shown = reactive.value[work.Fit | None](None)

    def on_answer(answer: work.Fit | FisheryError | None) -> None:
        shown.set(answer if isinstance(answer, work.Fit) else None)
        if not isinstance(answer, work.Fit):
            messages.show(answer)

    job = visit.job("Fitting", on_answer)

    def fit() -> None:
        shown.set(None)
        with messages.catching():
            if not (uploads := visit.input.sheet_file()):
                raise InputError("Choose a sheet first.")
            upload = Upload(uploads[0]["name"], uploads[0]["datapath"])
            job.start(work.fit, visit.input.kind(), upload, visit.stock(), _options(visit))

    def forget() -> None:
        shown.set(None)

    visit.on("fit")(fit)
    visit.on("sheet_file")(fit)
    visit.on_opening(forget)
    _connect_accepting(visit, shown)


def _connect_accepting(visit: Visit, shown: reactive.Value[work.Fit | None]) -> None:
    labels = TODAYS_LABELS | labels_of(_FIELDS)
    refusals = Messages(visit, "accept", (), labels)
    accepted = reactive.value[Stock | None](None)

    def on_answer(answer: Stock | FisheryError | None) -> None:
        if isinstance(answer, Stock):
            visit.stock.set(answer)
            accepted.set(answer)
        else:
            refusals.show(answer)

    job = visit.job("Changing the case", on_answer)

    @reactive.effect
    @reactive.event(shown, ignore_none=False)
    def _() -> None:
        accepted.set(None)
        refusals.clear()

    @visit.on("accept")
    def _() -> None:
        refusals.clear()
        if found := shown():
            job.start(work.accept, visit.stock(), found.result)

    @render.ui
    def fitted() -> ui.TagList | ui.Tag:
        if (found := shown()) is None:
            return ui.p("The fit will show here. The case changes only when you accept it.")
        button = ui.input_action_button("accept", "Accept into the case", class_="btn-primary")
        done = ui.strong("This fit is now in the case. See Rules.", id="accepted")
        view = ui.HTML(fit_view(found, labels))
        return ui.TagList(ui.p(done if accepted() is visit.stock() else button), view)
