"""Refusing the files of spreadsheets that cannot be read, with the way to save them."""

import re
from collections.abc import Iterable

from toolchain.core.diagnostics import Place, ToolchainError, error

_SAVE_AS = "open it in a spreadsheet program, and save it as an Excel workbook (.xlsx)"
_OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
_MARKUP = re.compile(rb"(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table|workbook)\b", re.IGNORECASE)


def refuse_other_spreadsheet(data: bytes, place: Place) -> None:
    if data.startswith(_OLD_OFFICE_MARK):
        message = "this is a workbook in the old .xls format, or one with a password"
        raise error(message, place, hint=f"{_SAVE_AS}, with no password")
    if _MARKUP.match(data):  # as .fods files are, and many that programs export as .xls
        raise error("this is XML or HTML, not YAML or an .xlsx workbook", place, hint=_SAVE_AS)


def archive_error(members: Iterable[str], place: Place) -> ToolchainError:
    """The error for a zip archive that is no .xlsx workbook. The names of its members are in lower case."""
    names = list(members)
    if any(name.endswith("workbook.bin") for name in names):
        return error("this is a binary workbook (.xlsb), which cannot be read", place, hint=_SAVE_AS)
    if "content.xml" in names:
        return error("this is an OpenDocument file (.ods), which cannot be read", place, hint=_SAVE_AS)
    if any(name.endswith((".iwa", "index.zip")) for name in names):
        return numbers_error(place)
    if any(name.endswith(".csv") for name in names):
        return error("this is an archive of CSV files", place, hint="unpack it, and give the folder")
    return error("this is not an .xlsx workbook", place, hint=_SAVE_AS)


def numbers_error(place: Place) -> ToolchainError:
    hint = "in Numbers, choose File > Export To, and save it for Excel (.xlsx) or as CSV"
    return error("this is a document of Apple's Numbers, which cannot be read", place, hint=hint)
