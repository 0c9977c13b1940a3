"""The case, and the report and result of the rule that is shown."""

from collections.abc import AsyncIterator, Iterator

import xarray as xr
from shiny import reactive, render, ui

from .._errors import FisheryError
from .._report.page import report_of
from . import work
from .stock import FILE_NAME
from .visit import Visit


def connect(visit: Visit, shown: reactive.Value[work.Outlook | None]) -> None:
    has_result = reactive.value(False)

    @reactive.effect
    def _() -> None:
        has_result.set(shown() is not None)

    def comparison() -> xr.Dataset:
        outlook = shown()
        assert outlook is not None, "the buttons show only with a result"
        return outlook.comparison

    @render.ui
    def downloads() -> ui.Tag:
        names = {"save_case": "Case file"}
        names |= {"save_report": "Report", "save_result": "Result"} if has_result() else {}
        buttons = (ui.download_button(name, label) for name, label in names.items())
        return ui.div(ui.h2("Download"), *buttons, class_="downloads")

    @render.download_button(filename=FILE_NAME)
    def save_case() -> Iterator[bytes]:
        yield visit.stock().text.encode()

    @render.download_button(filename="report.html")
    async def save_report() -> AsyncIterator[bytes]:
        page = await visit.worker.run(lambda *_: None, report_of, comparison())
        if isinstance(page, FisheryError):
            raise page
        yield page

    @render.download_button(filename="compare.nc")
    def save_result() -> Iterator[bytes]:
        yield work.result_file(comparison())
