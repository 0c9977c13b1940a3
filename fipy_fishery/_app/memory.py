"""The work of a visit, kept by its tab of the browser, so that a reload loses nothing."""

import hashlib
from contextlib import suppress
from typing import Any

from shiny import ui

from .._errors import FisheryError
from .stock import Stock
from .visit import Visit

_MOST_LETTERS = 2 * 10**6  # a tab keeps about five million


def connect(visit: Visit, start: Stock | None) -> None:
    """Work is restored only to an explorer that was started from the same case."""
    mark = hashlib.sha256((start.text if start else "").encode()).hexdigest()

    def remembered() -> dict[str, Any]:
        stock = visit.opened()
        texts = [one.text for one in visit.earlier()]
        while sum(map(len, texts)) > _MOST_LETTERS:
            del texts[0]
        kept = {name: value() for name, value in visit.kept.items()}
        return {"mark": mark, "text": stock and stock.text, "earlier": texts, "kept": kept}

    visit.tell_page("remember", remembered)

    @visit.on("remembered")
    def _() -> None:
        found = visit.input.remembered()
        if found.get("mark") != mark:
            return
        with suppress(FisheryError):  # it was kept by a release that read cases in another way
            visit.opened.set(found["text"] and Stock.from_text(found["text"]))
            for name, value in visit.kept.items():
                value.set(found["kept"].get(name, value()))
            ui.update_navset("tab", found["tab"])
            visit.earlier.set(tuple(map(Stock.from_text, found["earlier"])))
