"""The button that finds the best rule, and moves the levers to it."""

import xarray as xr
from shiny import reactive, render, ui

from .._errors import FisheryError, InputError
from .._results.wording import has_no_upper_limit
from .._search.choices import Bounds
from . import work
from .forms import Messages, message_place, typed
from .lever_form import LeverForm
from .levers import Lever, every_lever
from .stock_fields import STOCK_LABELS
from .views import best_view
from .visit import Visit

# What can be chosen beside the minimum size, in words and by its name in a result.
_ALSO = {
    "upper": ("maximum size", "upper"),
    "rate": ("fishing rate", "fishing_rate"),
    "effort": ("effort", "effort"),
    "stocking": ("stocking", "stocking_rate"),
    "closed_share": ("reserve", "closed_share"),
}


def controls() -> ui.TagList:
    return ui.TagList(
        ui.input_action_button("best", "Find the best rule", class_="btn-primary"),
        ui.input_checkbox("hold_spr", "Keep SPR at its target or above", True),
        ui.input_checkbox_group("also", "Besides the minimum size, choose", {}, inline=True),
        message_place("best"),
        ui.output_ui("best_found"),
    )


def least_spr(visit: Visit) -> float | None:
    return visit.stock().lead.uncertainty.spr_target if visit.input.hold_spr() else None


def _choosable(levers: dict[str, Lever]) -> dict[str, Bounds | None]:
    """With the bounds of their sliders. Fleets keep their shares of the effort."""
    bounds = {one.key: (one.low, one.high) for one in levers.values() if one.key in _ALSO}
    if "effort" in bounds:
        bounds.pop("rate", None)
    return {key: None if key == "upper" else own for key, own in bounds.items()}


def _settings(levers: dict[str, Lever], best: xr.Dataset, chosen: list[str]) -> dict[str, str]:
    values = {key: best[_ALSO[key][1] if key in _ALSO else key].item() for key in chosen}
    texts = {key: typed(value) for key, value in values.items()}
    if "upper" in chosen and has_no_upper_limit(best):
        texts["upper"] = ""
    for_all = {one.key for one in levers.values() if one.key == one.field.term}
    return {
        name: texts[one.key] if one.key == one.field.term or one.key not in for_all else ""
        for name, one in levers.items()
        if one.key in chosen
    }


def connect(visit: Visit, form: LeverForm) -> None:
    messages = Messages(visit, "best", (), STOCK_LABELS)
    found = reactive.value[xr.Dataset | None](None)
    chosen = list[str]()

    def on_answer(answer: xr.Dataset | FisheryError | None) -> None:
        if isinstance(answer, xr.Dataset):
            found.set(answer)
            form.move(_settings(every_lever(visit.stock().case), answer, chosen))
        else:
            messages.show(answer)

    job = visit.job("Finding the best rule", on_answer)

    @reactive.effect
    @reactive.event(visit.opened)
    def _() -> None:
        offered = {key: _ALSO[key][0] for key in _choosable(every_lever(visit.stock().case))}
        ticked = [key for key in visit.input.also() or () if key in offered]
        ui.update_checkbox_group("also", choices=offered, selected=ticked, inline=True)

    @reactive.effect
    @reactive.event(visit.opened, form.moves, ignore_none=False)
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
            bounds = _choosable(every_lever(question.stock.case))
            also = {key: bounds[key] for key in visit.input.also() or () if key in bounds}
            chosen[:] = ["threshold", *also]
            rest = work.without(question.rule, chosen)
            job.start(work.best_rule, question.stock, rest, least_spr(visit), also)

    @render.ui
    def best_found() -> ui.HTML:
        return ui.HTML("" if (result := found()) is None else best_view(result))
