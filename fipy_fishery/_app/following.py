"""Answers that follow a question which keeps changing."""

from collections.abc import Callable
from typing import Any

from shiny import reactive

from .._errors import FisheryError
from .visit import Visit


def follow(
    visit: Visit,
    doing: str,
    function: Callable[..., Any],
    question: Callable[[], tuple[Any, ...] | None],
    on_error: Callable[[FisheryError | None], None] = lambda error: None,
) -> reactive.Value[Any]:
    """The answer to the latest question, or to an earlier one while that is being worked out.

    A question is the function's arguments, of which the stock comes first. None asks nothing.
    """
    shown = reactive.value[Any](None)
    begun = reactive.value[tuple[Any, ...] | None](None)

    def on_answer(answer: Any) -> None:
        asked = question()
        stock, *_ = begun() or (None,)
        is_answer = answer is not None and not isinstance(answer, FisheryError)
        if is_answer or begun() == asked:
            shown.set(answer if is_answer and asked and stock == visit.opened() else None)
        if not is_answer and begun() == asked:
            on_error(answer)

    job = visit.job(doing, on_answer)

    @reactive.effect(priority=-1)
    def _() -> None:
        asked = question()
        stock, *_ = asked or (None,)
        if asked is None or stock != visit.opened():
            shown.set(None)
            begun.set(None)
        elif not job.is_running() and asked != begun():
            begun.set(asked)
            job.start(function, *asked)

    return shown
