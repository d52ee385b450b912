"""Reading the cells of one row, each as its column says."""

import re
from collections.abc import Callable
from typing import TypeVar

from toolchain.core.arithmetic import show
from toolchain.core.diagnostics import Errors, ToolchainError, code_of, error
from toolchain.total.checking.dimensions import PURE, RATE, TIME
from toolchain.total.checking.quantities import Quantities
from toolchain.total.checking.wanted import Wanted
from toolchain.total.columns import DEGRADE_WORDS, MEANS, Table
from toolchain.total.spelling import date_error, looks_like_date, word_of
from toolchain.total.syntax import KEYWORDS
from toolchain.total.system import Constant, GeneralRecovery, Origin
from toolchain.total.tables import Cell, Row, already_reported, unknown

Value = TypeVar("Value")

_SWITCHES = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(("false", "no", "off", "0"), False)
_POWERS = {"rate": RATE, "time": TIME, "probability": PURE}


class RowReader:
    """Reads a row's cells. A wrong one is reported and read as empty, so that the rest is still checked."""

    def __init__(self, table: Table, number: int, row: Row, quantities: Quantities, errors: Errors) -> None:
        self.row = row
        self.origin = Origin(table.name, number, row.place_of(table.keys[0]))
        self._table, self._quantities, self._errors = table, quantities, errors
        self._sound = True
        for column in table.columns:
            if column.required and column.name not in row.cells:
                message = f"this row of {table.name} has no {column.name}"
                self.reject(error(message, row.place, hint=column.help, code="missing-cell", subject=column.name))

    def __contains__(self, column: str) -> bool:
        return column in self.row.cells

    def gives(self, column: str) -> list[str]:
        """The columns in which the row gives a value: the column itself and, for a rate, those of its mean time."""
        return [each for each in (column, *MEANS.get(column, ())) if each in self]

    def reject(self, failure: ToolchainError) -> None:
        self._sound = False
        self._errors.add(failure)

    def finish(self) -> None:
        if not self._sound:
            raise already_reported()

    def text(self, column: str) -> str:
        return self.row.cells[column].text if column in self else ""

    def word(self, column: str) -> str:
        return word_of(self.row.cells[column]) if column in self else self._table.column(column).default

    def name(self) -> str | None:
        return self._read("name", _name)

    def choice(self, column: str) -> str:
        definition = self._table.column(column)

        def read(cell: Cell) -> str:
            word = word_of(cell)
            if "on" in definition.choices and word in _SWITCHES:
                return "on" if _SWITCHES[word] else "off"
            if word in definition.choices:
                return word
            if column == "degrade" and _is_countdown(word):
                return DEGRADE_WORDS["3-2-1"]
            if looks_like_date(word):
                raise date_error(cell.text, cell.place, column)
            raise unknown(f"kind of {column}", cell.text, definition.choices, cell.place)

        return self._read(column, read) or definition.default

    def switch(self, column: str) -> bool:
        if self.word(column) not in _SWITCHES:
            self.reject(error(f"{column} must be true or false", self.row.place_of(column)))
        return _SWITCHES.get(self.word(column), False)

    def count(self, column: str, limit: int, least: int = 0) -> int | None:
        def read(cell: Cell) -> int:
            value = self._quantities.count(cell, column)
            if value < least:
                raise error(f"{column} must be at least {least}", cell.place)
            if value > limit:
                raise error(f"{column} is {value:,.10g}, above the limit of {limit:,}", cell.place)
            return value

        default = self._table.column(column).default
        return int(default) if default and column not in self else self._read(column, read)

    def level(self, column: str) -> float | None:
        def read(cell: Cell) -> float:
            if not 0 <= (value := self._quantities.number(cell, column)) < 1:
                raise error(f"{column} must be at least 0 and below 1", cell.place)
            return value

        return self._read(column, read)

    def rate(self, column: str) -> Constant | None:
        kind = self._table.column(column).kind
        given, *others = self.gives(column) or [column]
        if others:
            message = f"{self.text('name')} has both {given} and {others[0]}, which say the same thing"
            self.reject(error(message, self.row.place_of(others[0]), hint="keep one of them"))

        def read(cell: Cell) -> Constant:
            if given != column:
                return self._quantities.rate_of_mean(self._symbol(column), self._symbol(given), cell, given)
            rate = self._quantities.rate(self._symbol(column), cell, Wanted(column, _POWERS[kind]))
            if kind == "probability" and (excess := float(max(rate.exact) - 1)) > 0:
                shown = show(max(rate.values)) if max(rate.values) > 1 else f"1 + {excess:g}"
                message = f"{column} is a probability, so it cannot be {shown}"
                raise error(message, rate.place, hint="write a number from 0 to 1, or a percentage such as 99%")
            return rate

        return self._read(given, read)

    def recovery(self, column: str) -> Constant | GeneralRecovery | None:
        def read(cell: Cell) -> Constant | GeneralRecovery:
            if self.says_instant(column):
                hint = "give it as a rate, such as 1/(1 s)"
                raise error(f"only spare_rate can be instant, and {column} cannot", cell.place, hint=hint)
            return self._quantities.recovery(self._symbol(column), cell, column)

        return self._read(column, read)

    def says_instant(self, column: str) -> bool:
        return self.word(column) == "instant" and "INSTANT" not in self._quantities.declared

    def _symbol(self, column: str) -> str:
        return self._table.column(column).prefix + self.text("name")

    def _read(self, column: str, read: Callable[[Cell], Value]) -> Value | None:
        if column not in self:
            return None
        cell, words = self.row.cells[column], self._table.column(column).choices
        try:
            return read(cell)
        except ToolchainError as failure:
            if words and cell.text.isalpha() and "unknown-constant" in map(code_of, failure.diagnostics):
                hint = f"write {', '.join(words)}, a number or a constant"
                failure = error(f"{column} cannot be '{cell.text[:60]}'", cell.place, hint=hint)
            self.reject(failure)
            return None


def _is_countdown(word: str) -> bool:
    steps = word.split("-")
    return len(steps) > 1 and steps == [str(number) for number in range(len(steps), 0, -1)]


def _name(cell: Cell) -> str:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", cell.text):
        hint = "a name starts with a letter, and has only the letters A to Z, digits and underscores"
        raise error(f"'{cell.text[:60]}' cannot be a name", cell.place, hint=hint)
    if cell.text.upper() in KEYWORDS:
        raise error(f"{cell.text} is a keyword, so it cannot be a name", cell.place)
    return cell.text
