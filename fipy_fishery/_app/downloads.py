"""The case; and the report, tables and result of the rule that is shown and those pinned."""

from collections.abc import AsyncIterator, Callable, Iterator
from typing import Any, NamedTuple

import xarray as xr
from shiny import reactive, render, ui

from .._errors import FisheryError
from .._report.page import report_of
from .._results.workbook import to_workbook
from . import work
from .stock import FILE_NAME
from .visit import Visit

_OF_RULES = {"save_report": "Report", "save_tables": "Spreadsheet", "save_result": "Result"}


class Shown(NamedTuple):
    outlook: Callable[[], work.Outlook | None]
    by_size: Callable[[], xr.Dataset | None]


def connect(visit: Visit, shown: Shown) -> None:
    has_result = reactive.value(False)

    @reactive.effect
    def _() -> None:
        has_result.set(shown.outlook() is not None)

    async def solved(function: Callable[..., Any], *arguments: Any) -> Any:
        answer = await visit.workers.run(lambda *_: None, function, *arguments)
        if isinstance(answer, FisheryError):
            raise answer
        return answer

    async def comparison() -> xr.Dataset:
        outlook = shown.outlook()
        assert outlook is not None, "the buttons show only with a result"
        if not (pins := visit.kept["pins"]()):
            return outlook.comparison
        rules = pins if outlook.is_unchanged else list(dict.fromkeys([*pins, outlook.rule]))
        return await solved(work.compared, outlook.stock, rules)

    @render.ui
    def downloads() -> ui.Tag:
        visit.stock()
        names = {"save_case": "Case file"} | (_OF_RULES if has_result() else {})
        buttons = (ui.download_button(name, label) for name, label in names.items())
        return ui.div(ui.h2("Download"), *buttons, class_="downloads")

    @render.download_button(filename=FILE_NAME)
    def save_case() -> Iterator[bytes]:
        yield visit.stock().text.encode()

    @render.download_button(filename="report.html")
    async def save_report() -> AsyncIterator[bytes]:
        yield await solved(report_of, await comparison())

    @render.download_button(filename="tables.xlsx")
    async def save_tables() -> AsyncIterator[bytes]:
        results = [await comparison(), shown.by_size()]
        yield to_workbook([result for result in results if result is not None])

    @render.download_button(filename="compare.nc")
    async def save_result() -> AsyncIterator[bytes]:
        yield work.result_file(await comparison())
