"""Numbers such as 8.760, in which the point or comma may start the decimals or may group thousands."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from toolchain.core.diagnostics import Diagnostic, warning
from toolchain.total.columns import TABLES, Column
from toolchain.total.spelling import DECIMAL_COMMA, split_unit
from toolchain.total.tables import Cell, Description, Row

_POINTED = re.compile(r"(?<![\w.])[1-9]\d{0,2}\.\d{3}(?![\d.]|[Ee]| ?%)")
_WITH_COMMA = re.compile(r"(?<![\w.])[1-9]\d{0,2},\d{3}(?![\w.,]| ?%)")
_MEASURED_WITH_COMMAS = re.compile(r"<(?=.*;)(?=.*\d,\d).*>")
_NO_NUMBERS = ("text", "name", "names", "word", "switch")


def uses_decimal_commas(texts: Iterable[str]) -> bool:
    numbers = (split_unit(text)[0] for text in texts if "," in text)
    return any(DECIMAL_COMMA.fullmatch(text) or _MEASURED_WITH_COMMAS.fullmatch(text) for text in numbers)


def values_of(description: Description) -> Iterator[tuple[Column, Cell]]:
    """The cells that may hold numbers."""
    for name, rows in description.tables.items():
        cells = ((TABLES[name].column(key), cell) for row in rows for key, cell in row.cells.items())
        yield from ((column, cell) for column, cell in cells if column.kind not in _NO_NUMBERS)


def has_decimal_commas(description: Description) -> bool:
    return uses_decimal_commas(cell.text for _, cell in values_of(description))


def ambiguous_numbers(column: Column, cell: Cell, *, doubt_points: bool) -> Iterator[Diagnostic]:
    """Warns of a number whose point or comma may group thousands.

    A comma is in doubt in <mean, sd> alone. Anywhere else it is an error, or parts two arguments.
    """
    if column.kind in _NO_NUMBERS or (column.kind == "probability" and _POINTED.fullmatch(cell.text)):
        return
    matches = list(_POINTED.finditer(cell.text)) if doubt_points else []
    if cell.text.startswith("<"):
        matches += _WITH_COMMA.finditer(cell.text)
    for number in matches[:1]:
        whole, mark, decimals = re.split(r"([.,])", number[0])
        if mark == "," and ";" not in cell.text:
            reading, other = f"a mean of {whole} and a deviation of {int(decimals)}", f"{whole}, {int(decimals)}"
        else:
            reading, other = f"{float(f'{whole}.{decimals}'):g}", f"{whole}.{decimals}0"
        sign = "point" if mark == "." else "comma"
        yield warning(
            f"{number[0]} is ambiguous: it is read as {reading}, but the {sign} may group thousands",
            cell.place_of(*number.span()),
            hint=f"write {whole}{decimals} or {other}",
        )


def padded(column: Column, text: str) -> str:
    """The text with a fourth decimal where it has three, so that the point cannot be taken to group thousands."""
    return text if column.kind in _NO_NUMBERS else _POINTED.sub(r"\g<0>0", text)


def with_padded_decimals(description: Description) -> Description:
    def row_of(table: str, row: Row) -> Row:
        cells = {key: replace(c, text=padded(TABLES[table].column(key), c.text)) for key, c in row.cells.items()}
        return replace(row, cells=cells)

    tables = {name: tuple(row_of(name, row) for row in rows) for name, rows in description.tables.items()}
    return replace(description, tables=tables)
