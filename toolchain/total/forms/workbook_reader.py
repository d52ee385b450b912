"""From an .xlsx workbook to tables."""

import datetime
import io
import warnings
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import groupby
from typing import Any

from openpyxl import load_workbook

from toolchain.core.diagnostics import Errors, Place, Reporter, ToolchainError, error
from toolchain.total.forms.sheet_reader import read_sheets
from toolchain.total.forms.sheets import Entry, Line, Sheet, cell_name, comment_lines, table_named
from toolchain.total.forms.workbook_archive import Survey
from toolchain.total.tables import Description


def read_workbook(data: bytes, name: str, warn: Reporter) -> Description:
    return read_sheets(workbook_sheets(data, name, warn), Place(name), warn)


def workbook_sheets(data: bytes, name: str, warn: Reporter) -> list[Sheet]:
    """Those that hold a table, and are not empty."""
    try:
        survey = Survey(data, name)
        with warnings.catch_warnings(action="ignore"):
            # openpyxl gives either a cell's formula or its stored value.
            stored, typed = (
                load_workbook(io.BytesIO(data), data_only=only, keep_links=False) for only in (True, False)
            )
        texts = (cell.value for page in stored.worksheets for _, cell in stored_cells(page) if cell.data_type == "s")
        survey.check_unpacked(sum(len(text or "") for text in texts))  # many cells may share one stored text
        found = {page.title: list(_lines(page, typed[page.title], name, survey)) for page in stored.worksheets}
    except (ToolchainError, MemoryError):
        raise
    except Exception as failure:  # openpyxl lets through whatever a damaged part makes it raise
        raise error("this is not an .xlsx workbook, or it is damaged", Place(name), hint="save it again") from failure
    errors = Errors()
    sheets: list[Sheet] = []
    for title in typed.sheetnames:
        place = Place(name, cell=title)
        with errors.gather():
            if found.get(title) and (table := table_named(title, place, sheets, warn)):
                sheets.append(Sheet(table, found[title], place))
    if len(stored.sheetnames) < survey.sheets:  # openpyxl skips a sheet whose part is missing
        errors.add(error("this workbook is damaged: one of its sheets is missing", Place(name)))
    errors.raise_any()
    return sheets


def stored_cells(page: Any) -> list[tuple[tuple[int, int], Any]]:
    """By row and column. The public iterators would make every empty cell up to the last formatted one."""
    return sorted(page._cells.items())


def _lines(stored: Any, typed: Any, file: str, survey: Survey) -> Iterator[Line]:
    merged = {(area.min_row, area.min_col) for area in stored.merged_cells.ranges}
    for row, cells in groupby(stored_cells(stored), lambda item: item[0][0]):
        entries, notes = {}, []
        for (_, column), cell in cells:
            place = Place(file, cell=cell_name(stored.title, row, column))
            notes += comment_lines(cell.comment.text) if cell.comment else []
            if typed.cell(row, column).data_type == "f" and _lacks_value(cell, survey):
                hint = "open the workbook in a spreadsheet program, have it recalculate, and save it"
                entry = Entry("=", place, error("this formula has no stored value", place, hint=hint))
            elif not (entry := _entry(cell, place)).text.strip():
                continue
            if (row, column) in merged:
                hint = "unmerge them, and give each cell its own value"
                entry = replace(
                    entry, failure=error("merged cells leave it unclear what this is for", place, hint=hint)
                )
            entries[column] = replace(entry, is_unseen=bool(cell.font.strike or stored.row_dimensions[row].hidden))
        if entries:
            yield Line(entries, Place(file, cell=f"{stored.title}, row {row}"), tuple(notes))


def _lacks_value(cell: Any, survey: Survey) -> bool:
    """Libraries that write formulas store nothing, or 0. A formula that gives empty text has the type str."""
    if cell.value is None:
        return cell.data_type != "str" or survey.awaits_calculation
    return survey.awaits_calculation and cell.value == 0


def _entry(cell: Any, place: Place) -> Entry:
    value = cell.value
    if cell.data_type == "e":
        return Entry(str(value), place, error(f"this cell holds the spreadsheet's error {value}", place))
    if isinstance(value, bool):
        return Entry(str(value).lower(), place)
    if isinstance(value, int | float):
        return Entry(_number_text(value), place, is_number=True)
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Entry(str(value).removesuffix(" 00:00:00"), place, is_date=True)
    return Entry(value or "", place)


def _number_text(value: float) -> str:
    """The shortest text that gives this very number."""
    number = Decimal(repr(value)).normalize()
    return format(number, "f") if value == 0 or 0.01 <= abs(value) < 1e9 else format(number, "e").replace("e+", "e")
