"""Changing some parts of a workbook's archive.

openpyxl would write the whole workbook anew, without its charts, its pictures and the stored values of its formulas.
Here every part that holds no changed cell keeps its bytes.
"""

import io
import posixpath
import zipfile
from itertools import count
from typing import Any
from xml.dom import minidom

from toolchain.editor.saving.sheet_xml import Page, add, find, remove
from toolchain.total.formats_api import Book, links_part

_TYPES = "[Content_Types].xml"
_SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"


class Package:
    """A workbook's archive while it is edited. Parts that are not opened keep their bytes."""

    def __init__(self, book: Book) -> None:
        self._book, self._main = book, book.archive.main
        self._parts = book.archive.contents()
        self._opened: dict[str, Any] = {}
        self._pages: dict[str, Page] = {}

    def page(self, title: str) -> Page:
        """The sheet with this title, which is added if there is none."""
        if title not in self._pages:
            self._pages[title] = Page(self.open(self._book.parts.get(title) or self._add_sheet(title)))
        return self._pages[title]

    def open(self, part: str) -> Any:
        """The root of a part that is to be changed."""
        if part not in self._opened:
            self._opened[part] = minidom.parseString(self._parts[part])
        return self._opened[part].documentElement

    def ask_for_calculation(self) -> None:
        """Makes a spreadsheet recalculate on opening, by saying that an older version calculated last."""
        for settings in find(self.open(self._main), "calcPr"):
            settings.setAttribute("calcId", "0")

    def forget_formula_positions(self) -> None:
        """Drops Excel's list of the cells that have formulas.

        Excel makes the list anew if it is missing, but not if it is wrong.
        """
        for name, link in self._book.archive.links(self._main).items():
            if link.kind == "calcChain" and self._parts.pop(link.part, None) is not None:
                links, types = find(self.open(links_part(self._main)), "Relationship"), self.open(_TYPES)
                remove(*(entry for entry in links if entry.getAttribute("Id") == name))
                remove(*(e for e in find(types, "Override") if e.getAttribute("PartName") == f"/{link.part}"))

    def as_bytes(self) -> bytes:
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w") as archive:
            for name, content in self._parts.items():
                written = self._opened[name].toxml("UTF-8") if name in self._opened else content
                archive.writestr(zipfile.ZipInfo(name), written, zipfile.ZIP_DEFLATED)
        return stream.getvalue()

    def _add_sheet(self, title: str) -> str:
        [sheets] = find(self.open(self._main), "sheets")
        others = find(sheets, "sheet")
        first = 1 + max(int(sheet.getAttribute("sheetId")) for sheet in others)
        number = next(n for n in count(first) if not any(part.endswith(f"/sheet{n}.xml") for part in self._parts))
        target, link = f"worksheets/sheet{number}.xml", f"rIdSheet{number}"
        part = posixpath.join(posixpath.dirname(self._main), target)
        self._parts[part] = f'<worksheet xmlns="{sheets.namespaceURI}"><sheetData/></worksheet>'.encode()
        # Strict Open XML has namespaces of its own.
        [relations] = [space for space, name in others[0].attributes.keysNS() if name == "id"]
        sheet = add(sheets, "sheet", name=title, sheetId=str(number))
        sheet.setAttribute("xmlns:r", relations)
        sheet.setAttributeNS(relations, "r:id", link)
        add(self.open(links_part(self._main)), "Relationship", Id=link, Type=f"{relations}/worksheet", Target=target)
        add(self.open(_TYPES), "Override", PartName=f"/{part}", ContentType=_SHEET_TYPE)
        return part
