"""Which cells of a workbook hold formulas, and which of those a change leaves with a stale value."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from openpyxl.formula import Tokenizer
from openpyxl.formula.tokenizer import TokenizerError
from openpyxl.utils import coordinate_to_tuple, range_boundaries

from toolchain.core.diagnostics import Place
from toolchain.total.formats_api import Book, cell_name, refusing_damage

Position = tuple[str, int, int]
"""A sheet's title, a row and a column."""

_REFERENCE = re.compile(
    r"(?:(?:'((?:[^':]|'')+)'|([^'!:]+))!)?([A-Z]{1,3}\d+(?::[A-Z]{1,3}\d+)?|[A-Z]{1,3}:[A-Z]{1,3}|\d+:\d+)",
    re.IGNORECASE,
)
_READS_ANYWHERE = re.compile(r":|INDIRECT|OFFSET|(SUM|AVERAGE)IF\(", re.IGNORECASE)  # beyond the cells that they name
_ABSOLUTE = re.compile(r".+!\$[A-Z]+\$\d+(:\$[A-Z]+\$\d+)?")


@dataclass(frozen=True)
class _Area:
    """A range that a formula reads. By default it is the whole workbook."""

    sheet: str | None = None
    left: float = 1
    top: float = 1
    right: float = math.inf
    bottom: float = math.inf

    def holds(self, position: Position) -> bool:
        sheet, row, column = position
        is_within = self.top <= row <= self.bottom and self.left <= column <= self.right
        return is_within and self.sheet in (None, sheet.lower())


def position_of(place: Place) -> Position:
    sheet, _, cell = (place.cell or "").rpartition("!")
    return sheet, *coordinate_to_tuple(cell)


class Formulas:
    """All the formulas of a workbook, and the cells that each of them reads."""

    def __init__(self, workbook: bytes | Book) -> None:
        self.texts: dict[Position, str] = {}
        self._names: dict[str, dict[str, str]] = {}  # for each sheet, the cells behind each name
        book = workbook if isinstance(workbook, Book) else Book(workbook, "the workbook")
        for title in book.parts:
            self._names[title] = {name: at for name, at in book.names(title).items() if _ABSOLUTE.fullmatch(at)}
            with refusing_damage(book.name):
                self.texts |= {(title, *at): text for at, text in book.sheet(title).formulas.items()}

    def pointing_at(self, cell: Position) -> str | None:
        """A formula or name that would miss this cell if it moved down, since its reference ends in this row."""
        users = {f"the formula in {cell_name(*at)}": (text, at[0]) for at, text in self.texts.items()}
        for title, names in self._names.items():  # those that start with _xlnm are print areas and the like
            users |= {f"the name {n}": (f"={at}", title) for n, at in names.items() if not n.startswith("_xlnm")}
        for user, use in users.items():
            if any(area.bottom == cell[1] and area.holds(cell) for area in self._areas(*use)):
                return user
        return None

    def stale_after(self, changed: Iterable[Position]) -> dict[Position, Position]:
        """Each formula that may read a changed cell, directly or through others, with that cell."""
        waiting = {at: list(self._areas(text, at[0])) for at, text in self.texts.items()}
        stale: dict[Position, Position] = {}
        queue = list(changed)
        for cell in queue:
            for reader in [at for at, areas in waiting.items() if any(area.holds(cell) for area in areas)]:
                del waiting[reader]
                stale[reader] = stale.get(cell, cell)
                queue.append(reader)
        return stale

    def _areas(self, formula: str, sheet: str) -> Iterator[_Area]:
        """The ranges that a formula reads. A reference that cannot be followed may read anything."""
        try:
            tokens: Any = Tokenizer(formula).items
        except (TokenizerError, IndexError):
            yield _Area()
            return
        for token in tokens:
            if token.type == "FUNC" and _READS_ANYWHERE.search(token.value):
                yield _Area()
            elif token.subtype == "RANGE":
                reference = self._names[sheet].get(token.value.lower(), token.value)
                match = _REFERENCE.fullmatch(re.sub(r"\$(?!.*!)", "", reference))
                yield _area((match[1] or match[2] or sheet).replace("''", "'"), match[3]) if match else _Area()


def _area(sheet: str, cells: str) -> _Area:
    left, top, right, bottom = range_boundaries(cells)
    columns, rows = sorted((left or 1, right or math.inf)), sorted((top or 1, bottom or math.inf))
    return _Area(sheet.lower(), columns[0], rows[0], columns[1], rows[1])
