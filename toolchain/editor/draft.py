"""The tables as the page holds them, and messages as it shows them."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from toolchain.core.diagnostics import Diagnostic, Place, ToolchainError, code_of, error, subject_of
from toolchain.editor.saving.revision import Revision, row_texts
from toolchain.total.api import MAX_VALUES, TABLES, Cell, Description, Row, Table

Json = dict[str, Any]


class MalformedError(Exception):
    """A request that the page would never make."""


def page_tables(description: Description, formulas: Mapping[Place, str]) -> dict[str, list[Json]]:
    """The tables as JSON for the page.

    A row's `id` is its number in the file. The page gives negative ones to the rows that it adds.
    """
    tables = {}
    for table in TABLES.values():
        rows = [description.settings(table)] if table.shape == "settings" else description.rows(table)
        tables[table.name] = [
            {
                "id": number,
                "cells": row_texts(row),
                "comments": row.comments,
                "formulas": {key: formulas[cell.place] for key, cell in row.cells.items() if cell.place in formulas},
            }
            for number, row in enumerate(rows)
        ]
    return tables


class Draft:
    """The tables that the page sent. An empty row counts for nothing, as in a sheet."""

    def __init__(self, old: Description, tables: object) -> None:
        self._file = old.place.file
        self._targets: dict[str | None, Json] = {}  # by the name that a place gives its cell
        if not isinstance(tables, dict) or tables.keys() != TABLES.keys():
            raise MalformedError
        keyed = {table.name: self._rows(table, tables[table.name], old.rows(table)) for table in TABLES.values()}
        new = Description(Place(self._file), {name: tuple(rows.values()) for name, rows in keyed.items()}, old.comments)
        origins = {
            name: tuple(key if 0 <= key < len(old.rows(TABLES[name])) else None for key in rows)
            for name, rows in keyed.items()
        }
        self.revision = Revision(old, new, origins)

    def _rows(self, table: Table, given: object, old: tuple[Row, ...]) -> dict[int, Row]:
        rows = {}
        for number, (key, cells) in enumerate(_checked(table, given), 1):
            label = table.name if table.shape == "settings" else f"{table.name}, row {number}"
            places = {column: self._place(label, table, key, column) for column in table.keys}
            row = Row(
                {
                    column: Cell(text if table.column(column).kind == "text" else text.strip(), places[column])
                    for column, text in cells.items()
                    if text.strip()
                },
                self._place(label, table, key, None),
            )
            # A row that came with no cells holds something that could not be read. Only the user removes it.
            if row.cells or (0 <= key < len(old) and not old[key].cells):
                rows[key] = row
        return rows

    def _place(self, label: str, table: Table, key: int, column: str | None) -> Place:
        label = f"{label}, {column}" if column and len(table.keys) > 1 else label
        self._targets.setdefault(label, {"table": table.name, "row": key, "column": column})
        return Place(self._file, cell=label)

    def messages(self, diagnostics: Iterable[Diagnostic], saved: Description | None = None) -> list[Json]:
        """The diagnostics as JSON for the page.

        `saved` is the draft as its file would be read, if the diagnostics point into that.
        """
        return [self._message(diagnostic, saved) for diagnostic in dict.fromkeys(diagnostics)]

    def _message(self, diagnostic: Diagnostic, saved: Description | None) -> Json:
        place = diagnostic.place
        if saved and place and place != saved.place and (address := saved.address_of(place)):
            for row in self.revision.new.tables[address.table][address.row :][:1]:
                place = row.place_of(address.column or "")
        target = self._targets.get(place.cell) if place else None
        if target and target["column"] is None and code_of(diagnostic) == "missing-cell":
            target = target | {"column": subject_of(diagnostic)}
        is_placed = place and (target or place.cell or (place.line and place != self.revision.old.place))
        return message(replace(diagnostic, place=place if is_placed else None)) | {"target": target}


def diagnostics_of(failure: Exception) -> tuple[Diagnostic, ...]:
    if isinstance(failure, ToolchainError):
        return failure.diagnostics
    if isinstance(failure, MemoryError):
        return (Diagnostic("there is not enough memory for this model"),)
    return (Diagnostic(f"internal error: {failure!r}", hint="this is a fault in the program"),)


def message(diagnostic: Diagnostic) -> Json:
    place = diagnostic.place
    return {
        "severity": diagnostic.severity,
        "text": diagnostic.message,
        "where": place and (place.cell or str(place)),
        "details": diagnostic.details,
        "hint": diagnostic.hint,
    }


def _checked(table: Table, rows: Any) -> list[tuple[int, dict[str, str]]]:
    try:
        pairs = [(row["id"], dict(row["cells"])) for row in rows]
    except (TypeError, KeyError, ValueError):
        raise MalformedError from None
    keys = [key for key, _ in pairs]
    if not all(type(key) is int for key in keys) or len(set(keys)) < len(keys):
        raise MalformedError
    kept = [key for key in keys if key >= 0]
    if kept != sorted(kept) or (table.shape == "settings" and keys != [0]):
        raise MalformedError
    if not all(key in table.keys and isinstance(text, str) for _, cells in pairs for key, text in cells.items()):
        raise MalformedError
    if len(pairs) * len(table.keys) > MAX_VALUES:
        raise error(f"{table.name} has more than {MAX_VALUES:,} cells, which is the limit")
    return pairs
