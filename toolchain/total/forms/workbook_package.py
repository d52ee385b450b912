"""Writing cells straight into a workbook's XML.

openpyxl would write the whole workbook anew, without its charts, its pictures and the stored values of its formulas.
Here every part that holds no changed cell keeps its bytes.
"""

import io
import posixpath
import zipfile
from itertools import count
from typing import Any
from xml.dom import minidom

from openpyxl.utils import coordinate_to_tuple, get_column_letter

_TYPES = "[Content_Types].xml"
_SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def _find(node: Any, tag: str) -> list[Any]:
    return list(node.getElementsByTagNameNS("*", tag))


def _add(parent: Any, tag: str, before: Any = None, text: str = "", **attributes: str) -> Any:
    document = parent.ownerDocument
    element = document.createElementNS(parent.namespaceURI, f"{parent.prefix}:{tag}" if parent.prefix else tag)
    for name, value in attributes.items():
        element.setAttribute(name, value)
    if text:
        element.appendChild(document.createTextNode(text))
    return parent.insertBefore(element, before)


def _drop(element: Any, *attributes: str) -> None:
    for name in filter(element.hasAttribute, attributes):
        element.removeAttribute(name)


class Page:
    """A sheet. Rows and columns count from 1."""

    def __init__(self, document: Any) -> None:
        [self._data] = _find(document, "sheetData")
        self._columns = _find(document, "col")
        for extent in _find(document, "dimension"):  # optional, and about to be wrong
            extent.parentNode.removeChild(extent)
        self._rows: dict[int, Any] = {}
        self._cells: dict[int, dict[int, Any]] = {}
        row = 0
        for line in _find(self._data, "row"):  # a row or cell may leave out its position, if it is the next one
            row, column = int(line.getAttribute("r") or row + 1), 0
            line.setAttribute("r", str(row))
            self._rows[row], self._cells[row] = line, {}
            for cell in _find(line, "c"):
                column = coordinate_to_tuple(cell.getAttribute("r"))[1] if cell.hasAttribute("r") else column + 1
                cell.setAttribute("r", f"{get_column_letter(column)}{row}")
                self._cells[row][column] = cell

    def put(self, row: int, column: int, value: str | float) -> None:
        """Empty text empties the cell. Its format stays."""
        cell = self._cell(row, column)
        _drop(cell, "t")
        for child in list(cell.childNodes):
            cell.removeChild(child)
        if isinstance(value, float):
            _add(cell, "v", text=repr(value).removesuffix(".0"))
        elif value:
            cell.setAttribute("t", "inlineStr")  # text, even if it starts with =
            _add(_add(cell, "is"), "t", text=value).setAttribute("xml:space", "preserve")

    def copy_format(self, source: tuple[int, int], target: tuple[int, int]) -> None:
        if style := self._cell(*source).getAttribute("s"):
            self._cell(*target).setAttribute("s", style)

    def forget_value(self, row: int, column: int) -> None:
        cell = self._cell(row, column)
        _drop(cell, "t")
        for value in _find(cell, "v"):
            cell.removeChild(value)

    def _cell(self, row: int, column: int) -> Any:
        if row not in self._rows:
            self._rows[row], self._cells[row] = _add(self._data, "row", _next(self._rows, row), r=str(row)), {}
        cells = self._cells[row]
        if column not in cells:
            _drop(self._rows[row], "spans")
            cells[column] = _add(self._rows[row], "c", _next(cells, column), r=f"{get_column_letter(column)}{row}")
            for span in self._columns:
                is_within = int(span.getAttribute("min")) <= column <= int(span.getAttribute("max"))
                if is_within and span.hasAttribute("style"):
                    cells[column].setAttribute("s", span.getAttribute("style"))
        return cells[column]


def _next(elements: dict[int, Any], number: int) -> Any:
    return elements.get(min((other for other in elements if other > number), default=0))


class Package:
    def __init__(self, data: bytes) -> None:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            self._parts = {name: archive.read(name) for name in archive.namelist()}
        self._opened: dict[str, Any] = {}
        self._pages: dict[str, Page] = {}
        links = _find(self._read("_rels/.rels"), "Relationship")
        [main] = [link for link in links if link.getAttribute("Type").endswith("/officeDocument")]
        self._book = main.getAttribute("Target").lstrip("/")
        self._folder, name = posixpath.split(self._book)
        self._links = posixpath.join(self._folder, "_rels", f"{name}.rels")

    def page(self, title: str) -> Page:
        """Adds the sheet if there is none."""
        if title not in self._pages:
            sheets = {sheet.getAttribute("name"): sheet for sheet in _find(self._read(self._book), "sheet")}
            if title in sheets:
                wanted = sheets[title].getAttributeNS(_RELATIONS, "id")
                links = _find(self._read(self._links), "Relationship")
                [target] = [link.getAttribute("Target") for link in links if link.getAttribute("Id") == wanted]
                part = posixpath.normpath(posixpath.join(self._folder, target)).lstrip("/")
            else:
                part = self._add_sheet(title)
            self._pages[title] = Page(self._open(part))
        return self._pages[title]

    def ask_for_calculation(self) -> None:
        """A spreadsheet recalculates a workbook that an older version of it calculated last."""
        for settings in _find(self._open(self._book), "calcPr"):
            settings.setAttribute("calcId", "0")

    def as_bytes(self) -> bytes:
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w") as archive:
            for name, content in self._parts.items():
                written = self._opened[name].toxml("UTF-8") if name in self._opened else content
                archive.writestr(zipfile.ZipInfo(name), written, zipfile.ZIP_DEFLATED)
        return stream.getvalue()

    def _read(self, part: str) -> Any:
        return self._opened.get(part) or minidom.parseString(self._parts[part])

    def _open(self, part: str) -> Any:
        return self._opened.setdefault(part, self._read(part))

    def _add_sheet(self, title: str) -> str:
        [sheets] = _find(self._open(self._book), "sheets")
        first = 1 + max(int(sheet.getAttribute("sheetId")) for sheet in _find(sheets, "sheet"))
        number = next(n for n in count(first) if not any(part.endswith(f"/sheet{n}.xml") for part in self._parts))
        target, link = f"worksheets/sheet{number}.xml", f"rIdSheet{number}"
        part = posixpath.join(self._folder, target)
        self._parts[part] = f'<worksheet xmlns="{sheets.namespaceURI}"><sheetData/></worksheet>'.encode()
        sheet = _add(sheets, "sheet", name=title, sheetId=str(number))
        sheet.setAttribute("xmlns:r", _RELATIONS)
        sheet.setAttributeNS(_RELATIONS, "r:id", link)
        links, types = (self._open(name).documentElement for name in (self._links, _TYPES))
        _add(links, "Relationship", Id=link, Type=f"{_RELATIONS}/worksheet", Target=target)
        _add(types, "Override", PartName=f"/{part}", ContentType=_SHEET_TYPE)
        return part
