"""From tables to a folder of CSV files."""

import codecs
import re
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from pathlib import Path

from toolchain.core.diagnostics import Place, error
from toolchain.core.files import open_output
from toolchain.total.columns import DEGRADE_WORDS, SYSTEM, TABLES, Table, key_of
from toolchain.total.formats.csv_reader import FORMULA_START, table_files, table_names
from toolchain.total.formats.sheet_writer import sheet_rows
from toolchain.total.tables import Description, Row, marked_comments


def write_folder(description: Description, folder: Path, inputs: Iterable[Path] = ()) -> None:
    """Writes every table, even an empty one, so that none is left over from an older description."""
    contents = {name: _csv_bytes(description, table) for name, table in TABLES.items()}
    inputs, is_new = list(inputs), not folder.is_dir()
    try:
        folder.mkdir(exist_ok=True)
    except OSError as failure:
        raise error(f"cannot make this folder: {str(failure.strerror).lower()}", Place(str(folder))) from failure
    names = table_names(table_files(folder))
    present = {key_of(name): path for path, name in names.items()}
    # A new file is named like those that are there.
    models = [(path.stem.count(name), path.stem, name) for path, name in names.items() if key_of(name) in TABLES]
    _, stem, sheet = min(models, default=(1, SYSTEM.name, SYSTEM.name))
    try:
        # No file takes the place of an older one until all of them are written.
        with ExitStack() as drafts:
            for name, content in contents.items():
                path = present.get(name, folder / f"{stem.replace(sheet, name)}.csv")
                stream = drafts.enter_context(open_output(path, inputs=inputs))
                stream.write(content)
                stream.flush()
    except BaseException:
        if is_new:
            with suppress(OSError):
                folder.rmdir()
        raise


def _csv_bytes(description: Description, table: Table) -> bytes:
    rows = sheet_rows(description, table)
    lines = [[text] for text in marked_comments(description.comments)] if table is SYSTEM else []
    lines.append(table.keys)
    for row in rows:
        lines += [[text] for text in marked_comments(row.comments)]
        lines.append([_value(row, key) for key in table.keys])
    text = "".join(",".join(map(_field, line)) + "\n" for line in lines)
    # Without the mark, Excel takes UTF-8 for the local code page.
    return text.encode() if text.isascii() else codecs.BOM_UTF8 + text.encode()


def _value(row: Row, key: str) -> str:
    text = row.cells[key].text if key in row.cells else ""
    return DEGRADE_WORDS.get(text, text) if key == "degrade" else text


def _field(text: str) -> str:
    """The text as a CSV field. Unlike the csv module, this quotes every separator that a reader might guess."""
    if re.match(FORMULA_START, text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if re.search(r'[,;|\t"\n]|^ ', text) else text
