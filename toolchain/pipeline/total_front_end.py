"""The front end for TOTAL's tables: opens a description, and says how a report shows it."""

import hashlib
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

from toolchain.assist.api import OPTIONS
from toolchain.core.decoding import decode
from toolchain.core.diagnostics import Diagnostic, Reporter, warning
from toolchain.core.dialect import SPECIALS
from toolchain.core.files import STDIN_NAME, STREAM, read_bytes
from toolchain.pipeline.front_end import FrontEnd, StageDefines
from toolchain.pipeline.request import DescriptionDraft, DescriptionFile, DescriptionText
from toolchain.results.inputs import Input, Sheet, file_checksum
from toolchain.total.api import (
    CONSTANTS,
    SYSTEM,
    TABLES,
    YAML_SUFFIXES,
    Description,
    description_from_bytes,
    is_workbook,
    open_description,
    read_standard_input,
    split_description,
    translate_description,
)

_UNSAVED = (
    "this report was made in the editor from tables that were not saved; its checksum is that of the file once they are"
)


def open_tables(source: DescriptionFile | DescriptionDraft | DescriptionText, warn: Reporter) -> FrontEnd:
    if isinstance(source, DescriptionText):
        return _from_bytes("<text>", source.text.encode(errors="replace"), warn, [])
    if isinstance(source, DescriptionDraft):
        return _from_bytes(source.name, source.data, warn, [] if source.is_saved else [warning(_UNSAVED)])
    if source.name == STREAM:
        return _from_bytes(STDIN_NAME, read_standard_input(), warn, [])
    description, paths = open_description(source.name, warn)
    inputs = [Input(str(path), file_checksum(path)) for path in paths]
    if paths and paths[0].suffix.lower() in YAML_SUFFIXES and paths[0].is_file():
        inputs[0] = _as_input(description, str(paths[0]), read_bytes(paths[0]))
    elif inputs:
        inputs[0] = inputs[0]._replace(sheets=list(_sheets(description)))
    return _front_end(description, paths, inputs, [])


def _from_bytes(name: str, data: bytes, warn: Reporter, caveats: Sequence[Diagnostic]) -> FrontEnd:
    description = description_from_bytes(data, name, warn)
    return _front_end(description, [], [_as_input(description, name, data)], caveats)


def _front_end(
    description: Description, paths: Sequence[Path], inputs: Sequence[Input], caveats: Sequence[Diagnostic]
) -> FrontEnd:
    constants = (row.cells["name"].text.upper() for row in description.rows(CONSTANTS) if "name" in row.cells)
    own_names = {"TIME", "TRIM", *constants}  # TRIM, since the rules are written either for trimming or for none
    name = description.settings(SYSTEM).cells.get("name")
    title = name.text if name else None
    translate, split = partial(translate_description, description), partial(split_description, description)
    return FrontEnd(translate, split, partial(_share_out, own_names), paths, title, inputs, caveats)


def _share_out(own_names: Collection[str], defines: Mapping[str, str]) -> StageDefines:
    """All that the tables define goes to them, whatever it means to a later stage, as editing them would."""
    shares = StageDefines({}, {}, {})
    for name, value in defines.items():
        later = shares.sure if name in SPECIALS else shares.assist if name in OPTIONS else None
        (shares.front_end if later is None or name in own_names else later)[name] = value
    return shares


def _as_input(description: Description, name: str, data: bytes) -> Input:
    """The description as a report shows it.

    YAML is shown as its text, which has the comments. A workbook, or text too long to show, is shown as tables.
    """
    text = "" if is_workbook(data, name) else decode(data, name)
    given = Input(name, hashlib.sha256(data).hexdigest(), text)
    return given if text and not given.is_cut else given._replace(text="", sheets=list(_sheets(description)))


def _sheets(description: Description) -> Iterator[Sheet]:
    for table in TABLES.values():
        rows = description.rows(table)
        keys = [key for key in table.keys if any(key in row.cells for row in rows)]
        cells = [keys, *([row.cells[key].text if key in row.cells else "" for key in keys] for row in rows)]
        if table.shape == "settings":
            cells = [["setting", "value"], *map(list, zip(*cells, strict=True))]
        elif table.shape == "records":  # Turned, since a component has too many columns for a page.
            cells = [list(column) for column in zip(*cells, strict=True)]
        if keys:
            yield Sheet(table.name.replace("_", " ").capitalize(), cells)
