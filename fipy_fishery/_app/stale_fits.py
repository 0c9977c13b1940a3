"""The notice, on every tab, that a fit is stale, and the offer to redo it."""

from shiny import render, ui

from .._case.fitted import can_be_redone, changed_keys
from .._case.schema import Case
from .._errors import FisheryError
from . import work
from .forms import Messages, message_place
from .stock import Stock
from .visit import Visit


def controls() -> ui.TagList:
    return ui.TagList(ui.output_ui("stale"), message_place("redo"))


def connect(visit: Visit) -> None:
    messages = Messages(visit, "redo")

    def on_answer(answer: Stock | FisheryError | None) -> None:
        if isinstance(answer, Stock):
            visit.change(answer)
        else:
            messages.show(answer)

    job = visit.job("Fitting again", on_answer)

    @visit.on("redo")
    def _() -> None:
        messages.clear()
        job.start(work.redo, visit.stock())

    @render.ui
    def stale() -> ui.Tag | None:
        case = visit.stock().case
        if not isinstance(case, Case):
            return None
        fits = {
            name: fit for name, fit in case.uncertainty.fits.items() if changed_keys(case, name)
        }
        if not fits:
            return None
        sources = " and ".join(str(fit.source) for fit in fits.values())
        text = f"The fit to {sources} is stale: the stock has changed since it was made. "
        offer: ui.TagChild = "Fit that sheet again under Your data."
        if any(can_be_redone(name, fit) for name, fit in fits.items()):
            offer = ui.input_action_button("redo", "Fit it again", class_="btn-sm btn-primary")
        return ui.tags.section(ui.p(text, offer), class_="warnings", role="alert")
