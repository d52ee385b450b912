"""Growing a range that was formatted as an Excel table, so that it takes in new rows and columns."""

import re
from collections.abc import Mapping
from typing import Any

from toolchain.core.diagnostics import Place, error
from toolchain.editor.saving.sheet_xml import add, find, remove
from toolchain.editor.saving.workbook_formulas import Formulas, Position
from toolchain.editor.saving.workbook_package import Package
from toolchain.total.formats_api import At, Block, Book, ExcelTable, cell_name

ELSEWHERE = "undo this, and make the change in a spreadsheet program"


class TableGrower:
    """Extends one Excel table, and moves its totals row out of the way."""

    def __init__(self, book: Book, package: Package, formulas: Formulas, title: str, table: ExcelTable) -> None:
        self._sheet, self._package, self._formulas = book.sheet(title), package, formulas
        self._title, self._table = title, table
        self._last_row = table.block.bottom - table.has_totals  # above the totals

    def grow(self, values: Mapping[At, str | float], cause: Place) -> list[Position]:
        """Makes room for cells that are about to be written. Gives the cells of the totals row, if that has moved."""
        old, has_totals = self._table.block, self._table.has_totals
        right = old.right
        while values.get((old.top, right + 1)):
            right += 1
        rows = [row for (row, column), value in values.items() if value != "" and old.left <= column <= right]
        new = old._replace(right=right, bottom=max([self._last_row, *rows]) + has_totals)
        if new == old:
            return []
        others = [*self._sheet.merged, *(other.block for other in self._sheet.tables if other != self._table)]
        if obstacle := next((block for block in others if block.meets(new)), None):
            message = f"the Excel table in {self._title}!{old} cannot grow over the merged cells or table in {obstacle}"
            raise error(message, cause, hint=ELSEWHERE)
        root = self._package.open(self._table.part)
        root.setAttribute("ref", str(new))
        for filtering in find(root, "autoFilter"):
            filtering.setAttribute("ref", str(new._replace(bottom=new.bottom - has_totals)))
        for columns in find(root, "tableColumns"):
            _add_columns(columns, [str(values[old.top, column]) for column in range(old.right + 1, right + 1)])
        return self._move_totals(root, new, cause) if has_totals and new.bottom > old.bottom else []

    def _move_totals(self, root: Any, new: Block, cause: Place) -> list[Position]:
        old, page = self._table.block, self._package.page(self._title)
        totals = [(self._title, *at) for at in old._replace(top=old.bottom).cells()]
        for position in totals:
            if reader := self._formulas.pointing_at(position):
                message = f"the totals row would have to move, but {reader} refers to {cell_name(*position)}"
                raise error(message, cause, hint=ELSEWHERE)
        for _, row, column in totals:
            formula = self._stretched(self._sheet.formulas.get((row, column), ""), new)
            if formula.count("[") == 1:  # LibreOffice cannot recalculate a column that lacks its table's name
                formula = formula.replace(",[", f",{root.getAttribute('displayName')}[")
            page.move((row, column), (new.bottom, column), formula)
        for custom in find(root, "tableColumns", "tableColumn", "totalsRowFormula"):
            text = "".join(node.data for node in custom.childNodes)
            remove(*custom.childNodes)
            custom.appendChild(custom.ownerDocument.createTextNode(self._stretched(text, new)))
        self._package.forget_formula_positions()
        self._package.ask_for_calculation()
        return totals

    def _stretched(self, formula: str, new: Block) -> str:
        """The formula, with each range that ended at the table's last row made to end at its new one."""
        ending = rf"(?<![!\w$])(\$?[A-Z]+\$?\d+:\$?[A-Z]+\$?){self._last_row}(?!\d)"
        return re.sub(ending, rf"\g<1>{new.bottom - 1}", formula)


def _add_columns(columns: Any, names: list[str]) -> None:
    for name in names:
        present = find(columns, "tableColumn")
        add(columns, "tableColumn", id=str(1 + max(int(other.getAttribute("id")) for other in present)), name=name)
        columns.setAttribute("count", str(len(present) + 1))
