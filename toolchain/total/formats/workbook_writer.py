"""From tables to an .xlsx workbook, with drop-down lists and help on each column."""

import datetime
import io
import re
import zipfile

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.worksheet import Worksheet
from openpyxl.writer.excel import ExcelWriter

from toolchain.total.columns import COMPONENTS, DEGRADE_WORDS, SYSTEM, TABLES, Column, Table
from toolchain.total.formats.digit_grouping import padded
from toolchain.total.formats.sheet_writer import sheet_rows
from toolchain.total.formats.sheets import COMMENT
from toolchain.total.formats.workbook_text import escaped
from toolchain.total.tables import Description, marked_comments

_COMMENTS = Column(COMMENT, "text", "Any text. It changes nothing in the model.")
_TEXT_KINDS = ("text", "name", "names", "word", "line")
_TEXT_FORMAT = "@"
_NUMBER = re.compile(r"(\d+(?:\.\d*)?|\.\d+)(e[+-]?\d\d?)?", re.IGNORECASE | re.ASCII)
_DIGITS_KEPT = 15  # by a spreadsheet
_SPARE_ROWS = 500  # below the last one, with lists and help
_NO_DATE = datetime.datetime(1980, 1, 1)  # the same description gives the same bytes


def workbook_bytes(description: Description) -> bytes:
    book = Workbook()
    book.remove(book.worksheets[0])
    for table in TABLES.values():
        _fill(book.create_sheet(table.name), table, description)
    book.properties.created = book.properties.modified = _NO_DATE
    book.properties.creator = None
    draft, final = io.BytesIO(), io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(draft, "w")).save()
    with zipfile.ZipFile(draft) as dated, zipfile.ZipFile(final, "w") as undated:
        for name in dated.namelist():
            undated.writestr(zipfile.ZipInfo(name), dated.read(name), zipfile.ZIP_DEFLATED)
    return final.getvalue()


def _fill(page: Worksheet, table: Table, description: Description) -> None:
    title = marked_comments(description.comments) if table is SYSTEM else []
    for number, text in enumerate(title, 1):
        page.cell(number, 1, escaped(text)).font = Font(italic=True)
    top, rows = len(title) + 1, sheet_rows(description, table)
    for at, column in enumerate((*table.columns, _COMMENTS), 1):
        if column is _COMMENTS:
            texts = ["\n".join(_comment(text) for text in row.comments) for row in rows]
        else:
            texts = [row.cells[column.name].text if column.name in row.cells else "" for row in rows]
        _head(page, top, at, column, texts)
        for number, text in enumerate(texts, top + 1):
            if text:
                _put(page, number, at, column, text)
        last = top + 1 if table.shape == "settings" else top + len(rows) + _SPARE_ROWS
        page.add_data_validation(_guidance(column, f"{get_column_letter(at)}{top + 1}:{get_column_letter(at)}{last}"))
    if table is not SYSTEM:
        page.freeze_panes = "B2" if table is COMPONENTS else "A2"


def _comment(text: str) -> str:
    """A comment's text for a cell. A leading # is doubled, since the reader drops one."""
    return f"# {text}" if text.startswith("#") else text


def _head(page: Worksheet, row: int, at: int, column: Column, texts: list[str]) -> None:
    cell = page.cell(row, at, column.name)
    cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="DDE6F0")
    cell.comment = Comment(column.explanation, "total", height=130, width=320)
    dimension = page.column_dimensions[get_column_letter(at)]
    least = 50 if column.kind == "line" or column is _COMMENTS else 11
    dimension.width = min(90, max(least, *(len(text) + 3 for text in (column.name, *texts))))
    if column.kind in _TEXT_KINDS:
        dimension.number_format = _TEXT_FORMAT  # so that 3-1, typed in later, is not taken for a date


def is_stored_as_number(column: Column, text: str) -> bool:
    number = None if column.kind in _TEXT_KINDS else _NUMBER.fullmatch(text)
    return number is not None and len(number[1].replace(".", "")) <= _DIGITS_KEPT


def _put(page: Worksheet, row: int, at: int, column: Column, text: str) -> None:
    cell = page.cell(row, at)
    cell.alignment = Alignment(vertical="top", wrap_text=column.kind == "text")
    if is_stored_as_number(column, text):
        cell.value = float(text)
        return
    cell.value = escaped(padded(column, text))
    cell.data_type = "s"  # openpyxl takes a leading = for a formula, and #N/A for an error
    if column.kind in _TEXT_KINDS:
        cell.number_format = _TEXT_FORMAT
    cell.quotePrefix = text.startswith(("=", "+", "-", "@"))


def _guidance(column: Column, cells: str) -> DataValidation:
    """A column's help and its drop-down list.

    The list does not restrict the cell, since most columns that have one take a number or a constant too.
    """
    guidance = DataValidation(
        allow_blank=True, showInputMessage=True, promptTitle=column.name, prompt=column.explanation, sqref=cells
    )
    if column.choices:
        guidance.type = "list"
        guidance.formula1 = '"' + ",".join(word for word in column.choices if word not in DEGRADE_WORDS) + '"'
    return guidance
