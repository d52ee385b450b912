"""From sheets, of a workbook or of CSV files, to tables."""

import re
from dataclasses import replace

from toolchain.core.diagnostics import Errors, Place, Reporter, ToolchainError, did_you_mean, error, warning
from toolchain.total.columns import SYSTEM, TABLES, VARIABLES, Column
from toolchain.total.forms.sheet_layout import Layout, find_layout
from toolchain.total.forms.sheets import COMMENT, Entry, Line, Sheet, column_of, comment_lines
from toolchain.total.spelling import DECIMAL_COMMA, ambiguous_number, date_error
from toolchain.total.tables import Cell, Description, Row

_MARKED_AS_TEXT = re.compile(r"'([^']*)|=\"([^\"]*)\"")
_POINTED_THOUSAND = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_DAY = r"(0?[1-9]|[12]\d|3[01])"
_SHORT_YEAR_DATE = re.compile(rf"{_DAY}([-/]){_DAY}\2\d\d")
_DECIMALS = re.compile(r"\d+(e[+-]?\d+)?%?", re.IGNORECASE)
_EFFECT = re.compile(r"(FAIL|REM|CLEAR) *\(.*\)|[\w\[\]=]+ *(\+\+|--|= *\w+)", re.IGNORECASE)
_QUOTE_IT = "put quotes round a value that holds a comma, and write decimals with a point"


def read_sheets(sheets: list[Sheet], place: Place, warn: Reporter) -> Description:
    return _Reader(sheets, warn).description(place)


class _Reader:
    def __init__(self, sheets: list[Sheet], warn: Reporter) -> None:
        self.sheets = sorted(sheets, key=lambda sheet: list(TABLES).index(sheet.table.name))
        self.warn = warn
        self.errors = Errors()
        self.is_sound = True  # if not, the checker would go on to complain of the cells that were left out
        self.has_decimal_commas = any(sheet.separator == ";" for sheet in sheets) or any(
            DECIMAL_COMMA.fullmatch(entry.text.strip())
            for sheet in sheets
            for line in sheet.lines
            for entry in line.entries.values()
        )

    def description(self, place: Place) -> Description:
        tables: dict[str, tuple[Row, ...]] = {}
        opening: list[str] = []
        for sheet in self.sheets:
            names = (row.cells["name"] for row in tables.get(VARIABLES.name, ()) if "name" in row.cells)
            try:
                layout = find_layout(sheet, {name.text.upper() for name in names}, self.warn)
            except ToolchainError as failure:
                self._reject(failure)
                continue
            if sheet.table is SYSTEM:
                opening, layout = layout.title, replace(layout, title=[])
            tables[sheet.table.name], left_over = self._rows(sheet, layout)
            opening += left_over
        if not self.is_sound:
            self.errors.raise_any()
        return Description(place, tables, tuple(opening), tuple(self.errors.found))

    def _reject(self, failure: ToolchainError) -> None:
        self.is_sound = False
        self.errors.add(failure)

    def _rows(self, sheet: Sheet, layout: Layout) -> tuple[tuple[Row, ...], list[str]]:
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
            comments += [
                t for at, e in line.entries.items() if columns.get(at) == COMMENT for t in comment_lines(e.text)
            ]
            if sheet.separator == ",":
                self._refuse_split_values(sheet, line, layout.header, columns)
            if cells := self._cells(sheet, line, layout.header, columns):
                rows.append(Row(cells, line.place, tuple(comments)))
                comments = []
        if sheet.table.shape == "settings" and len(rows) > 1:
            self._reject(error(f"{sheet.table.name} takes one row, and this is a second", rows[1].place))
        if rows:
            rows[-1], comments = replace(rows[-1], comments=(*rows[-1].comments, *comments)), []
        return tuple(rows), comments

    def _columns(self, sheet: Sheet, layout: Layout) -> dict[int, str]:
        columns: dict[int, str] = {}
        what = "key" if layout.is_upright else "column"
        for at, entry in layout.header.entries.items():
            if (column := column_of(entry.text, sheet.table)) is None:
                keys = sheet.table.keys
                listed = f"write '{COMMENT}' here if it holds remarks of your own; the {what}s are {', '.join(keys)}"
                hint = did_you_mean(entry.text, [*keys, COMMENT]) or listed
                self.errors.add(error(f"unknown {what} '{entry.text[:60]}'", entry.place, hint=hint))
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
                if columns.get(at, COMMENT) != COMMENT:
                    cells[columns[at]] = self._cell(entry, sheet.table.column(columns[at]))
            except ToolchainError as failure:
                self._reject(failure)
        if unseen := next((e for at, e in line.entries.items() if e.is_unseen and columns.get(at) in cells), None):
            hint = "to leave a row out, start its first cell with '# '"
            self.warn(warning("this is hidden or struck through, but it still counts", unseen.place, hint=hint))
        return cells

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
        if self.has_decimal_commas and not entry.is_number and _POINTED_THOUSAND.fullmatch(text):
            raise ambiguous_number(Cell(text, entry.place))
        return Cell(text, entry.place)

    def _refuse_split_values(self, sheet: Sheet, line: Line, header: Line, columns: dict[int, str]) -> None:
        """An unquoted comma in 0,001 or between two effects moves the rest into the next column."""
        for at, entry in line.entries.items():
            before, after = line.entries.get(at - 1), entry.text.strip()
            if before is None or at not in columns or columns.get(at - 1, COMMENT) == COMMENT:
                continue
            kind = sheet.table.column(columns[at - 1]).kind
            if kind == "line":
                is_split = bool(_EFFECT.fullmatch(after))
            elif kind == "names":
                is_split = columns[at] == COMMENT and after.isidentifier()
            else:
                is_real = kind in ("value", "rate", "recovery", "probability") and before.text.strip().isdigit()
                is_odd = columns[at] == COMMENT or line.width > header.width > 0 or re.match(r"0\d", after)
                is_split = bool(is_real and is_odd and _DECIMALS.fullmatch(after))
            if is_split:
                hint = _QUOTE_IT + "; start a comment like this with '# '" * (columns[at] == COMMENT)
                self._reject(error("a comma seems to have split this from the cell before it", entry.place, hint=hint))
