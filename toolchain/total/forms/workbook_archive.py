"""A look inside a workbook's archive, to refuse one that openpyxl would take minutes or gigabytes to load."""

import io
import zipfile
from contextlib import suppress
from xml.parsers import expat

from openpyxl.utils import range_boundaries

from toolchain.core.diagnostics import Place, ToolchainError, error
from toolchain.total.limits import MAX_UNPACKED_BYTES

MAX_ELEMENTS = 300_000
"""Of XML in a workbook. A cell with a value takes two or three."""

_LAST_COLUMN, _LAST_ROW = 16_384, 1_048_576
_BLOCK_BYTES = 1 << 16


class Survey:
    def __init__(self, data: bytes, name: str) -> None:
        self.awaits_calculation = False  # the program that wrote it says that its formulas are yet to be worked out
        self.sheets = 0
        self._place = Place(name)
        self._elements = 0
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if "[Content_Types].xml" not in archive.namelist():
                raise error("this is not an .xlsx workbook", self._place, hint="save it as .xlsx")
            self.check_unpacked(sum(member.file_size for member in archive.infolist()))
            for member in archive.infolist():
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise zipfile.BadZipFile("unknown compression")
                self._scan(archive, member)
            if self.sheets > len(archive.namelist()):
                raise zipfile.BadZipFile("its sheets share their parts")

    def check_unpacked(self, size: int) -> None:
        if size > MAX_UNPACKED_BYTES:
            raise self._too_large(f"unpacks to more than {MAX_UNPACKED_BYTES:,} bytes")

    def _scan(self, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
        parser = expat.ParserCreate(namespace_separator=" ")
        parser.StartElementHandler = self._element
        parser.StartDoctypeDeclHandler = self._doctype
        with archive.open(member) as stream:
            while block := stream.read(_BLOCK_BYTES):  # to the end, where a false size shows in the checksum
                with suppress(expat.ExpatError):  # a picture, say
                    parser.Parse(block)

    def _element(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(" ")[2]
        self._elements += 1
        if tag in ("mergeCell", "hyperlink", "comment") and "ref" in attributes:  # openpyxl makes each of their cells
            left, top, right, bottom = range_boundaries(attributes["ref"])
            self._elements += abs((right or _LAST_COLUMN) - (left or 1) + 1) * abs(
                (bottom or _LAST_ROW) - (top or 1) + 1
            )
        elif tag == "sheet" and "sheetId" in attributes:
            self.sheets += 1
        elif tag == "calcPr":
            self.awaits_calculation = attributes.get("fullCalcOnLoad") in ("1", "true")
        if self._elements > MAX_ELEMENTS:
            raise self._too_large(f"has more than {MAX_ELEMENTS:,} cells, values and formats")

    def _doctype(self, name: str, *_: object) -> None:
        if name != "svg":
            raise zipfile.BadZipFile("it declares XML entities")

    def _too_large(self, what: str) -> ToolchainError:
        hint = "copy the tables alone into a new workbook"
        return error(f"this workbook {what}, which is the limit", self._place, hint=hint)
