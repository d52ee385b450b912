"""From sheets, of a workbook or of CSV files, to tables."""

import re
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal

from toolchain.core.diagnostics import Errors, Place, Reporter, ToolchainError, error, warning
from toolchain.total.columns import (
    COMPONENTS,
    CONSTANTS,
    CREWS,
    POOLS,
    SYSTEM,
    TABLES,
    VARIABLES,
    Column,
    Table,
    key_of,
)
from toolchain.total.formats.digit_grouping import ambiguous_numbers, uses_decimal_commas
from toolchain.total.formats.header_units import with_header_units
from toolchain.total.formats.headers import headed, split_header, unit_of
from toolchain.total.formats.sheet_layout import SheetLayout, find_layout
from toolchain.total.formats.sheets import COMMENT, Doubt, Entry, Line, Sheet, column_of, comment_lines
from toolchain.total.formats.user_columns import EFFECT, accept_own_column, remark
from toolchain.total.spelling import DECIMAL_COMMA, ambiguous_number, date_error, split_unit
from toolchain.total.tables import Cell, Description, Row

_OWN = "own"  # stands for a column of the user's own
_REMARKS = (COMMENT, _OWN)
_TOTAL = re.compile(r"(sub)?totals?|sum|summe|gesamt|ergebnis|totale|totaal", re.IGNORECASE)
_MARKED_AS_TEXT = re.compile(r"'([^']*)|=\"([^\"]*)\"")
_POINTED_THOUSAND = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_DAY = r"(0?[1-9]|[12]\d|3[01])"
_SHORT_YEAR_DATE = re.compile(rf"{_DAY}([-/]){_DAY}\2\d\d")
_DECIMALS = re.compile(r"\d+(e[+-]?\d+)?%?", re.IGNORECASE)
_QUOTE_IT = "put quotes round a value that holds a comma, and write decimals with a point"


def read_sheets(sheets: list[Sheet], place: Place, warn: Reporter) -> Description:
    return with_header_units(_Reader(sheets, warn).description(place), warn)


