"""The three forms of a description: a YAML file, a workbook, and a folder of CSV files."""

from pathlib import Path

from toolchain.core.decoding import decode, tidy
from toolchain.core.diagnostics import Reporter
from toolchain.core.files import find_input, read_bytes
from toolchain.total.tables import Description
from toolchain.total.yaml_reader import read_yaml

YAML_SUFFIXES = (".yaml", ".yml")
WORKBOOK_SUFFIX = ".xlsx"


def find_description(name: str) -> Path:
    """The file or folder that `name` means. Its suffix may be left out."""
    return find_input(name, (*YAML_SUFFIXES, WORKBOOK_SUFFIX), folders=True)


def read_description(path: Path, warn: Reporter) -> Description:
    return description_from_yaml(read_bytes(path), str(path))


def description_from_yaml(data: bytes | str, name: str) -> Description:
    return read_yaml(name, tidy(data) if isinstance(data, str) else decode(data, name))
