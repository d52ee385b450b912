"""Applies the page's edits to the original file, and checks that it then reads as it should."""

import re
from itertools import zip_longest

from toolchain.core.diagnostics import error
from toolchain.editor.saving.revision import Revision, texts
from toolchain.editor.saving.workbook_editing import revised_workbook
from toolchain.editor.saving.yaml_editing import revised_yaml
from toolchain.total.api import TABLES, Column, Description, description_from_bytes, is_workbook
from toolchain.total.formats_api import is_stored_as_number, padded, split_unit


def revised_file(data: bytes, revision: Revision) -> tuple[bytes, Description]:
    """The new bytes of the file, and the description that the commands read in them. Nothing is written."""
    name = revision.old.place.file
    if not any(map(revision.touches, TABLES.values())):
        return data, revision.old
    revised = (revised_workbook if is_workbook(data, name) else revised_yaml)(data, revision)
    reread = description_from_bytes(revised, name, lambda _: None)
    for table in TABLES.values():
        for number, (wanted, got) in enumerate(zip_longest(texts(revision.new, table), texts(reread, table))):
            if wanted is None or got is None or not all(_agree(column, wanted, got) for column in table.columns):
                rows = revision.new.rows(table)
                raise error(
                    f"this change to {table.name} cannot be saved: the file would not read back as it is shown here",
                    rows[number].place if number < len(rows) else None,
                    hint="undo it, or make it in the file itself",
                )
    return revised, reread


def _agree(column: Column, *rows: dict[str, str]) -> bool:
    wanted, got = (row.get(column.name, "") for row in rows)
    if column.kind == "names":
        return re.split("[ ,;]+", wanted) == re.split("[ ,;]+", got)
    if column.kind != "text" and split_unit(wanted)[1] == split_unit(got)[1]:  # the file's header may hold the unit
        wanted, got = split_unit(wanted)[0], split_unit(got)[0]
    are_numbers = is_stored_as_number(column, wanted) and is_stored_as_number(column, got)
    return float(wanted) == float(got) if are_numbers else padded(column, wanted) == padded(column, got)
