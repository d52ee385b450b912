"""Applies edits to a workbook.

No value ever moves, so whatever refers to one stays right: a removed row is emptied, and a new one goes at the end.
Only the totals row of an Excel table makes way.
"""

from toolchain.core.diagnostics import Errors, Place, error
from toolchain.editor.saving.revision import Revision, changes
from toolchain.editor.saving.workbook_formulas import Formulas, Position, position_of
from toolchain.editor.saving.workbook_package import Package
from toolchain.editor.saving.workbook_tables import ELSEWHERE, TableGrower
from toolchain.total.api import TABLES, Cell, Row, Table, key_of
from toolchain.total.formats_api import (
    At,
    Block,
    Book,
    HeaderUnits,
    Sheet,
    cell_name,
    column_of,
    find_layout,
    is_stored_as_number,
    padded,
    refusing_damage,
    sheet_rows,
    workbook_sheets,
)


def revised_workbook(data: bytes, revision: Revision) -> bytes:
    name = revision.old.place.file
    with refusing_damage(name):
        return _revised(Book(data, name), revision)


def _revised(book: Book, revision: Revision) -> bytes:
    sheets = {sheet.table.name: sheet for sheet in workbook_sheets(book, lambda _: None)}
    package, formulas = Package(book), Formulas(book)
    causes: dict[Position, Place] = {}
    for table in filter(revision.touches, TABLES.values()):
        sheet_rows(revision.new, table)  # refuses what no cell can hold
        title = next((title for title in book.parts if key_of(title) == table.name), table.name)
        editor = _SheetEditor(sheets.get(table.name) or Sheet(table, [], Place(book.name, cell=title)))
        editor.revise(revision)
        editor.write(book, package, formulas)
        causes |= editor.causes
    stale = formulas.stale_after(causes)
    _refuse_harm(revision, formulas, causes, stale)
    for title, row, column in stale:
        package.page(title).forget_value(row, column)
    if stale:
        package.ask_for_calculation()
    return package.as_bytes()


def _refuse_harm(
    revision: Revision, formulas: Formulas, causes: dict[Position, Place], stale: dict[Position, Position]
) -> None:
    errors = Errors()
    for position, place in causes.items():
        if position in formulas.texts:
            message = f"saving would lose the formula {formulas.texts[position]} in {cell_name(*position)}"
            errors.add(error(message, place, hint=ELSEWHERE))
    for cell in (cell for rows in revision.old.tables.values() for row in rows for cell in row.cells.values()):
        if (source := stale.get(position_of(cell.place))) and position_of(cell.place) not in causes:
            message = f"the formula in {cell.place.cell} may read {cell_name(*source)}, and cannot be recalculated here"
            errors.add(error(message, causes[source], hint=ELSEWHERE))
    errors.raise_any()


class _SheetEditor:
    """Works out which cells of one sheet a revision changes, and what they get."""

    def __init__(self, sheet: Sheet) -> None:
        self.table: Table = sheet.table
        self.title = sheet.place.cell or ""
        self.values: dict[At, str | float] = {}  # to be written
        self.models: dict[At, At] = {}  # of each new header, the one whose format it takes
        self.causes: dict[Position, Place] = {}  # of each cell that is written, the change that asked for it
        self.used = [position_of(entry.place)[1:] for line in sheet.lines for entry in line.entries.values()]
        self.last_row = max((row for row, _ in self.used), default=0)
        self.last_column = max((column for _, column in self.used), default=0)
        layout = find_layout(sheet, set(), lambda _: None)
        self.is_upright = layout.is_upright
        self.heads: dict[str | None, tuple[int, int]] = {}
        self.headers = {column_of(entry.text, self.table): entry.text for entry in layout.header.entries.values()}
        for at, entry in layout.header.entries.items():
            is_written = entry.place != sheet.place  # a list of lines needs no header
            self.heads[column_of(entry.text, self.table)] = position_of(entry.place)[1:] if is_written else (0, at)

    def revise(self, revision: Revision) -> None:
        old, units = revision.old.rows(self.table), HeaderUnits(revision.new)
        if not self.heads:
            self.last_row += 1
            self.heads = {key: (self.last_row, at) for at, key in enumerate(self.table.keys, 1)}
            for at, key in enumerate(self.table.keys, 1):
                self._put(self.last_row, at, key, revision.new.place)
        for gone in revision.removed(self.table):
            for row, column in self._cells_of(old[gone]):
                self._put(row, column, "", revision.new.place)
        for origin, new in revision.rows(self.table):
            before = None if origin is None else old[origin]
            self.last_row += before is None and not self.is_upright
            line = self.last_row if before is None else _line_of(before)
            for key, shown in changes(self.table, before, new).items():
                row, column = self.heads.get(key) or self._add_head(key, new.place_of(key))
                definition = self.table.column(key)
                text = units.stored(definition, Cell(shown, new.place_of(key)), self.headers.get(key, key))
                value = float(text) if is_stored_as_number(definition, text) else padded(definition, text)
                self._put(*((row, column + 1) if self.is_upright else (line, column)), value, new.place_of(key))

    def write(self, book: Book, package: Package, formulas: Formulas) -> None:
        row, column = next(iter(self.heads.values()))
        extent = Block(column, row, column, self.last_row)
        for table in book.sheet(self.title).tables if self.title in book.parts else ():
            if table.block.meets(extent) and self.causes:
                cause = list(self.causes.values())[-1]
                for moved in TableGrower(book, package, formulas, self.title, table).grow(self.values, cause):
                    formulas.texts.pop(moved, None)
        page = package.page(self.title)
        for at, value in self.values.items():
            page.put(*at, value)
        for at, model in self.models.items():
            page.copy_format(model, at)

    def _cells_of(self, row: Row) -> list[tuple[int, int]]:
        """The positions of a row's cells, and of the comments on its line."""
        if self.is_upright:
            return [position_of(cell.place)[1:] for cell in row.cells.values()]
        return [at for at in self.used if at[0] == _line_of(row)]

    def _add_head(self, key: str, cause: Place) -> tuple[int, int]:
        row, column = model = next(iter(self.heads.values()))
        if self.is_upright:
            row = self.last_row = self.last_row + 1
        else:
            column = self.last_column = self.last_column + 1
        self._put(row, column, key, cause)
        self.models[row, column] = model
        return self.heads.setdefault(key, (row, column))

    def _put(self, row: int, column: int, value: str | float, cause: Place) -> None:
        self.causes[self.title, row, column] = cause
        self.values[row, column] = value


def _line_of(row: Row) -> int:
    return position_of(next(iter(row.cells.values())).place)[1]
