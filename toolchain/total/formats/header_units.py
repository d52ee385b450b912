"""Writes a header's unit into the cells under it, so that each cell says all that it means in every form."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from toolchain.core.diagnostics import Errors, Reporter, ToolchainError, error, warning
from toolchain.core.units import UNITS
from toolchain.total.columns import CONSTANTS, TABLES, Column
from toolchain.total.formats.headers import HeadedCell, split_header
from toolchain.total.spelling import LONG_RUN, NUMBER, quantity_text, word_of
from toolchain.total.tables import Cell, Description, Row

if TYPE_CHECKING:  # Most files have no unit in a header, and are read without the parser.
    from toolchain.total.syntax import Node

_RANGE_WORDS = re.compile(r"(\s*(?<![A-Za-z_])(?:TO(?!\w)[*+]?|BY\b)\s*)", re.IGNORECASE)
_MAX_DEPTH = 100  # of the expressions and constants that are followed


def with_header_units(description: Description, warn: Reporter) -> Description:
    units, errors = HeaderUnits(description, warn), Errors()

    def row_of(table: str, row: Row) -> Row:
        cells = dict(row.cells)
        for key, cell in row.cells.items():
            if isinstance(cell, HeadedCell):
                with errors.gather():
                    cells[key] = Cell(units.applied(TABLES[table].column(key), cell, cell.unit), cell.place)
        return replace(row, cells=cells)

    tables = {name: tuple(row_of(name, row) for row in rows) for name, rows in description.tables.items()}
    return replace(description, tables=tables, errors=(*description.errors, *errors.diagnostics))


class HeaderUnits:
    """Applies units to the cells of one description, whose constants may have units of their own."""

    def __init__(self, description: Description, warn: Reporter = lambda _: None) -> None:
        self._warn = warn
        self._powers: dict[str, int] = {"TIME": 1}
        rows = (row.cells for row in description.rows(CONSTANTS))
        self._constants = {cells["name"].text.upper(): cells.get("value") for cells in rows if "name" in cells}

    def applied(self, column: Column, cell: Cell, unit: str) -> str:
        """The cell's text with the unit on its bare numbers. Raises an error where it is unclear which those are."""
        if word_of(cell) in column.choices or LONG_RUN.fullmatch(word_of(cell)):
            return cell.text
        unit = self._unhidden(unit)
        pieces = _RANGE_WORDS.split(cell.text)
        is_geometric = len(pieces) > 1 and "*" in pieces[1]
        for at in range(0, min(len(pieces), 3) if is_geometric else len(pieces), 2):
            pieces[at] = self._piece(replace(cell, text=pieces[at]), unit)
        return "".join(pieces)

    def stored(self, column: Column, cell: Cell, header: str, present: str = "") -> str:
        """What to write under a header so that it reads as `cell`. That is `present`, if it does."""
        if not (unit := split_header(header)[1]) or not cell.text:
            return cell.text
        # A spreadsheet's cell may be formatted as a percentage, so that sign stays in the text.
        bare = cell.text if "%" in unit else cell.text.removesuffix(self._unhidden(unit))
        for text in filter(None, (present, bare)):
            with suppress(ToolchainError):
                if self.applied(column, Cell(text, cell.place), unit) == cell.text:
                    return text
        if (meant := self.applied(column, cell, unit)) != cell.text:
            message = f"this needs its unit, since the file has it under '{header.strip()}'"
            raise error(message, cell.place, hint=f"write {meant}, or give it another unit")
        return cell.text

    def _piece(self, cell: Cell, unit: str) -> str:
        if NUMBER.fullmatch(word_of(cell)):
            return cell.text + (unit.removeprefix("%") if cell.text.endswith("%") else unit)
        if (root := _root(cell)) is None:
            return cell.text  # the check of the cell will say what is wrong
        terms = root.parts if root.kind in ("sum", "measured") else (root,)
        has_unit = [self._has_unit(term) for term in terms]
        # Units that cancel, as in 250 * ON/CYCLE, give the cell none of its own.
        if (all(has_unit) and self._power(root)) or (unit == "%" and "%" in cell.text):
            return cell.text
        names = {node.word for node in root.walk() if node.kind == "name"}
        if not any(has_unit) and names - self._constants.keys():
            return cell.text  # an unknown name, as in n/a
        is_hours = (name := unit.lstrip(" /").lower()) in UNITS and UNITS[name][:2] == (1, 1)
        if root.kind != "measured" and not any(has_unit) and "%" not in unit:
            meant = f"{cell.text}{unit}" if root.kind == "name" else f"({cell.text}){unit}"
            if names and not is_hours:
                message = f"{cell.text[:60]} has no unit of its own, so it takes the header's, {unit.strip()}"
                self._warn(warning(message, cell.place, hint="give the constant its unit, to leave no doubt"))
            return meant
        if is_hours:
            return cell.text  # a bare number is in hours anyway
        if unit == "%" and root.kind == "name" and "%" in (self._constants.get(root.word) or cell).text:
            return cell.text
        message = f"it is unclear whether the header's unit, {unit.strip()}, is meant for {cell.text[:60]}"
        hint = "write the unit on each number, also in the constants that this uses; or take it out of the header"
        raise error(message, cell.place, hint=hint)

    def _has_unit(self, root: "Node") -> bool:
        from toolchain.total.syntax import units_in

        pending, seen = [root], set[str]()
        while pending:
            node = pending.pop()
            names = {each.word for each in node.walk() if each.kind == "name"} - seen
            if "TIME" in names or any(units_in(node, self._constants)):
                return True
            seen |= names
            cells = list(filter(None, map(self._constants.get, names)))
            if any(isinstance(cell, HeadedCell) for cell in cells):
                return True
            pending += filter(None, map(_root, cells))
        return False

    def _power(self, node: "Node", depth: int = 0) -> int:
        """The power of time that a quantity's own units give it. It is 0 where that is not plain."""
        from toolchain.total.syntax import is_per_unit

        if depth > _MAX_DEPTH:
            return 0
        if node.kind == "amount":
            return UNITS[node.text.lower()].power
        if node.kind == "name":
            if node.word not in self._powers:
                self._powers[node.word] = 0  # ends a circle
                cell = self._constants.get(node.word)
                if cell and (
                    root := _root(Cell("1" + cell.unit, cell.place) if isinstance(cell, HeadedCell) else cell)
                ):
                    self._powers[node.word] = self._power(root, depth + 1)
            return self._powers[node.word]
        powers = [self._power(part, depth + 1) for part in node.parts]
        if node.kind == "product":
            return sum(
                -UNITS[part.text.lower()].power
                if is_per_unit(operator, part, self._constants)
                else power * (1 if operator == "*" else -1)
                for operator, part, power in zip(("*", *node.operators), node.parts, powers, strict=True)
            )
        return next(filter(None, powers), 0) if node.kind in ("sum", "prefix", "range", "measured") else 0

    def _unhidden(self, unit: str) -> str:
        """The unit in a spelling that is not the name of a constant."""
        name = unit.lstrip("% /")
        if name.upper() not in self._constants:
            return unit
        free = (word for word in UNITS if UNITS[word] == UNITS[name.lower()] and word.upper() not in self._constants)
        return unit.removesuffix(name) + next(free, name)


def _root(cell: Cell) -> "Node | None":
    from toolchain.total.syntax import parse

    try:
        return parse(cell, "quantity", quantity_text(cell)).root
    except ToolchainError:
        return None
