"""What the writers of workbooks and of CSV files share."""

import re

from toolchain.core.diagnostics import error
from toolchain.total.columns import Table
from toolchain.total.tables import Description, Row

_CONTROL = re.compile("[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST_CELL = 32_767


def sheet_rows(description: Description, table: Table) -> list[Row]:
    """The rows to write. Refuses text that a spreadsheet would cut short or could not hold."""
    rows = description.rows_to_write(table)
    for row in rows:
        for text, place in [*((c.text, c.place) for c in row.cells.values()), ("\n".join(row.comments), row.place)]:
            if control := _CONTROL.search(text):
                raise error(f"a spreadsheet's cell cannot hold the character {control[0]!r}", place)
            if len(text) > _LONGEST_CELL:
                raise error(f"a spreadsheet's cell holds {_LONGEST_CELL:,} characters at most", place)
    return rows
