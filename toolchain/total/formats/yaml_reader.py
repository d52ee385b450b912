"""From YAML to tables."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import replace

from toolchain.core.diagnostics import Errors, Place, Reporter, error, warning
from toolchain.total.columns import SYSTEM, TABLES, Table
from toolchain.total.formats.digit_grouping import ambiguous_numbers, has_decimal_commas, values_of
from toolchain.total.formats.header_units import with_header_units
from toolchain.total.formats.headers import headed, split_header
from toolchain.total.formats.suggestions import advice
from toolchain.total.formats.yaml_tree import YamlNode, YamlTree, parse_yaml
from toolchain.total.formats.yaml_warnings import cut_by_comment, folded_item
from toolchain.total.limits import MAX_YAML_DEPTH
from toolchain.total.tables import Cell, Description, Row

Entries = dict[str, tuple[YamlNode, YamlNode]]
"""The key and the value of each entry of a mapping, by its key as the definition spells it."""


def read_yaml(name: str, text: str, warn: Reporter) -> Description:
    reader = _Reader(parse_yaml(name, text))
    description = reader.description()
    doubt_points = has_decimal_commas(description)
    for column, cell in values_of(description):
        reader.warnings += ambiguous_numbers(column, cell, doubt_points=doubt_points)
    distinct = dict.fromkeys(reader.warnings)  # what an alias repeats is read more than once
    for message in sorted(distinct, key=lambda message: (message.place and message.place.line) or 0):
        warn(message)
    return with_header_units(description, warn)


class _Reader:
    """Reads a YAML tree into the rows of a description, and gathers its errors."""

    def __init__(self, tree: YamlTree) -> None:
        self.tree = tree
        self.errors = Errors()
        self.warnings = list(tree.warnings)

    def description(self) -> Description:
        entries = self._entries(self.tree.root, "a description")
        known = self._known(entries, [*SYSTEM.keys, *(name for name in TABLES if name != SYSTEM.name)])
        head = self._row(SYSTEM, self.tree.root, {key: known[key] for key in known if key in SYSTEM.keys})
        tables: dict[str, tuple[Row, ...]] = {SYSTEM.name: (head,)}
        for key, (_, node) in known.items():
            if key in TABLES and not node.empty:
                with self.errors.gather():
                    tables[key] = self._rows(TABLES[key], node)
        description = Description(Place(self.tree.source.name, 1, 1), tables, errors=tuple(self.errors.diagnostics))
        return self._with_comments(description)

    def _rows(self, table: Table, node: YamlNode) -> tuple[Row, ...]:
        if table.shape == "settings":
            return (self._record(table, node),)
        if table.shape == "pairs":
            pairs = self._entries(node, table.name).values()
            return tuple(self._row(table, key, {"name": (key, key), "value": (key, value)}) for key, value in pairs)
        if node.kind != "list" and (table.shape, node.kind) != ("lines", "value"):
            raise error(f"{table.name} must be a list", self._place(node), hint="start each row with '- '")
        rows = []
        for item in node.items if node.kind == "list" else [node]:
            with self.errors.gather():
                if item.empty:
                    self.warnings += cut_by_comment(self.tree.source, item.end, is_empty=True)
                else:
                    line = {table.keys[0]: (item, item)}
                    rows.append(self._row(table, item, line) if table.shape == "lines" else self._record(table, item))
        return tuple(rows)

    def _record(self, table: Table, node: YamlNode) -> Row:
        what = table.name if table.shape == "settings" else f"a row of {table.name}"
        return self._row(table, node, self._known(self._entries(node, what), table.keys))

    def _row(self, table: Table, node: YamlNode, entries: Entries) -> Row:
        cells = {}
        for column, (key, value) in entries.items():
            kind = table.column(column).kind
            text = value.text if kind == "text" else value.text.strip()
            if kind == "names" and value.kind == "list" and all(item.kind == "value" for item in value.items):
                text = ", ".join(item.text for item in value.items)
            elif value.kind != "value":
                hint = 'write a measured recovery as "<mean, sd>"' if kind == "recovery" else "put text in quotes"
                self.errors.add(error(f"{column} takes one value, not a {value.kind}", self._place(value), hint=hint))
            if value.kind == "value" and (value.empty or kind in ("text", "line")):
                end = key.end if value.empty else value.end
                self.warnings += cut_by_comment(self.tree.source, end, is_empty=value.empty)
            if kind == "line":
                self.warnings += folded_item(self.tree.source, value.start, value.end)
            if text.strip():
                cell = Cell(text, self._place(value))
                cells[column] = headed(cell, key.text) if table.shape in ("settings", "records") else cell
        return Row(cells, replace(self._place(node), width=1))

    def _entries(self, node: YamlNode, what: str, depth: int = 0) -> Entries:
        if node.kind != "mapping":
            raise error(f"{what} must be made of 'key: value' entries", self._place(node))
        own: Entries = {}
        merged: Entries = {}
        for second in [key for key in node.items[::2] if key.text == "<<"][1:]:
            message = "this is a second <<, so it gives only the keys that the first one lacks"
            hint = "write <<: [*first, *second], where the first wins, or give the keys themselves"
            self.warnings.append(warning(message, self._place(second), hint=hint))
        for key, value in zip(node.items[::2], node.items[1::2], strict=True):
            if key.text == "<<" and depth < MAX_YAML_DEPTH:
                for base in value.items if value.kind == "list" else [value]:
                    merged = self._entries(base, "what << takes in", depth + 1) | merged
            elif (name := split_header(key.text)[0]) in own:
                first = f"first at {self._place(own[name][0])}"
                self.errors.add(error(f"the key {key.text} stands twice", self._place(key), details=[first]))
            else:
                own[name] = key, value
        return merged | own

    def _known(self, entries: Entries, keys: Iterable[str]) -> Entries:
        keys = list(keys)
        for name, (key, value) in entries.items():
            if name not in keys:
                hint = advice(key.text, keys) or f"the choices are {', '.join(keys)}"
                if value.empty and re.match(r"[\d.]|.*>$", key.text):
                    hint = "between { }, a comma ends the value: put it in quotes, and write decimals with a point"
                self.errors.add(error(f"unknown key '{key.text[:60]}'", self._place(key), hint=hint))
        return {name: entry for name, entry in entries.items() if name in keys}

    def _place(self, node: YamlNode) -> Place:
        return self.tree.source.place(node.start, node.end)

    def _with_comments(self, description: Description) -> Description:
        """Gives each comment to the row on its line or below it, or else to the last row."""
        source = self.tree.source
        lines = sorted(
            (place.line or 0, table, number)
            for table, rows in description.tables.items()
            for number, row in enumerate(rows)
            for place in (row.place, *(cell.place for cell in row.cells.values()))
        )
        opening = bisect_right(self.tree.comments, (self.tree.root.start, ""))
        by_row: dict[tuple[str, int], list[str]] = {}
        for offset, text in self.tree.comments[opening:]:
            _, table, number = lines[min(bisect_left(lines, (source.line_of(offset), "", 0)), len(lines) - 1)]
            row = description.tables[table][number]
            by_row.setdefault((table, number), []).append(_about_cell(text, source.line_of(offset), row))
        tables = {
            table: tuple(replace(row, comments=tuple(by_row.get((table, i), ()))) for i, row in enumerate(rows))
            for table, rows in description.tables.items()
        }
        return replace(description, tables=tables, comments=tuple(text for _, text in self.tree.comments[:opening]))


def _about_cell(comment: str, line: int, row: Row) -> str:
    """A comment that stood beside a cell, with that cell's key in front, so that it makes sense in a sheet."""
    beside = [column for column, cell in row.cells.items() if cell.place.line == line]
    return f"{beside[0]}: {comment}" if comment and len(beside) == 1 < len(row.cells) else comment
