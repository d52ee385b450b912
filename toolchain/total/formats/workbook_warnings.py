"""Warnings where what a spreadsheet shows of a cell may differ from what is read."""

import re
from collections.abc import Iterator

from openpyxl.utils import get_column_letter

from toolchain.total.formats.sheets import Doubt
from toolchain.total.formats.workbook_cells import Book, StoredCell
from toolchain.total.formats.workbook_ranges import At
from toolchain.total.formats.workbook_styles import display
from toolchain.total.formats.workbook_text import Font

_ROW_OUT = "to leave a row out, start its first cell with '# '"
_ENDS_IN_NAME = re.compile(r"(?<![\w.])[A-Za-z]\w*$")
_STALE = Doubt(
    "this workbook may have been saved without calculating, so the values of its formulas may be out of date",
    "open it in a spreadsheet program, set calculation to automatic, recalculate, and save it",
    extent="workbook",
)
_NO_STYLE = Doubt(
    "this workbook's styles cannot be read, so a date, a unit or struck text that it shows would go unnoticed",
    "open it in a spreadsheet program, and save it again",
    extent="workbook",
)


def doubts_about(book: Book, title: str, at: At) -> Iterator[Doubt]:
    sheet, (row, column) = book.sheet(title), at
    cell = sheet.cells[at]
    if title in book.hidden:
        hint = "unhide it, or start its name with _ to leave it out"
        yield Doubt(f"the sheet {title} is hidden, but it still counts", hint, extent=title)
    if row in sheet.hidden_rows:
        yield Doubt(f"row {row} is hidden, but it still counts", f"unhide it or clear the filter; {_ROW_OUT}", title)
    if column in sheet.hidden_columns:
        hint = "unhide it, or start its header with _ to leave it out"
        yield Doubt(f"column {get_column_letter(column)} is hidden, but it still counts", hint, extent=title)
    if book.may_be_stale and at in sheet.formulas:
        yield _STALE
    yield from _of_fonts(cell, f"{title}, row {row}")
    yield from _of_format(cell)


def _of_fonts(cell: StoredCell, row: str) -> Iterator[Doubt]:
    own = cell.style.font if cell.style else Font()
    runs = [(run.text, run.font or own) for run in cell.runs if run.text.strip()]
    struck = [text for text, font in runs if font.is_struck]
    if struck and len(struck) == len(runs):
        yield Doubt("this is struck through, but it still counts", f"delete it; {_ROW_OUT}", row, marks_header=True)
    elif struck:
        message = f"'{''.join(struck).strip()[:60]}' is struck through, but it still counts"
        yield Doubt(message, "delete that part of the cell", marks_header=True)
    if len({font.position for _, font in runs}) < 2:
        return
    before, reading = "", f"the cell is read as {cell.text.strip()[:60]}"
    for text, font in runs:
        if font.position == "superscript":
            hint = "write a power of ten as in 1e5 or 2.5e-6, another power with **, and a footnote as a comment"
            yield Doubt(f"'{text.strip()[:60]}' is raised, but it is no exponent: {reading}", hint)
            return
        if font.position == "subscript" and not _ENDS_IN_NAME.search(before[-100:]):  # in a name, it misleads nobody
            yield Doubt(f"'{text.strip()[:60]}' is lowered, but {reading}", "delete it, or set it on the line")
            return
        before += text


def _of_format(cell: StoredCell) -> Iterator[Doubt]:
    if cell.style is None:
        yield _NO_STYLE
        return
    if cell.kind in ("b", "e", "d") or not cell.runs:
        return
    value = float(cell.text) if cell.kind == "n" else cell.text
    read = f"{value:.15g}" if isinstance(value, float) else value.strip()[:60]
    shown, plain = display(cell.style.number_format, value), "give the cell a plain format"
    if cell.style.is_local_date and cell.kind == "n":
        yield Doubt(f"this cell's format shows a date, but it is read as {read}", f"{plain}, and type it again")
    elif shown.scale > 1:
        yield Doubt(f"this cell's format shows it divided by {shown.scale:,}, but it is read as {read}", plain)
    elif shown.words:
        hint = f"a format gives no unit: type the unit into the cell or, in brackets, into the header, and {plain}"
        message = f"this cell's format shows '{shown.words[:60]}', but it is read as plain {read}"
        yield Doubt(message, hint, shows=shown.words)
    elif shown.is_blank:
        yield Doubt(f"this cell's format keeps its value hidden, but it is read as {read}", f"empty it, or {plain}")
