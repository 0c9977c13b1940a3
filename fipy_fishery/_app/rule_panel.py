"""The tab on which a rule is moved, and seen beside today's."""

from shiny import reactive, render, ui

from .._errors import FisheryError
from . import best_rule, downloads, work
from .forms import message_place
from .lever_form import LeverForm, Question
from .stock_panel import TODAYS_LABELS
from .views import charts_view, readings_view
from .visit import Visit


def controls() -> ui.Tag:
    return ui.div(
        ui.div(message_place("levers"), ui.output_ui("readings"), class_="top"),
        ui.tags.section(
            ui.output_ui("lever_form"),
            ui.input_action_button("reset", "Back to today's rule", class_="btn-sm"),
            ui.hr(),
            best_rule.controls(),
            class_="panel",
        ),
        ui.div(ui.output_ui("charts"), ui.output_ui("downloads"), class_="answer"),
        class_="beside rules",
    )


def connect(visit: Visit) -> None:
    form = LeverForm(visit)
    shown = _outlook(visit, form)
    best_rule.connect(visit, form)
    downloads.connect(visit, shown)

    @render.ui
    def readings() -> ui.HTML:
        return ui.HTML(readings_view(outlook) if (outlook := shown()) else "")

    @render.ui
    def charts() -> ui.HTML:
        return ui.HTML(charts_view(outlook, TODAYS_LABELS) if (outlook := shown()) else "")


def _outlook(visit: Visit, form: LeverForm) -> reactive.Value[work.Outlook | None]:
    """The answer to the latest question, or to an earlier one while that is being worked out."""
    shown = reactive.value[work.Outlook | None](None)
    begun = reactive.value[Question | None](None)

    def on_answer(answer: work.Outlook | FisheryError | None) -> None:
        if isinstance(answer, work.Outlook):
            shown.set(answer if answer.stock == visit.stock() and form.asked() else None)
        elif begun() is form.asked():
            shown.set(None)
            form.messages.show(answer)

    job = visit.job("Working out this rule", on_answer)

    @reactive.effect(priority=-1)
    def _() -> None:
        if (question := form.asked()) is None or question.stock != visit.stock():
            shown.set(None)
        elif not job.is_running() and question is not begun():
            begun.set(question)
            job.start(work.outlook, *question)

    return shown
