"""The cells of xlsx, xls and ods files, with what their formats and the sheet's layout add."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any
from xml.parsers import expat

import pandas as pd

from .._errors import InputError
from .numbers import Fault, Merged, Shown, money_in
from .sheets import Sheet, check_size, tidy

MAX_UNPACKED_BYTES = 300 * 10**6
ZIP_MARK = b"PK\x03\x04"
XLS_MARK = b"\xd0\xcf\x11\xe0"
_UNCOMPUTED = "a formula with no stored value; open the file in a spreadsheet and save it again"


@dataclass
class _Tab:
    """One sheet as a library gives it. Rows and columns count from 1."""

    name: str
    hidden: bool
    values: dict[tuple[int, int], Any] = field(default_factory=dict)
    merges: list[tuple[range, range]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)

    def fault(self, row: int, column: int, what: str) -> None:
        self.values[row, column] = Fault(f"cell {_address(row, column)} holds {what}")


def workbook_sheets(content: bytes, path: Path) -> list[Sheet]:
    kind = "xls" if content.startswith(XLS_MARK) else "xlsx"
    try:
        if kind == "xlsx":
            parts = zipfile.ZipFile(io.BytesIO(content)).infolist()
            if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
                limit = MAX_UNPACKED_BYTES // 10**6
                raise InputError(f"{path}: unpacks to more than the limit of {limit} MB.")
            kind = "ods" if any(part.filename == "content.xml" for part in parts) else kind
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that are not read
            tabs = list({"xlsx": _xlsx, "xls": _xls, "ods": _ods}[kind](content, path))
    except InputError:
        raise
    except Exception as error:  # the libraries have no common base for a damaged file
        raise InputError(
            f"{path}: not a readable {kind} file ({error}). Save it again, with no password."
        ) from None
    return [_sheet(tab, path) for tab in tabs]


def _address(row: int, column: int) -> str:
    from openpyxl.utils import get_column_letter

    return f"{get_column_letter(column)}{row}"


def _sheet(tab: _Tab, path: Path) -> Sheet:
    for rows, columns in tab.merges:
        check_size(path, rows[-1], columns[0])
        value = tab.values.get((rows[0], columns[0]), "")
        if isinstance(value, int | float) and len(rows) > 1:
            value = Merged(value)
            value.cells = f"{_address(rows[0], columns[0])}:{_address(rows[-1], columns[-1])}"
        # A label holds for every row that it spans; across columns it is a title.
        tab.values |= {(row, columns[0]): value for row in rows}
    height, width = (max(sizes) for sizes in zip((0, 0), *tab.values, strict=True))
    check_size(path, height, width)
    grid = [[""] * width for _ in range(height)]
    for (row, column), value in tab.values.items():
        grid[row - 1][column - 1] = value
    cells = tidy(pd.DataFrame(grid, dtype=object))
    return Sheet(tab.name, cells, hidden=tab.hidden, hidden_lines=frozenset(tab.hidden_rows))


def _formatted(value: Any, form: str) -> Any:
    """A number with the percent sign, unit or currency that its number format shows."""
    if isinstance(value, bool) or not isinstance(value, int | float) or form == "General":
        return value
    form = re.sub(r"\[\$([^\]-]*)[^\]]*\]", r'"\1"', form.split(";")[0])
    form = re.sub(r"\[.*?\]|[_*].|General", "", form)
    code = re.sub(r'".*?"|\\.', "", form)
    sign = re.sub(r'[0#?,.\s"\\]|E[+-]', "", form)
    in_thousands = bool(re.search(r"[0#],+(?![0#,])", code))
    if "%" in code:
        shown = Shown(f"{100 * value:.12g}%")
    elif "%" in sign:  # only printed after the number
        shown = Shown(f"{value:.12g}%")
        value = value / 100
    elif any(map(str.isalpha, sign)) or money_in(sign) or in_thousands:
        shown = Shown(f"{value:.12g} {sign}".strip())
        shown.sign = sign
    else:
        return value
    shown.value = float(value)
    shown.in_thousands = in_thousands
    return shown


def _xlsx(content: bytes, path: Path) -> Iterator[_Tab]:
    from openpyxl import load_workbook

    written = load_workbook(io.BytesIO(content), read_only=True)
    for sheet in load_workbook(io.BytesIO(content), data_only=True).worksheets:
        tab = _Tab(sheet.title, sheet.sheet_state != "visible")
        # The public iterators would make every cell up to the last one that is merely styled.
        cells = sheet._cells
        for place, cell in cells.items():
            if cell.data_type == "e":
                tab.fault(cell.row, cell.column, f"the error {cell.value}")
            elif cell.value is not None:
                tab.values[place] = _formatted(cell.value, cell.number_format)
        blank = {place for place, c in cells.items() if c.value is None and c.data_type == "n"}
        for place in _formulas(written[sheet.title]) & blank if blank else ():
            tab.fault(*place, _UNCOMPUTED)
        tab.merges = [
            (range(span.min_row, span.max_row + 1), range(span.min_col, span.max_col + 1))
            for span in sheet.merged_cells.ranges
        ]
        tab.hidden_rows = {row for row, about in sheet.row_dimensions.items() if about.hidden}
        yield tab


def _formulas(sheet: Any) -> set[tuple[int, int]]:
    sheet.reset_dimensions()  # some programs record them wrongly
    return {(c.row, c.column) for row in sheet.iter_rows() for c in row if c.data_type == "f"}


def _xls(content: bytes, path: Path) -> Iterator[_Tab]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())
    for sheet in book.sheets():
        tab = _Tab(sheet.name, sheet.visibility > 0)
        for row, column in product(range(1, sheet.nrows + 1), range(1, sheet.ncols + 1)):
            cell = sheet.cell(row - 1, column - 1)
            if cell.ctype == xlrd.XL_CELL_ERROR:
                tab.fault(row, column, f"the error {xlrd.error_text_from_code[cell.value]}")
            elif cell.ctype == xlrd.XL_CELL_DATE:
                tab.values[row, column] = xlrd.xldate_as_datetime(cell.value, book.datemode)
            elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                tab.values[row, column] = bool(cell.value)
            elif cell.value != "":
                form = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
                tab.values[row, column] = _formatted(cell.value, form or "General")
        tab.merges = [
            (range(top + 1, bottom + 1), range(left + 1, right + 1))
            for top, bottom, left, right in sheet.merged_cells
        ]
        tab.hidden_rows = {row + 1 for row, about in sheet.rowinfo_map.items() if about.hidden}
        yield tab


def _ods(content: bytes, path: Path) -> Iterator[_Tab]:
    from odf.opendocument import load
    from odf.style import TableProperties
    from odf.table import Table, TableRow

    # Given broken XML, odfpy would print it and carry on with the rows before the break.
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in {"content.xml", "styles.xml", "meta.xml"} & set(archive.namelist()):
            expat.ParserCreate().Parse(archive.read(name), True)
    book = load(io.BytesIO(content))
    hiding = {
        _attributes(properties.parentNode)["name"]
        for properties in book.getElementsByType(TableProperties)
        if _attributes(properties).get("display") == "false"
    }
    for table in book.spreadsheet.getElementsByType(Table):
        about = _attributes(table)
        line = 1
        tab = _Tab(about.get("name", ""), about.get("style-name") in hiding)
        for row in table.getElementsByType(TableRow):
            lines = range(line, line + int(_attributes(row).get("number-rows-repeated", 1)))
            _ods_row(tab, row, lines, path)
            line = lines.stop
        yield tab


def _attributes(element: Any) -> dict[str, str]:
    """Where LibreOffice adds its own attribute of the same name, that one says more."""
    ordered = sorted(element.attributes.items(), key=lambda item: "calcext" in item[0][0])
    return {name: value for (_, name), value in ordered}


def _ods_row(tab: _Tab, row: Any, lines: range, path: Path) -> None:
    from odf.teletype import extractText

    columns = range(1, 1)
    for cell in (node for node in row.childNodes if node.tagName.endswith("table-cell")):
        about = _attributes(cell)
        columns = range(columns.stop, columns.stop + int(about.get("number-columns-repeated", 1)))
        text = " ".join(extractText(node) for node in cell.childNodes if node.tagName == "text:p")
        is_uncomputed = "formula" in about and not cell.childNodes  # else it gave empty text
        if "covered" in cell.tagName or not (text or "value-type" in about or is_uncomputed):
            continue
        check_size(path, lines[-1], columns[-1])
        for line, column in product(lines, columns):
            _ods_cell(tab, line, column, about, text)
        if (height := int(about.get("number-rows-spanned", 1))) > 1:
            tab.merges.append((range(lines[0], lines[0] + height), columns))
        if _attributes(row).get("visibility", "visible") != "visible":
            tab.hidden_rows |= set(lines)


def _ods_cell(tab: _Tab, row: int, column: int, about: dict[str, str], text: str) -> None:
    kind = about.get("value-type")
    if kind == "error" or ("formula" in about and text.startswith(("#", "Err:"))):
        tab.fault(row, column, f"the error {text}")
    elif kind is None and "formula" in about:
        tab.fault(row, column, _UNCOMPUTED)
    elif "value" in about:
        sign = about.get("currency") or re.sub(r"E[+-]|[\d.,\s+-]", "", text)
        form = "0%" if kind == "percentage" else f'0"{sign}"'
        tab.values[row, column] = _formatted(float(about["value"]), form)
    else:
        tab.values[row, column] = about.get("date-value", text)
