"""A description as its author wrote it, in any format: tables of unchecked cells that know where they stand."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from toolchain.core.diagnostics import Diagnostic, Place, ToolchainError, did_you_mean, error, printable
from toolchain.total.columns import FORMAT, SYSTEM, Table


@dataclass(frozen=True)
class Cell:
    text: str
    place: Place

    def place_of(self, start: int, end: int) -> Place:
        """The place of `text[start:end]`, or of the whole cell where its line does not show the text as it is."""
        place = self.place
        if place.column is None or place.excerpt is None:
            return place
        offset = place.excerpt.find(self.text, place.column - 1, place.column + len(self.text))
        return place if offset < 0 else replace(place, column=offset + start + 1, width=max(1, end - start))


@dataclass(frozen=True)
class Row:
    cells: Mapping[str, Cell]  # by column; an empty cell is left out
    place: Place
    comments: tuple[str, ...] = ()

    def place_of(self, column: str) -> Place:
        return self.cells[column].place if column in self.cells else self.place


class Address(NamedTuple):
    table: str
    row: int  # from 0
    column: str | None  # None for the row as a whole


@dataclass(frozen=True)
class Description:
    """The rows of every table as they were read, before any cell is checked."""

    place: Place  # for what is wrong with it as a whole
    tables: Mapping[str, tuple[Row, ...]]
    comments: tuple[str, ...] = ()  # those that open the file
    errors: tuple[Diagnostic, ...] = ()  # what could not be read into a cell, such as an unknown key

    def rows(self, table: Table) -> tuple[Row, ...]:
        return self.tables.get(table.name, ())

    def settings(self, table: Table) -> Row:
        """The single row of a table of settings."""
        return next(iter(self.rows(table)), Row({}, self.place))

    def rows_to_write(self, table: Table) -> list[Row]:
        """The rows of a table for a file. The file always states its format, so that a later release can read it."""
        if table is not SYSTEM:
            return list(self.rows(table))
        head = self.settings(SYSTEM)
        return [replace(head, cells={"format": Cell(str(FORMAT), self.place), **head.cells})]

    def address_of(self, place: Place) -> Address | None:
        """The cell, or else the row, that a message points at."""
        return next((address for address, own in self._places() if _covers(own, place)), None)

    def _places(self) -> Iterator[tuple[Address, Place]]:
        rows = [(table, number, row) for table, rows in self.tables.items() for number, row in enumerate(rows)]
        for table, number, row in rows:
            for column, cell in row.cells.items():
                yield Address(table, number, column), cell.place
        for table, number, row in rows:
            yield Address(table, number, None), row.place


def _covers(outer: Place, inner: Place) -> bool:
    if (outer.file, outer.line, outer.cell) != (inner.file, inner.line, inner.cell):
        return False
    return outer.cell is not None or 0 <= (inner.column or 0) - (outer.column or 0) < outer.width


def marked_comments(comments: Iterable[str]) -> list[str]:
    """The comments as lines that start with #. Each takes one line, whatever it holds."""
    return [f"# {printable(line)}".rstrip() for comment in comments for line in comment.splitlines() or [""]]


def unknown(what: str, word: str, known: Iterable[str], place: Place) -> ToolchainError:
    """The error for a word that is none of those that may stand there."""
    known = list(known)
    listed = f"the choices are {', '.join(known)}" if 0 < len(known) <= 20 else None
    return error(f"unknown {what} '{word[:60]}'", place, hint=did_you_mean(word, known) or listed)


def already_reported() -> ToolchainError:
    """Stops the check of something that rests on a wrong cell, without a second message."""
    return ToolchainError()
