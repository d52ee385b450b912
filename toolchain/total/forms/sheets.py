"""A sheet of a workbook, or a CSV file, before anything is known of its layout."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from toolchain.core.diagnostics import Place, Reporter, ToolchainError, error, nearest, warning
from toolchain.total.columns import TABLES, Table, key_of
from toolchain.total.tables import Cell

COMMENT = "comment"
"""The header of the column that holds a row's comments."""

_COMMENT_HEADERS = (COMMENT, "comments", "note", "notes", "remark", "remarks")
_NEARLY = 0.75


@dataclass(frozen=True)
class Entry(Cell):
    """A cell that is not empty. Its flaws matter only if it turns out to hold a value, and not a title."""

    failure: ToolchainError | None = None
    is_number: bool = False  # stored as one, so that its point is surely a decimal point
    is_date: bool = False
    is_unseen: bool = False  # hidden or struck through


@dataclass(frozen=True)
class Line:
    entries: dict[int, Entry]  # by column, from 1 and in order; never empty
    place: Place
    notes: tuple[str, ...] = ()  # those that a workbook pins to its cells
    width: int = 0  # of a line of CSV, with its empty fields

    @property
    def first(self) -> Entry:
        return next(iter(self.entries.values()))

    @property
    def text(self) -> str:
        return ", ".join(entry.text.strip() for entry in self.entries.values())

    @property
    def is_comment(self) -> bool:
        """A space must follow the mark, because #N/A and #REF! are no comments."""
        return self.text == "#" or self.first.text.lstrip().startswith("# ")

    def known_keys(self, table: Table) -> int:
        return sum(column_of(entry.text, table) is not None for entry in self.entries.values())


@dataclass(frozen=True)
class Sheet:
    table: Table
    lines: list[Line]
    place: Place
    separator: str = ""  # of a CSV file


def column_of(header: str, table: Table) -> str | None:
    key = key_of(header)
    return key if key in table.keys else COMMENT if key in _COMMENT_HEADERS else None


def comment_lines(text: str) -> list[str]:
    return [re.sub(r"^#( |$)", "", line).rstrip() for line in text.strip().splitlines()]


def cell_name(sheet: str, row: int, column: int) -> str:
    letters = ""
    while column:
        column, digit = divmod(column - 1, 26)
        letters = chr(ord("A") + digit) + letters
    return f"{sheet}!{letters}{row}"


def table_named(name: str, place: Place, taken: Iterable[Sheet], warn: Reporter) -> Table | None:
    """The table that a sheet or file holds. One that is left out by a slip would change the answer unseen."""
    if name.startswith("_"):
        return None
    aside = "start its name with _ if it is no part of the description"
    if (table := TABLES.get(key_of(name))) is None:
        if near := nearest(key_of(name), TABLES, _NEARLY):
            raise error(f"unknown table '{name}'", place, hint=f"did you mean {near}? Or {aside}")
        warn(warning(f"'{name}' is not read: the tables are {', '.join(TABLES)}", place, hint=aside))
    elif first := next((sheet for sheet in taken if sheet.table is table), None):
        raise error(f"the table {table.name} stands twice", place, details=[f"first at {first.place}"], hint=aside)
    return table
