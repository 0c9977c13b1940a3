"""The tab on which a sheet of fish is fitted, and the fit is accepted into the case."""

from typing import Any

import xarray as xr
from shiny import reactive, render, ui

from .._case.overrides import pairs
from .._errors import FisheryError, InputError
from .._tables.places import NO_COLUMN
from . import work
from .forms import Field, Messages, labels_of, message_place
from .preview import KINDS, ROLES, Preview
from .stock import Stock, replaced_rate
from .stock_fields import STOCK_LABELS
from .uploads import Upload
from .views import VIEWS, fit_view
from .visit import Visit

_UNSAID = "as the sheet says"
_UNITS = (
    Field("length_unit", "--length-unit", "Unit of the lengths", (_UNSAID, "mm", "cm", "m", "in")),
    Field("weight_unit", "--weight-unit", "Unit of the weights", (_UNSAID, "g", "kg", "lb", "oz")),
)
_SAMPLE_SIZE = Field(
    "sample_size", "--sample-size", "Fish measured", example="if the numbers are raised"
)
_RARE = (
    Field("where", "--where", "Rows to keep", example="sex=F; year>=2020"),
    Field("age_unit", "--age-unit", "Unit of the ages", (_UNSAID, "years", "months", "days")),
    Field("classes", "--classes", "What a length is of its class", (_UNSAID, "middle", "lower")),
    _SAMPLE_SIZE,
    Field("time_unit", "--time-unit", "Unit of the times", (_UNSAID, "years", "months", "days")),
    Field("first_age", "--first-age", "First age of the catch curve", example="after the peak"),
    Field("last_age", "--last-age", "Last age of the catch curve"),
    Field("creel_bag", "--bag", "Bag limit during the creel survey"),
    Field("fleet", "--fleet", "Fleet that was sampled"),
    Field("mature", "--mature", "Mature stages", example="3,4"),
    Field("sheet", "--sheet", "Sheet of the workbook"),
    Field("decimal", "--decimal", "Decimal mark", (_UNSAID, ".", ",")),
    Field("encoding", "--encoding", "Encoding", example="cp1251"),
)
_SWITCHES = (
    Field("released_too", "--released-too", "The lengths include released fish"),
    Field("by_sex", "--by-sex", "Fit the growth of each sex"),
    Field("dynamic", "--dynamic", "Fit the years of lengths together"),
)
_FIELDS = (*_UNITS, *_RARE, *_SWITCHES)
_NUMBERS = ("sample_size", "first_age", "last_age", "creel_bag")
_LABELS = STOCK_LABELS | {
    f"--{role.replace('_', '-')}": f"the role “{words}” above a column"
    for role, words in ROLES.items()
}


def controls() -> ui.Tag:
    kinds = {name: kind.label for name, kind in KINDS.items()}
    switches = [(ui.input_checkbox(f.name, f.label), message_place(f.name)) for f in _SWITCHES]
    return ui.div(
        ui.tags.section(
            ui.input_radio_buttons("kind", "What the sheet holds", kinds, width="100%"),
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
            ui.output_ui("preview"),
            message_place("fit"),
            ui.output_ui("fitted"),
            message_place("accept"),
            class_="answer",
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
    return {_argument(field): _read(field, value) for field, value in given.items()}


def _read(field: Field, text: Any) -> Any:
    if field.name in _NUMBERS:
        value = field.number(text) or 0.0
        return int(value) if value.is_integer() else value
    if field.name == "where":
        return pairs(text.replace('"', "").split(";"), "--where")
    return text.split(",") if field.name == "mature" else text


def _with_role(preview: Preview, place: int, role: str) -> dict[str, str]:
    """The columns once the user has given one a role. Whatever is not shown is not to be used."""
    header = preview.headers[place]
    columns = {own: name for own, name in preview.columns.items() if name and name != header}
    unused = dict.fromkeys(KINDS[preview.kind].optional, NO_COLUMN)
    offered = {own: name for own, name in columns.items() if own in preview.roles}
    return unused | offered | ({role: header} if role in preview.roles else {})


def connect(visit: Visit) -> None:
    messages = Messages(visit, "fit", _FIELDS, _LABELS, repeats=True)
    shown = reactive.value[work.Fit | None](None)
    columns: dict[str, str] = {}  # that the user has chosen

    def on_answer(answer: work.Fit | FisheryError | None) -> None:
        shown.set(answer if isinstance(answer, work.Fit) else None)
        outcome = answer.result if isinstance(answer, work.Fit) else answer
        if not isinstance(outcome, xr.Dataset):
            messages.show(outcome)

    job = visit.job("Fitting", on_answer)

    def fit() -> None:
        shown.set(None)
        with messages.catching():
            if not (uploads := visit.input.sheet_file()):
                raise InputError("Choose a sheet first.")
            upload = Upload(uploads[0]["name"], uploads[0]["datapath"])
            options = _options(visit) | columns
            job.start(work.fit, visit.input.kind(), upload, visit.opened(), options)

    @reactive.effect
    @reactive.event(visit.input.sheet_file, visit.input.kind)
    def _() -> None:
        columns.clear()
        if visit.input.sheet_file():
            fit()

    @visit.on("role")
    def _() -> None:
        if (found := shown()) and found.preview:
            columns.clear()
            columns.update(_with_role(found.preview, **visit.input.role()))
            fit()

    @render.ui
    def preview() -> ui.HTML:
        return ui.HTML(VIEWS.preview(found.preview) if (found := shown()) and found.preview else "")

    def forget() -> None:
        shown.set(None)

    visit.on("fit")(fit)
    visit.on_opening(forget)
    _connect_accepting(visit, shown)


def _connect_accepting(visit: Visit, shown: reactive.Value[work.Fit | None]) -> None:
    labels = _LABELS | labels_of(_FIELDS)
    refusals = Messages(visit, "accept", (), labels)
    accepted = reactive.value[Stock | None](None)

    def on_answer(answer: Stock | FisheryError | None) -> None:
        if isinstance(answer, Stock):
            answer = answer.with_remarks(replaced_rate(visit.stock(), answer))
            visit.change(answer)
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
        if (stock := visit.opened()) is None:
            refusals.show(
                InputError("First give the starred numbers under Stock. Guesses will do.")
            )
        elif found := shown():
            job.start(work.accept, stock, found.result)

    @render.ui
    def fitted() -> ui.TagList | ui.Tag:
        if (found := shown()) is None:
            return ui.p("The fit will show here. The case changes only when you accept it.")
        if isinstance(found.result, FisheryError):
            return ui.TagList()
        button = ui.input_action_button("accept", "Accept into the case", class_="btn-primary")
        done = ui.strong("This fit is now in the case. See Rules.", id="accepted")
        view = ui.HTML(fit_view(found.result, found.figures, labels))
        return ui.TagList(
            ui.p(done if accepted() and accepted() is visit.opened() else button), view
        )
