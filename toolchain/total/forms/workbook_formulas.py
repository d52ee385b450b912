"""Which cells of a workbook hold formulas, and which of those a change leaves with a stale value."""

import io
import math
import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from openpyxl import load_workbook
from openpyxl.formula import Tokenizer
from openpyxl.formula.tokenizer import TokenizerError
from openpyxl.utils import coordinate_to_tuple, range_boundaries

from toolchain.core.diagnostics import Place
from toolchain.total.forms.workbook_reader import stored_cells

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
    """As it comes, the whole workbook."""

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
    def __init__(self, data: bytes) -> None:
        with warnings.catch_warnings(action="ignore"):
            book = load_workbook(io.BytesIO(data), keep_links=False)
        self.titles = book.sheetnames
        self.texts: dict[Position, str] = {}
        self._names: dict[str, dict[str, str]] = {}  # for each sheet, the cells behind each name
        for page in book.worksheets:
            names = {name.lower(): named.value for scope in (book, page) for name, named in scope.defined_names.items()}
            self._names[page.title] = {name: at for name, at in names.items() if _ABSOLUTE.fullmatch(at or "")}
            cells = stored_cells(page)
            for at, cell in cells:
                if cell.data_type == "f" and isinstance(cell.value, str):
                    self.texts[page.title, *at] = cell.value
                elif cell.data_type == "f":  # an array formula or a data table, which fills a range
                    area, text = _area(page.title, cell.value.ref), getattr(cell.value, "text", None) or "=TABLE"
                    self.texts |= {(page.title, *own): text for own, _ in cells if area.holds((page.title, *own))}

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
        """What cannot be followed may read anything."""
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
                found = _REFERENCE.fullmatch(re.sub(r"\$(?!.*!)", "", reference))
                yield _area((found[1] or found[2] or sheet).replace("''", "'"), found[3]) if found else _Area()


def _area(sheet: str, cells: str) -> _Area:
    left, top, right, bottom = range_boundaries(cells)
    columns, rows = sorted((left or 1, right or math.inf)), sorted((top or 1, bottom or math.inf))
    return _Area(sheet.lower(), columns[0], rows[0], columns[1], rows[1])
