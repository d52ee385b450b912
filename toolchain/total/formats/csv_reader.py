"""From a folder of CSV files to tables."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

from toolchain.core.decoding import decode
from toolchain.core.diagnostics import Errors, Place, Reporter, ToolchainError, error, warning
from toolchain.total.columns import TABLES, Table, key_of
from toolchain.total.formats.sheet_names import exported_sheets, odd_ones_out, table_named
from toolchain.total.formats.sheet_reader import read_sheets
from toolchain.total.formats.sheets import Entry, Line, Sheet, cell_name
from toolchain.total.formats.size_limit import read_limited
from toolchain.total.limits import MAX_TEXT_BYTES, MAX_VALUES
from toolchain.total.tables import Description

FORMULA_START = r"'*[=+\-@]"
"""A spreadsheet would run text that starts so. An apostrophe before it keeps it text."""

# The first wins a tie, as in a table of one column, where commas belong to the values.
_SEPARATORS = ";,\t|"
_HEADER_SEARCH = 200
_LONGEST_SHOWN = 1000


def table_files(folder: Path) -> list[Path]:
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$")))
    except OSError as failure:
        raise error(f"cannot read this folder: {str(failure.strerror).lower()}", Place(str(folder))) from failure
    return [
        path
        for path in paths
        if path.suffix.lower() == ".csv" or (path.suffix.lower() in (".tsv", ".txt") and key_of(_stem(path)) in TABLES)
    ]


def table_names(paths: list[Path]) -> dict[Path, str]:
    stems = {path: _stem(path) for path in paths if not path.name.startswith("_")}
    sheets = exported_sheets(list(stems.values()))
    return {path: sheets[stem] for path, stem in stems.items()}


def read_folder(folder: Path, warn: Reporter) -> Description:
    errors = Errors()
    sheets: list[Sheet] = []
    names = table_names(table_files(folder))
    odd = odd_ones_out({_stem(path): name for path, name in names.items()})
    for path, name in names.items():
        if _stem(path) in odd:
            message = f"this is read as the table {key_of(name)}, though it is not named like the other files"
            hint = "name them all alike, or start its name with _ if it is no part of the description"
            warn(warning(message, Place(str(path)), hint=hint))
        with errors.gather():
            if table := table_named(name, Place(str(path)), sheets, warn):
                sheets.append(_sheet(table, str(path), decode(read_limited(path, MAX_TEXT_BYTES), str(path))))
    errors.raise_any()
    if not sheets:
        hint = "a description in CSV has a file for each table, such as components.csv"
        raise error("this folder holds no table", Place(str(folder)), hint=hint)
    return read_sheets(sheets, Place(str(folder)), warn)


def _stem(path: Path) -> str:
    return re.sub(r"(\.csv)+$", "", path.stem, flags=re.IGNORECASE)


def _sheet(table: Table, file: str, text: str) -> Sheet:
    def header_fit(separator: str) -> tuple[int, int]:
        best = (0, 0)
        with suppress(ToolchainError):
            for line in islice(_lines(table, file, text, separator), _HEADER_SEARCH):
                if keys := line.known_keys(table):
                    best = max(best, (keys, line.width))
        return best

    if declared := re.match(r'"?sep=(.)"?[,;]*$', text, re.IGNORECASE | re.MULTILINE):
        separator, text = declared[1] if declared[1] in _SEPARATORS else ",", text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=header_fit)
    lines = list(_lines(table, file, text, separator))
    return Sheet(table, lines, Place(file), separator if any(line.width > 1 for line in lines) else "")


def _lines(table: Table, file: str, text: str, separator: str) -> Iterator[Line]:
    shown = text.split("\n")
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    number, values = 1, 0
    try:
        for row, fields in enumerate(reader, 1):
            if any(fields):
                place = Place(file, number, 1, shown[number - 1][:_LONGEST_SHOWN])
                if (values := values + sum(map(bool, fields))) > MAX_VALUES:
                    raise error(f"this table has more than {MAX_VALUES:,} values, which is the limit", place)
                if entries := dict(_entries(fields, place, table.name, row)):
                    yield Line(entries, replace(place, cell=f"{table.name}, row {row}"), width=len(fields))
            number = reader.line_num + 1
    except csv.Error as failure:
        hint = 'close each quote just before the separator, and write "" for a quote inside quotes'
        raise error(f"this is not valid CSV: {failure}", Place(file, number, 1, shown[number - 1]), hint=hint) from None


def _entries(fields: list[str], line: Place, sheet: str, row: int) -> Iterator[tuple[int, Entry]]:
    offset = 0
    for column, field in enumerate(fields, 1):
        if word := field.strip():
            start = max(offset, (line.excerpt or "").find(word, offset))
            place = replace(line, column=start + 1, width=len(word), cell=cell_name(sheet, row, column))
            text = field.replace("_x000D_\n", "\n")  # a workbook's line break, which scripts leave in what they export
            yield column, Entry(re.sub(rf"^'(?={FORMULA_START})", "", text), place)
            offset = start + len(word)
