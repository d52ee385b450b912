"""From an .xlsx workbook to tables."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import groupby

from openpyxl.styles.numbers import is_date_format, is_timedelta_format
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from toolchain.core.diagnostics import Errors, Place, Reporter, error, note, warning
from toolchain.total.formats.sheet_names import table_named, without_default_tables
from toolchain.total.formats.sheet_reader import read_sheets
from toolchain.total.formats.sheets import Entry, Line, Sheet, cell_name, comment_lines
from toolchain.total.formats.workbook_archive import is_on, refusing_damage
from toolchain.total.formats.workbook_cells import Book, ExcelTable, StoredCell, StoredSheet
from toolchain.total.formats.workbook_ranges import At
from toolchain.total.formats.workbook_styles import display
from toolchain.total.formats.workbook_warnings import doubts_about
from toolchain.total.tables import Description


def read_workbook(data: bytes, name: str, warn: Reporter) -> Description:
    with refusing_damage(name):
        book = Book(data, name)
    return read_sheets(workbook_sheets(book, warn), Place(name), warn)


def workbook_sheets(book: Book, warn: Reporter) -> list[Sheet]:
    """The sheets that hold a table and are not empty."""
    errors = Errors()
    sheets: list[Sheet] = []
    for title, name in without_default_tables(list(book.parts)).items():
        if name.startswith("_"):
            continue
        with refusing_damage(book.name):
            entries = dict(_entries(book, title))
        place = Place(book.name, cell=title)
        with errors.gather():
            if entries and (table := table_named(name, place, sheets, warn)):
                stored = book.sheet(title)
                for part in stored.unread:
                    warn(note(f"{part} is damaged, so the notes or the Excel table in it are passed over", place))
                for excel_table in stored.tables:
                    _drop_totals(excel_table, stored, entries, warn)
                sheets.append(Sheet(table, list(_lines(entries, stored, place)), place))
    errors.raise_any()
    return sheets


def _drop_totals(table: ExcelTable, sheet: StoredSheet, entries: dict[At, Entry], warn: Reporter) -> None:
    block = table.block
    cells = [at for at in entries if table.has_totals and at[0] == block.bottom and block.left <= at[1] <= block.right]
    if not cells:
        return
    first = entries[cells[0]]
    has_values = any(entries[at].is_number or "(" in entries[at].text for at in cells)
    if has_values and not first.is_comment and not any(at in sheet.formulas for at in cells):
        hint = "start its first cell with '# ' to leave it out, or move it above the totals row"
        warn(warning("this is a table's totals row, but it was typed in, so it counts", first.place, hint=hint))
        return
    if not first.is_comment:
        hint = "turn the totals row off, or start its first cell with '# '"
        warn(warning("this is a table's totals row, so it is left out", first.place, hint=hint))
    for at in cells:
        del entries[at]


def _lines(entries: dict[At, Entry], sheet: StoredSheet, place: Place) -> Iterator[Line]:
    notes: dict[int, list[str]] = {}
    for (row, _), text in sorted(sheet.notes.items()):
        notes.setdefault(row, []).extend(comment_lines(text))
    for row, cells in groupby(entries, lambda at: at[0]):
        own = {at[1]: entries[at] for at in cells}
        yield Line(own, replace(place, cell=f"{place.cell}, row {row}"), tuple(notes.get(row, ())))


def _entries(book: Book, title: str) -> Iterator[tuple[At, Entry]]:
    sheet = book.sheet(title)
    merged = {(block.top, block.left) for block in sheet.merged}
    for at, cell in sorted(sheet.cells.items()):
        place = Place(book.name, cell=cell_name(title, *at))
        if at in sheet.formulas and _lacks_value(cell, book):
            hint = "open the workbook in a spreadsheet program, have it recalculate, and save it"
            entry = Entry("=", place, error("this formula has no stored value", place, hint=hint))
        elif cell.text.strip():
            entry = _entry(cell, place, book)
        else:
            continue
        if at in merged:
            hint = "unmerge them, and give each cell its own value"
            entry = replace(entry, failure=error("merged cells leave it unclear what this is for", place, hint=hint))
        yield at, replace(entry, doubts=tuple(doubts_about(book, title, at)))


def _lacks_value(cell: StoredCell, book: Book) -> bool:
    """Whether a formula's cell has no calculated value.

    Libraries that write formulas store nothing, or 0. A formula that gives empty text has the type str.
    """
    if not cell.runs:
        return cell.kind not in ("str", "s", "inlineStr") or book.awaits_calculation
    return book.awaits_calculation and cell.kind in ("n", "b") and cell.text.strip("0.") == ""


def _entry(cell: StoredCell, place: Place, book: Book) -> Entry:
    text = cell.text
    if cell.kind == "e":
        return Entry(text, place, error(f"this cell holds the spreadsheet's error {text}", place))
    if cell.kind == "b":
        return Entry(str(is_on(text.strip().lower())).lower(), place)
    if cell.kind == "d":
        return Entry(text.removesuffix("Z").removesuffix("T00:00:00"), place, is_date=True)
    if cell.kind != "n":
        return Entry(text, place)
    if cell.style and is_date_format(cell.style.number_format):
        return Entry(_date_text(float(text), cell.style.number_format, book), place, is_date=True)
    is_percentage = cell.style is not None and display(cell.style.number_format, float(text)).is_percentage
    return Entry(_number_text(float(text)), place, is_number=True, is_percentage=is_percentage)


def _date_text(days: float, number_format: str, book: Book) -> str:
    epoch = MAC_EPOCH if book.counts_from_1904 else WINDOWS_EPOCH
    try:
        return str(from_excel(days, epoch, is_timedelta_format(number_format))).removesuffix(" 00:00:00")
    except (OverflowError, ValueError):
        return f"day {days:g}"


def _number_text(value: float) -> str:
    """The shortest text that gives this very number."""
    number = Decimal(repr(value)).normalize()
    return format(number, "f") if value == 0 or 0.01 <= abs(value) < 1e9 else format(number, "e").replace("e+", "e")
