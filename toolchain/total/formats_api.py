"""What the TOTAL stage offers to the editor, which saves in place: how YAML and workbooks hold the tables."""

from toolchain.total.formats.digit_grouping import padded
from toolchain.total.formats.header_units import HeaderUnits
from toolchain.total.formats.headers import split_header
from toolchain.total.formats.sheet_layout import find_layout
from toolchain.total.formats.sheet_writer import sheet_rows
from toolchain.total.formats.sheets import Sheet, cell_name, column_of
from toolchain.total.formats.workbook_archive import links_part, refusing_damage
from toolchain.total.formats.workbook_cells import Book, ExcelTable
from toolchain.total.formats.workbook_ranges import At, Block, coordinate
from toolchain.total.formats.workbook_reader import workbook_sheets
from toolchain.total.formats.workbook_text import escaped
from toolchain.total.formats.workbook_writer import is_stored_as_number
from toolchain.total.formats.yaml_tree import YamlNode, parse_yaml
from toolchain.total.formats.yaml_writer import scalar_text, value_text
from toolchain.total.spelling import split_unit

__all__ = [
    "At",
    "Block",
    "Book",
    "ExcelTable",
    "HeaderUnits",
    "Sheet",
    "YamlNode",
    "cell_name",
    "column_of",
    "coordinate",
    "escaped",
    "find_layout",
    "is_stored_as_number",
    "links_part",
    "padded",
    "parse_yaml",
    "refusing_damage",
    "scalar_text",
    "sheet_rows",
    "split_header",
    "split_unit",
    "value_text",
    "workbook_sheets",
]