class _Reader:
    """Reads sheets one after another into the rows of a description, and gathers their errors."""

    def __init__(self, sheets: list[Sheet], warn: Reporter) -> None:
        self.sheets = sorted(sheets, key=lambda sheet: list(TABLES).index(sheet.table.name))
        self.warn = warn
        self.errors = Errors()
        self.is_sound = True  # if not, the checker would go on to complain of the cells that were left out
        texts = [entry.text.strip() for sheet in sheets for line in sheet.lines for entry in line.entries.values()]
        has_semicolons = any(sheet.separator == ";" for sheet in sheets)
        self.has_decimal_commas = has_semicolons or any(map(DECIMAL_COMMA.fullmatch, texts))
        # A workbook does not tell in which country its text was typed.
        is_workbook = any(sheet.separator is None for sheet in sheets)
        self.doubts_points = is_workbook or has_semicolons or uses_decimal_commas(texts)
        self.layouts: list[tuple[Sheet, SheetLayout]] = []
        self.doubted: set[Doubt] = set()

    def description(self, place: Place) -> Description:
        for sheet in self.sheets:
            if sheet.table is not CREWS:
                self._lay_out(sheet)
        # The first release passed over a sheet called crews, so one that nothing can refer to may be the user's own.
        headers = (entry.text for _, layout in self.layouts for entry in layout.header.entries.values())
        has_repairers = "repairers" in map(key_of, headers)
        for sheet in (sheet for sheet in self.sheets if sheet.table is CREWS):
            if has_repairers or _is_plain_crews(sheet, self._names(CONSTANTS)):
                self._lay_out(sheet)
            else:
                hint = "start its name with _ if it is no part of the description"
                self.warn(warning("crews is not read, since no table has the column repairers", sheet.place, hint=hint))
        tables: dict[str, tuple[Row, ...]] = {}
        opening: list[str] = []
        for sheet, layout in self.layouts:
            if sheet.table is SYSTEM:
                opening, layout = layout.title, replace(layout, title=[])
            tables[sheet.table.name], left_over = self._rows(sheet, layout)
            opening += left_over
        if not self.is_sound:
            self.errors.raise_any()
        return Description(place, tables, tuple(opening), tuple(self.errors.diagnostics))

    def _lay_out(self, sheet: Sheet) -> None:
        try:
            self.layouts.append((sheet, find_layout(sheet, self._names(VARIABLES), self.warn)))
        except ToolchainError as failure:
            self._reject(failure)

    def _names(self, *tables: Table) -> set[str]:
        layouts = [layout for sheet, layout in self.layouts if sheet.table in tables]
        return {entry.text.strip().upper() for layout in layouts for entry in layout.cells_under("name")}

    def _reject(self, failure: ToolchainError) -> None:
        self.is_sound = False
        self.errors.add(failure)

    def _rows(self, sheet: Sheet, layout: SheetLayout) -> tuple[tuple[Row, ...], list[str]]:
        """The rows, and the comments of a sheet that has no row to hold them."""
        columns = self._columns(sheet, layout)
        free_text = {COMMENT, *(column.name for column in sheet.table.columns if column.kind == "text")}
        rows: list[Row] = []
        comments = list(layout.title)
        for line in layout.body:
            comments += line.notes
            if line.is_comment and (len(line.entries) == 1 or columns.get(min(line.entries)) not in free_text):
                comments += comment_lines(line.text)
                continue
            for at, entry in line.entries.items():
                if columns.get(at) == COMMENT:
                    comments += comment_lines(entry.text)
                elif columns.get(at) == _OWN:
                    comments += remark(layout.header.entries[at], entry)
            if sheet.separator == ",":
                self._refuse_split_values(sheet, line, layout.header, columns)
            if cells := self._cells(sheet, line, layout.header, columns):
                if "name" not in cells and sheet.table.shape == "records" and _are_units(cells.values()):
                    hint = "put each unit into its header, as in failure_rate (FIT), and delete this row"
                    self._reject(error("this is a row of units, which are not read here", line.first.place, hint=hint))
                rows.append(Row(cells, line.place, tuple(comments)))
                comments = []
        if sheet.table.shape == "settings" and len(rows) > 1:
            self._reject(error(f"{sheet.table.name} takes one row, and this is a second", rows[1].place))
        if sheet.table in (COMPONENTS, POOLS) and _ends_in_total(rows):
            message = f"this looks like a totals row, but it is read as a row of {sheet.table.name}"
            self.warn(warning(message, rows[-1].place_of("name"), hint="start it with '# ' to leave it out"))
        if rows:
            rows[-1], comments = replace(rows[-1], comments=(*rows[-1].comments, *comments)), []
        return tuple(rows), comments

    def _columns(self, sheet: Sheet, layout: SheetLayout) -> dict[int, str]:
        columns: dict[int, str] = {}
        what = "key" if layout.is_upright else "column"
        for at, entry in layout.header.entries.items():
            if (column := column_of(entry.text, sheet.table)) is None:
                with self.errors.gather():
                    names = self._names(CONSTANTS, POOLS, VARIABLES, CREWS)
                    accept_own_column(entry, layout.cells_at(at), sheet.table, names, self.warn, what)
                    columns[at] = _OWN
            elif column != COMMENT and column in columns.values():
                self.errors.add(error(f"the {what} {column} stands twice", entry.place))
            else:
                columns[at] = column
        return columns

    def _cells(self, sheet: Sheet, line: Line, header: Line, columns: dict[int, str]) -> dict[str, Cell]:
        cells = {}
        for at, entry in line.entries.items():
            try:
                if at not in header.entries:
                    hint = _QUOTE_IT if sheet.separator == "," else f"head a column of remarks with '{COMMENT}'"
                    raise error("this cell is in a column with no header", entry.place, hint=hint)
                if columns.get(at, COMMENT) not in _REMARKS:
                    column = sheet.table.column(columns[at])
                    cell, head = self._cell(entry, column), header.entries[at].text
                    if entry.is_percentage and "%" in split_header(head)[1]:  # it shows 90%, and stores 0.9
                        cell = Cell(f"{Decimal(cell.text).scaleb(2):f}%", cell.place)
                    cells[column.name] = headed(cell, head)
                    self._doubt(header.entries[at], entry, column, cell)
            except ToolchainError as failure:
                self._reject(failure)
        return cells

    def _doubt(self, header: Entry, entry: Entry, column: Column, cell: Cell) -> None:
        if column.kind == "text" or column.name == "format":  # these change no number
            return
        marks = [(header, replace(doubt, extent=str(header.place))) for doubt in header.doubts if doubt.marks_header]
        unit = split_header(header.text)[1]
        for source, doubt in (*marks, *((entry, doubt) for doubt in entry.doubts)):
            if unit and doubt.shows:
                message = f"this cell's format shows '{doubt.shows[:60]}', but its header gives {unit.strip()}"
                if unit_of(doubt.shows) != unit:
                    self.warn(warning(message, source.place, hint=doubt.hint))
                continue
            if not doubt.extent or doubt not in self.doubted:
                self.doubted.add(doubt)
                self.warn(warning(doubt.message, source.place, hint=doubt.hint))
        for diagnostic in ambiguous_numbers(column, cell, doubt_points=self.doubts_points and not entry.is_number):
            self.warn(diagnostic)

    def _cell(self, entry: Entry, column: Column) -> Cell:
        if entry.failure:
            raise entry.failure
        if column.kind == "text":
            return Cell(entry.text, entry.place)
        text = entry.text.strip()
        if marked := _MARKED_AS_TEXT.fullmatch(text):
            text = (marked[1] or marked[2] or text).strip()
        if entry.is_date or _SHORT_YEAR_DATE.fullmatch(text):
            raise date_error(text, entry.place, column.name)
        if self.has_decimal_commas and not entry.is_number and _POINTED_THOUSAND.fullmatch(split_unit(text)[0]):
            raise ambiguous_number(Cell(split_unit(text)[0], entry.place))
        return Cell(text, entry.place)

    def _refuse_split_values(self, sheet: Sheet, line: Line, header: Line, columns: dict[int, str]) -> None:
        """Refuses a row in which an unquoted comma, as in 0,001, has moved part of a value into the next column."""
        for at, entry in line.entries.items():
            before, after = line.entries.get(at - 1), entry.text.strip()
            if before is None or at not in columns or columns.get(at - 1, COMMENT) in _REMARKS:
                continue
            kind = sheet.table.column(columns[at - 1]).kind
            if kind == "line":
                is_split = bool(EFFECT.fullmatch(after))
            elif kind == "names":
                is_split = columns[at] == COMMENT and after.isidentifier()
            else:
                is_real = kind in ("value", "time", "rate", "recovery", "probability") and before.text.strip().isdigit()
                is_odd = columns[at] == COMMENT or line.width > header.width > 0 or re.match(r"0\d", after)
                digits = after if columns[at] in _REMARKS and line.width <= header.width else split_unit(after)[0]
                is_split = bool(is_real and is_odd and _DECIMALS.fullmatch(digits))
            if is_split:
                hint = _QUOTE_IT + ("; start a comment like this with '# '" if columns[at] == COMMENT else "")
                self._reject(error("a comma seems to have split this from the cell before it", entry.place, hint=hint))


def _are_units(cells: Iterable[Cell]) -> bool:
    words = [cell.text.strip("()[]") for cell in cells]
    return any(map(unit_of, words)) and all(unit_of(word) or word == "-" for word in words)


def _is_plain_crews(sheet: Sheet, constants: set[str]) -> bool:
    """Whether a sheet holds a sound table of crews and no more, which changes nothing until a row names one."""
    header, *rows = [line.text.upper() for line in sheet.lines if not line.is_comment] or ["NAME, COUNT"]
    names = {found[1] for row in rows if (found := re.fullmatch(r"([A-Z]\w*), [1-9]\d{0,3}", row, re.ASCII))}
    return header == "NAME, COUNT" and len(names - constants) == len(rows)


def _ends_in_total(rows: list[Row]) -> bool:
    """Whether the last row only sums the others, as in a sheet summed by hand or an Excel table saved as CSV."""
    counts = [row.cells["count"].text if "count" in row.cells else "" for row in rows]
    if len(rows) < 2 or "name" not in rows[-1].cells or not _TOTAL.fullmatch(rows[-1].cells["name"].text):
        return False
    return all(re.fullmatch(r"\d{1,9}", n) for n in counts) and sum(map(int, counts[:-1])) == int(counts[-1])
