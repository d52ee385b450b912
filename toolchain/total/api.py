"""What the TOTAL stage offers to the layers above: reading, writing and translating descriptions."""

import os
from collections.abc import Mapping

from toolchain.core.diagnostics import Reporter
from toolchain.core.translation import Splitter, Translation
from toolchain.total.columns import CONSTANTS, SYSTEM, TABLES, Column, Table, key_of
from toolchain.total.formats.size_limit import read_limited
from toolchain.total.formats.starter import write_starter
from toolchain.total.formats.storage import (
    YAML_SUFFIXES,
    description_from_bytes,
    description_from_yaml,
    find_description,
    is_workbook,
    open_description,
    read_description,
    read_standard_input,
    write_description,
)
from toolchain.total.limits import MAX_UNPACKED_BYTES, MAX_VALUES
from toolchain.total.tables import Cell, Description, Row

__all__ = [
    "CONSTANTS",
    "MAX_UNPACKED_BYTES",
    "MAX_VALUES",
    "SYSTEM",
    "TABLES",
    "YAML_SUFFIXES",
    "Cell",
    "Column",
    "Description",
    "Row",
    "Table",
    "description_from_bytes",
    "find_description",
    "is_workbook",
    "key_of",
    "open_description",
    "read_description",
    "read_limited",
    "read_standard_input",
    "split_description",
    "translate",
    "translate_description",
    "write_description",
    "write_starter",
]


def translate(
    path: str | os.PathLike[str] | None = None,
    *,
    text: str | None = None,
    defines: Mapping[str, str | float] | None = None,
    warn: Reporter | None = None,
) -> str:
    """The ASSIST program for the description at `path` (YAML, a workbook or a folder of CSV), or in `text` (YAML).

    `defines` replaces constants, rates and the time, as `-D` does. `warn` is given each warning and note as it
    arises. Raises `ToolchainError` if the description is wrong.
    """
    if (path is None) == (text is None):
        raise TypeError("translate() takes either a path or text")
    report = warn or (lambda _: None)
    if path is None:
        description = description_from_yaml(text or "", "<text>", report)
    else:
        description = read_description(find_description(os.fspath(path)), report)
    values = {name: str(value) for name, value in (defines or {}).items()}
    return translate_description(description, values, report).text


def translate_description(description: Description, defines: Mapping[str, str], warn: Reporter) -> Translation:
    """The ASSIST program for a description that has been read. `defines` holds what `-D` gave."""
    from toolchain.total.translation import to_assist  # `total convert` and `total new` need none of this

    return to_assist(description, defines, warn)


def split_description(description: Description, defines: Mapping[str, str], warn: Reporter) -> Splitter | Translation:
    """The subsystems of a description or, if it asks for one model of the whole system, the program of that."""
    from toolchain.total.translation import to_subsystems

    return to_subsystems(description, defines, warn)
