"""The button that finds the best rule, and moves the levers to it."""

import xarray as xr
from shiny import reactive, render, ui

from .._case.schema import Case
from .._errors import FisheryError, InputError
from .._results.files import rule_of
from .._search.choices import Bounds
from . import work
from .forms import Messages, message_place, typed
from .lever_form import LeverForm
from .levers import levers_of
from .stock_panel import TODAYS_LABELS
from .views import best_view
from .visit import Visit

_ALSO = {"upper": "maximum size", "rate": "fishing rate", "stocking": "stocking"}


def controls() -> ui.TagList:
    return ui.TagList(
        ui.input_action_button("best", "Find the best rule", class_="btn-primary"),
        ui.input_checkbox("hold_spr", "Keep SPR at its target or above", True),
        ui.input_checkbox_group("also", "Besides the minimum size, choose", _ALSO, inline=True),
        message_place("best"),
        ui.output_ui("best_found"),
    )


def _bounds(case: Case, names: list[str]) -> dict[str, Bounds | None]:
    """The bounds of the sliders."""
    levers = levers_of(case)
    if "stocking" in names and "stocking" not in levers:
        raise InputError("Stocking cannot be chosen: the case gives no number of recruits.")
    return {n: None if n == "upper" else (levers[n].low, levers[n].high) for n in names}


def connect(visit: Visit, form: LeverForm) -> None:
    messages = Messages(visit, "best", (), TODAYS_LABELS)
    found = reactive.value[xr.Dataset | None](None)
    chosen = list[str]()

    def on_answer(answer: xr.Dataset | FisheryError | None) -> None:
        if isinstance(answer, xr.Dataset):
            found.set(answer)
            form.move({name: typed(getattr(rule_of(answer), name)) for name in chosen})
        else:
            messages.show(answer)

    job = visit.job("Finding the best rule", on_answer)

    @reactive.effect
    @reactive.event(visit.stock, form.moves)
    def _() -> None:
        job.discard()
        found.set(None)
        messages.clear()

    @reactive.effect(priority=-1)  # after a box that the same click has left
    @reactive.event(visit.input.best)
    def _() -> None:
        found.set(None)
        with messages.catching():
            if (question := form.asked()) is None:
                raise InputError("First put right what the other message asks for.")
            case = question.stock.case
            chosen[:] = ["threshold", *visit.input.also()]
            least = case.uncertainty.spr_target if visit.input.hold_spr() else None
            job.start(work.best_rule, *question, _bounds(case, visit.input.also()), least)

    @render.ui
    def best_found() -> ui.HTML:
        return ui.HTML("" if (result := found()) is None else best_view(result))
