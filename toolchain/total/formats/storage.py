"""Finds, reads and writes a description in any of its formats: a YAML file, a workbook, or a folder of CSV files.

The code for the last two is imported when it is needed, which keeps a run on YAML quick to start.
"""

import os
import sys
from collections.abc import Iterable
from pathlib import Path

from toolchain.core.decoding import decode, tidy
from toolchain.core.diagnostics import Place, Reporter, ToolchainError, error
from toolchain.core.files import STDIN_NAME, STREAM, find_input, write_output
from toolchain.total.formats.digit_grouping import has_decimal_commas, with_padded_decimals
from toolchain.total.formats.size_limit import check_size, read_limited
from toolchain.total.formats.unsupported import numbers_error, refuse_other_spreadsheet
from toolchain.total.formats.yaml_reader import read_yaml
from toolchain.total.limits import MAX_TEXT_BYTES, MAX_UNPACKED_BYTES
from toolchain.total.tables import Description

YAML_SUFFIXES = (".yaml", ".yml")
WORKBOOK_SUFFIX = ".xlsx"

_SUFFIXES = (*YAML_SUFFIXES, WORKBOOK_SUFFIX)
_ZIP_MARK = b"PK\x03\x04"


def find_description(name: str) -> Path:
    """The file or folder that `name` means. Its suffix may be left out, unless that leaves a choice."""
    if os.path.isdir(name) and _table_files(Path(name)):  # noqa: PTH112 (Path.is_dir raises on a name too long)
        return Path(name)
    path = find_input(name, _SUFFIXES, folders=True)
    if path.name.lower() != Path(name).name.lower():
        others = [other for suffix in _SUFFIXES if (other := path.with_suffix(suffix)).is_file()]
        if len(others) > 1:
            raise error(f"this could mean {' or '.join(map(str, others))}", Place(name), hint="give the suffix too")
    return path


def open_description(name: str, warn: Reporter) -> tuple[Description, list[Path]]:
    """The description that a command's argument names, and its files, which no output may replace."""
    if name == STREAM:
        return description_from_bytes(read_standard_input(), STDIN_NAME, warn), []
    path = find_description(name)
    return read_description(path, warn), _table_files(path) if path.is_dir() else [path]


def read_standard_input() -> bytes:
    data = sys.stdin.buffer.read(MAX_UNPACKED_BYTES + 1)
    check_size(len(data), MAX_UNPACKED_BYTES, STDIN_NAME)
    return data


def read_description(path: Path, warn: Reporter) -> Description:
    if path.is_dir() and path.suffix.lower() == ".numbers" and not _table_files(path):
        raise numbers_error(Place(str(path)))
    if path.is_dir():
        from toolchain.total.formats.csv_reader import read_folder

        return read_folder(path, warn)
    if path.suffix.lower() == ".csv":
        hint = f"give the folder that holds a CSV file for each table: {path.parent}"
        raise error("a CSV file is one table, not a whole description", Place(str(path)), hint=hint)
    return description_from_bytes(read_limited(path, MAX_UNPACKED_BYTES), str(path), warn)


def description_from_bytes(data: bytes, name: str, warn: Reporter) -> Description:
    """The description in these bytes, which may be a workbook or YAML."""
    refuse_other_spreadsheet(data, Place(name))
    if is_workbook(data, name):
        from toolchain.total.formats.workbook_reader import read_workbook

        return read_workbook(data, name, warn)
    return description_from_yaml(data, name, warn)


def description_from_yaml(data: bytes | str, name: str, warn: Reporter = lambda _: None) -> Description:
    check_size(len(data), MAX_TEXT_BYTES, name)
    return read_yaml(name, tidy(data) if isinstance(data, str) else decode(data, name), warn)


def is_workbook(data: bytes, name: str) -> bool:
    return data.startswith(_ZIP_MARK) or name.lower().endswith(WORKBOOK_SUFFIX)


def is_yaml_name(name: str) -> bool:
    return name == STREAM or name.lower().endswith(YAML_SUFFIXES)


def write_description(description: Description, name: str, *, inputs: Iterable[Path] = ()) -> None:
    """Writes the format that the name's suffix asks for. A name with none is a folder, and `-` is YAML."""
    if description.errors:  # what they point at is in no cell, and would be lost
        raise ToolchainError(*description.errors)
    if has_decimal_commas(description):
        description = with_padded_decimals(description)
    path = Path(name)
    if is_yaml_name(name):
        from toolchain.total.formats.yaml_writer import yaml_text

        write_output(name, yaml_text(description), inputs=inputs)
    elif name.lower().endswith(WORKBOOK_SUFFIX):
        from toolchain.total.formats.workbook_writer import workbook_bytes

        write_output(name, workbook_bytes(description), inputs=inputs)
    elif not path.suffix or name.endswith(("/", os.sep)) or path.is_dir():
        from toolchain.total.formats.csv_writer import write_folder

        write_folder(description, path, inputs)
    else:
        hint = "end the name in .yaml or .xlsx, or in / for a folder of CSV files"
        raise error(f"no form of a description has the suffix {path.suffix}", Place(name), hint=hint)


def _table_files(folder: Path) -> list[Path]:
    from toolchain.total.formats.csv_reader import table_files

    return table_files(folder)
