"""Writing cells straight into a sheet's XML."""

from typing import Any

from openpyxl.utils import coordinate_to_tuple

from toolchain.total.formats_api import At, coordinate, escaped


def find(node: Any, *path: str) -> list[Any]:
    """The elements at a path of child tags.

    It searches no deeper, since the anchor of a button has a `col` and a `row` too.
    """
    matches = [node]
    for tag in path:
        matches = [child for parent in matches for child in parent.childNodes if child.localName == tag]
    return matches


def add(parent: Any, tag: str, before: Any = None, text: str = "", **attributes: str) -> Any:
    document = parent.ownerDocument
    element = document.createElementNS(parent.namespaceURI, f"{parent.prefix}:{tag}" if parent.prefix else tag)
    for name, value in attributes.items():
        element.setAttribute(name, value)
    if text:
        element.appendChild(document.createTextNode(text))
    return parent.insertBefore(element, before)


def remove(*elements: Any) -> None:
    for element in elements:
        element.parentNode.removeChild(element)


def _drop(element: Any, *attributes: str) -> None:
    for name in filter(element.hasAttribute, attributes):
        element.removeAttribute(name)


class Page:
    """The XML of one sheet. Rows and columns count from 1."""

    def __init__(self, root: Any) -> None:
        self._data = next(iter(find(root, "sheetData")), None) or add(root, "sheetData")
        spans = [[span.getAttribute(name) for name in ("min", "max", "style")] for span in find(root, "cols", "col")]
        self._styles = [(range(int(a), int(b) + 1), style) for a, b, style in spans if a.isdecimal() and b.isdecimal()]
        remove(*find(root, "dimension"))  # optional, and about to be wrong
        self._rows: dict[int, Any] = {}
        self._cells: dict[int, dict[int, Any]] = {}
        row = 0
        for line in find(self._data, "row"):  # a row or cell may leave out its position, if it is the next one
            row, column = int(float(line.getAttribute("r") or row + 1)), 0
            line.setAttribute("r", str(row))
            self._rows[row], self._cells[row] = line, {}
            for cell in find(line, "c"):
                column = coordinate_to_tuple(cell.getAttribute("r"))[1] if cell.getAttribute("r") else column + 1
                cell.setAttribute("r", coordinate((row, column)))
                self._cells[row][column] = cell

    def put(self, row: int, column: int, value: str | float) -> None:
        """Writes a value into a cell, whose format stays. Empty text empties the cell."""
        cell = self._cell(row, column)
        _drop(cell, "t")
        remove(*cell.childNodes)
        if isinstance(value, float):
            add(cell, "v", text=repr(value).removesuffix(".0"))
        elif value:
            cell.setAttribute("t", "inlineStr")  # text, even if it starts with =
            add(add(cell, "is"), "t", text=escaped(value)).setAttribute("xml:space", "preserve")

    def move(self, source: At, target: At, formula: str) -> None:
        """Moves a cell with its format. If `formula` is given, the cell gets it, with no stored value."""
        cell, place = self._cell(*source), self._cell(*target)
        del self._cells[source[0]][source[1]]
        place.parentNode.replaceChild(cell, place)
        cell.setAttribute("r", coordinate(target))
        self._cells[target[0]][target[1]] = cell
        if formula:
            is_array = any(old.getAttribute("t") == "array" for old in find(cell, "f"))
            self.put(*target, "")
            kind = {"t": "array", "ref": coordinate(target)} if is_array else {}
            add(cell, "f", None, formula.removeprefix("="), **kind)

    def copy_format(self, source: At, target: At) -> None:
        if style := self._cell(*source).getAttribute("s"):
            self._cell(*target).setAttribute("s", style)

    def forget_value(self, row: int, column: int) -> None:
        cell = self._cell(row, column)
        _drop(cell, "t")
        remove(*find(cell, "v"))

    def _cell(self, row: int, column: int) -> Any:
        if row not in self._rows:
            self._rows[row], self._cells[row] = add(self._data, "row", _next(self._rows, row), r=str(row)), {}
        cells = self._cells[row]
        if column not in cells:
            _drop(self._rows[row], "spans")
            after = _next(cells, column) or next(iter(find(self._rows[row], "extLst")), None)
            cells[column] = add(self._rows[row], "c", after, r=coordinate((row, column)))
            for columns, style in self._styles:
                if style and column in columns:
                    cells[column].setAttribute("s", style)
        return cells[column]


def _next(elements: dict[int, Any], number: int) -> Any:
    return elements.get(min((other for other in elements if other > number), default=0))
