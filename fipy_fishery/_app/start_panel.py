"""The first tab: what the user has, and where that leads."""

from shiny import ui

from .._case.load import BUNDLED
from .._case.mixed import load_case
from .forms import Messages, message_place
from .stock import Stock
from .uploads import Upload, named
from .visit import Visit


def _card(button: str, label: str, text: str, *parts: ui.TagChild) -> ui.Tag:
    go = ui.input_action_button(button, label, class_="btn-primary")
    return ui.tags.section(go, ui.p(text), *parts, message_place(button), class_="panel job")


def controls() -> ui.Tag:
    stocks = {name: load_case(path).name for name, path in BUNDLED.items()}
    return ui.div(
        _card(
            "have_sheet",
            "I have a sheet of lengths",
            "Give four numbers on how the fish grow, die and mature. Your measured fish then show "
            "how hard they are fished.",
        ),
        _card(
            "know_stock",
            "I know the growth and mortality",
            "Describe the stock and today's rule, and try other rules beside it.",
        ),
        _card(
            "open_bundled",
            "Show me an example",
            "Each is illustrative, and can be changed.",
            ui.input_select("bundled", "The example", stocks, selected="sea-bass", width="100%"),
        ),
        ui.tags.section(
            ui.input_file("case_file", "Or open a case file that you saved", width="100%"),
            message_place("case_file"),
            class_="panel",
        ),
        class_="panels",
    )


def connect(visit: Visit) -> None:
    example = Messages(visit, "open_bundled")
    file = Messages(visit, "case_file")

    def show(stock: Stock | None, tab: str, has_sheet: bool = False) -> None:
        visit.open(stock)
        visit.keep("has_sheet", False).set(has_sheet)
        ui.update_navset("tab", tab)

    visit.on("have_sheet")(lambda: show(None, "Stock", has_sheet=True))
    visit.on("know_stock")(lambda: show(None, "Stock"))

    @visit.on("open_bundled")
    def _() -> None:
        with example.catching():
            show(Stock.from_this_machine(str(BUNDLED[visit.input.bundled()])), "Rules")

    @visit.on("case_file")
    def _() -> None:
        (upload,) = visit.input.case_file()
        with file.catching(), named(Upload(upload["name"], upload["datapath"])) as path:
            show(Stock.from_upload(path), "Rules")
