"""A sheet of a workbook, or a CSV file, before anything is known of its layout."""

import re
from dataclasses import dataclass

from toolchain.core.diagnostics import Place, ToolchainError
from toolchain.total.columns import Table
from toolchain.total.formats.headers import split_header
from toolchain.total.tables import Cell

COMMENT = "comment"
"""The header of the column that holds a row's comments."""

_COMMENT_HEADERS = (COMMENT, "comments", "note", "notes", "remark", "remarks")


@dataclass(frozen=True)
class Doubt:
    """A warning that is due if its cell turns out to hold a value."""

    message: str
    hint: str
    extent: str = ""  # such as a row, if one warning stands for all of its cells
    marks_header: bool = False  # it is due for a header too, if there are values under it
    shows: str = ""  # the words that the cell's format adds, if it is about those


@dataclass(frozen=True)
class Entry(Cell):
    """A cell that is not empty. Its flaws matter only if it turns out to hold a value, and not a title."""

    failure: ToolchainError | None = None
    is_number: bool = False  # stored as one, so that its point is surely a decimal point
    is_date: bool = False
    doubts: tuple[Doubt, ...] = ()
    is_percentage: bool = False  # a number that its format shows as one

    @property
    def is_comment(self) -> bool:
        """Whether the cell is a comment. A space must follow the mark, because #N/A and #REF! are none."""
        return self.text.lstrip().startswith("# ")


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
        return self.text == "#" or self.first.is_comment

    def known_keys(self, table: Table) -> int:
        return sum(column_of(entry.text, table) is not None for entry in self.entries.values())


@dataclass(frozen=True)
class Sheet:
    table: Table
    lines: list[Line]
    place: Place
    separator: str | None = None  # of a CSV file; empty if it has one column


def column_of(header: str, table: Table) -> str | None:
    key = split_header(header)[0]
    return key if key in table.keys else COMMENT if key in _COMMENT_HEADERS else None


def comment_lines(text: str) -> list[str]:
    return [re.sub(r"^#( |$)", "", line).rstrip() for line in text.strip().splitlines()]


def cell_name(sheet: str, row: int, column: int) -> str:
    letters = ""
    while column:
        column, digit = divmod(column - 1, 26)
        letters = chr(ord("A") + digit) + letters
    return f"{sheet}!{letters}{row}"
