"""A description before and after editing."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from toolchain.total.api import Description, Row, Table


@dataclass(frozen=True)
class Revision:
    """An edit of a description. Rows may be changed, added and removed, and those that stay keep their order."""

    old: Description
    new: Description
    origins: Mapping[str, tuple[int | None, ...]]  # of each new row: which old one it is, or None if it was added

    def rows(self, table: Table) -> Iterator[tuple[int | None, Row]]:
        return zip(self.origins.get(table.name, ()), self.new.rows(table), strict=True)

    def removed(self, table: Table) -> list[int]:
        return sorted(set(range(len(self.old.rows(table)))).difference(self.origins.get(table.name, ())))

    def touches(self, table: Table) -> bool:
        loses_rows = table.shape != "settings" and bool(self.removed(table))
        return loses_rows or texts(self.old, table) != texts(self.new, table)


def row_texts(row: Row) -> dict[str, str]:
    return {column: cell.text for column, cell in row.cells.items()}


def texts(description: Description, table: Table) -> list[dict[str, str]]:
    """The text of each row of a table. A table of settings is the same with an empty row as with none."""
    rows = [description.settings(table)] if table.shape == "settings" else description.rows(table)
    return [row_texts(row) for row in rows]


def changes(table: Table, old: Row | None, new: Row) -> dict[str, str]:
    """The cells that differ, in the order of the columns. One that was emptied has empty text."""
    before, after = row_texts(old) if old else {}, row_texts(new)
    return {key: after.get(key, "") for key in table.keys if before.get(key) != after.get(key)}
