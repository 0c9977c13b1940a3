"""The same sheet written as xlsx, xls or ods, by the libraries that users' scripts use."""

from typing import NamedTuple

import openpyxl
import xlwt
from odf import opendocument, style, table, text

KINDS = ("xlsx", "xls", "ods")


class Styled(NamedTuple):
    value: float
    form: str


def write_book(path, rows, merged=(), hidden_rows=(), hidden_copy=False):
    """`merged` holds (first row, last row, column); all count from 0."""
    writer = {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}[path.suffix]
    writer(["Fish", "Old"][: 1 + hidden_copy], rows, merged, hidden_rows).save(str(path))
    return path


def _cells(rows):
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            if cell != "":
                yield r, c, cell if isinstance(cell, Styled) else Styled(cell, "General")


def _xlsx(names, rows, merged, hidden_rows):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name in names:
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "Old" else "visible"
        for r, c, cell in _cells(rows):
            sheet.cell(r + 1, c + 1, cell.value).number_format = cell.form
        for first, last, c in merged:
            sheet.merge_cells(None, first + 1, c + 1, last + 1, c + 1)
        for r in hidden_rows:
            sheet.row_dimensions[r + 1].hidden = True
    return book


def _xls(names, rows, merged, hidden_rows):
    book = xlwt.Workbook()
    for name in names:
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        sheet.visibility = int(name == "Old")
        for r, c, (value, form) in _cells(rows):
            if str(value).startswith("#"):
                sheet.row(r).set_cell_error(c, value)
            else:
                value = xlwt.Formula(value[1:]) if str(value).startswith("=") else value
                sheet.write(r, c, value, xlwt.easyxf(num_format_str=form))
        for first, last, c in merged:
            sheet.merge(first, last, c, c)
        for r in hidden_rows:
            sheet.row(r).hidden = True
    return book


def _ods(names, rows, merged, hidden_rows):
    book, hiding = opendocument.OpenDocumentSpreadsheet(), style.Style(name="h", family="table")
    hiding.addElement(style.TableProperties(display="false"))
    book.automaticstyles.addElement(hiding)
    spans = {(first, c): last - first + 1 for first, last, c in merged}
    for name in names:
        sheet = table.Table(name=name, **({"stylename": hiding} if name == "Old" else {}))
        for r, row in enumerate(rows):
            line = table.TableRow(visibility="collapse" if r in hidden_rows else "visible")
            for c, cell in enumerate(row):
                line.addElement(_ods_cell(cell, spans.get((r, c), 1)))
            line.addElement(table.TableCell(numbercolumnsrepeated=1000))
            sheet.addElement(line)
        sheet.addElement(table.TableRow(numberrowsrepeated=1048000))
        book.spreadsheet.addElement(sheet)
    return book


def _ods_cell(cell, span):
    value, form = cell if isinstance(cell, Styled) else (cell, "")
    if str(value).startswith("="):
        return table.TableCell(formula=f"of:{value}")
    about = {"valuetype": "percentage" if "%" in form else "float", "value": value}
    if isinstance(value, str):
        about = {"formula": "of:=1/0"} if value.startswith("#") else {}
    made = table.TableCell(numberrowsspanned=span, **about)
    made.addElement(text.P(text=f"{value} {''.join(form.split(chr(34))[1:2])}".strip()))
    return made
