"""The cells of a workbook, as its XML stores them.

openpyxl builds every chart, filter and style before it gives a cell, and stops at a flaw in any of them. It also
hides which part of a text is struck through or raised. So only the cells, and what bears on them, are read here.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from openpyxl.formula.tokenizer import TokenizerError
from openpyxl.formula.translate import Translator, TranslatorError
from openpyxl.utils import coordinate_to_tuple

from toolchain.core.diagnostics import Place, error
from toolchain.total.formats.workbook_archive import Archive, is_on
from toolchain.total.formats.workbook_ranges import LAST_COLUMN, At, Block, block_of, coordinate
from toolchain.total.formats.workbook_styles import Style, read_styles
from toolchain.total.formats.workbook_text import Run, runs_of, text_of, unescaped


@dataclass(frozen=True)
class StoredCell:
    kind: str  # the format's own: n for a number, b, d for a date, e for an error, or s, str or inlineStr for text
    runs: tuple[Run, ...]  # the stored value
    style: Style | None  # None if it cannot be read

    @property
    def text(self) -> str:
        return text_of(self.runs)


@dataclass(frozen=True)
class ExcelTable:
    """A range that was formatted as a table."""

    part: str
    block: Block
    has_totals: bool  # in its last row


@dataclass
class StoredSheet:
    cells: dict[At, StoredCell] = field(default_factory=dict)
    formulas: dict[At, str] = field(default_factory=dict)
    notes: dict[At, str] = field(default_factory=dict)
    merged: list[Block] = field(default_factory=list)
    tables: list[ExcelTable] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    unread: list[str] = field(default_factory=list)  # the damaged parts of its notes and tables


class Book:
    """An opened workbook: its sheets, its defined names, and whether its stored values may be stale."""

    def __init__(self, data: bytes, name: str) -> None:
        self.name, self.archive = name, (archive := Archive(data, name))
        root, links = archive.xml(archive.main), archive.links(archive.main)
        if root.tag != "workbook":
            raise ValueError("a document of another kind")
        sheets = {unescaped(sheet.attrib["name"]): sheet for sheet in root.iterfind("sheets/sheet")}
        if len(sheets) < len(root.findall("sheets/sheet")):
            raise ValueError("two sheets share a name")
        self.titles = list(sheets)
        self.hidden = {title for title, sheet in sheets.items() if sheet.get("state", "visible") != "visible"}
        self.parts: dict[str, str] = {}  # of the sheets that have cells
        for title, sheet in sheets.items():
            link = links.get(sheet.get("id", ""))
            if link is None or link.kind not in ("chartsheet", "dialogsheet"):
                self.parts[title] = link.part if link else ""
        self._names = root.findall("definedNames/definedName")

        calculation = next((settings.attrib for settings in root.iterfind("calcPr")), {})
        self.awaits_calculation = is_on(calculation.get("fullCalcOnLoad"))  # as a library says, which cannot calculate
        is_manual = calculation.get("calcMode") == "manual"
        self.may_be_stale = self.awaits_calculation or is_manual or not is_on(calculation.get("calcCompleted", "1"))
        self.counts_from_1904 = any(is_on(settings.get("date1904")) for settings in root.iterfind("workbookPr"))

        strings = archive.linked(archive.main, "sharedStrings", "xl/sharedStrings.xml")
        self._strings = [runs_of(text) for text in archive.xml(strings).iterfind("si")] if strings in archive else []
        styles = archive.linked(archive.main, "styles", "xl/styles.xml")
        stylesheet = archive.xml_if_sound(styles) if styles in archive else Element("styleSheet")
        self._styles = {} if stylesheet is None else read_styles(stylesheet)
        self._sheets: dict[str, StoredSheet] = {}
        self._characters = 0

    def names(self, title: str) -> dict[str, str]:
        """What each defined name, in lower case, stands for in a sheet's formulas."""
        scopes = (None, str(self.titles.index(title)))
        named = [name for scope in scopes for name in self._names if name.get("localSheetId") == scope]
        return {name.get("name", "").lower(): name.text or "" for name in named}

    def sheet(self, title: str) -> StoredSheet:
        if title not in self._sheets:
            if (part := self.parts[title]) not in self.archive:
                raise error("this workbook is damaged: one of its sheets is missing", Place(self.name, cell=title))
            root, sheet = self.archive.xml(part), StoredSheet()
            self._read_cells(root, sheet)
            self._read_layout(root, sheet)
            self._read_attachments(part, sheet)
            self._sheets[title] = sheet
        return self._sheets[title]

    def _read_cells(self, root: Element, sheet: StoredSheet) -> None:
        shared: dict[str | None, tuple[str, At]] = {}
        row = 0
        for line in root.iterfind("sheetData/row"):  # a row or cell may leave out its position, if it is the next one
            row, column = int(float(line.get("r", row + 1))), 0
            if is_on(line.get("hidden")) or _is_sliver(line.get("ht"), 1):
                sheet.hidden_rows.add(row)
            for cell in line.iterfind("c"):
                at = coordinate_to_tuple(cell.attrib["r"]) if cell.get("r") else (row, column + 1)
                column = at[1]
                sheet.cells[at] = self._cell(cell)
                if (formula := cell.find("f")) is None:
                    continue
                text = "=TABLE" if formula.get("t") == "dataTable" else f"={formula.text or ''}"
                if formula.get("t") == "shared":
                    text = _moved(*shared.setdefault(formula.get("si"), (text, at)), at)
                elif block := block_of(formula.get("ref", "")):  # it fills a range
                    sheet.formulas |= dict.fromkeys(self._cells_in(block), text)
                sheet.formulas[at] = text
                self._count_text(text)

    def _cell(self, cell: Element) -> StoredCell:
        kind, value, style = cell.get("t", "n"), cell.findtext("v", ""), cell.get("s") or "0"
        if kind == "s" and value:
            runs = self._strings[range(len(self._strings)).index(int(value))]
        elif (inline := cell.find("is")) is not None and (kind == "inlineStr" or not value):
            kind, runs = "inlineStr", runs_of(inline)
        else:
            runs = (Run(unescaped(value)),) if value else ()
        if kind == "n" and value and not math.isfinite(float(value)):
            kind, runs = "e", (Run("#NUM!"),)
        self._count_text(text_of(runs))
        return StoredCell(kind, runs, self._styles.get(int(style)) if style.isdecimal() else None)

    def _read_layout(self, root: Element, sheet: StoredSheet) -> None:
        for span in root.iterfind("cols/col"):
            if is_on(span.get("hidden")) or _is_sliver(span.get("width"), 0.1):
                with suppress(ValueError, KeyError):
                    first = int(span.attrib["min"])
                    columns = range(max(first, 1), min(int(span.get("max", first)), LAST_COLUMN) + 1)
                    self.archive.count(len(columns) // 100)
                    sheet.hidden_columns.update(columns)
        for merge in root.iterfind("mergeCells/mergeCell"):
            if block := block_of(merge.get("ref", "")):
                sheet.merged.append(block)
                for covered in self._cells_in(block)[1:]:
                    sheet.cells.pop(covered, None)

    def _read_attachments(self, part: str, sheet: StoredSheet) -> None:
        for link in self.archive.links(part).values():
            if link.kind not in ("comments", "table"):
                continue
            if (root := self.archive.xml_if_sound(link.part)) is None:
                sheet.unread.append(link.part)
            elif link.kind == "comments":
                for comment in root.iterfind("commentList/comment"):
                    if (block := block_of(comment.get("ref", ""))) and (text := comment.find("text")) is not None:
                        sheet.notes[block.top, block.left] = text_of(runs_of(text))
            elif block := block_of(root.get("ref", "")):
                sheet.tables.append(ExcelTable(link.part, block, root.get("totalsRowCount", "0") != "0"))

    def _cells_in(self, block: Block) -> list[At]:
        self.archive.count((block.right - block.left + 1) * (block.bottom - block.top + 1))
        return block.cells()

    def _count_text(self, text: str) -> None:
        """Counts a cell's text towards the limit on size, since many cells may share one stored text."""
        self._characters += len(text)
        self.archive.check_unpacked(self._characters)


def _is_sliver(size: str | None, least: float) -> bool:
    try:
        return size is not None and float(size) < least
    except ValueError:
        return False


def _moved(formula: str, origin: At, target: At) -> str:
    """A shared formula as it reads in the cell `target`. It is stored once, for the first cell that has it."""
    try:
        return str(Translator(formula, coordinate(origin)).translate_formula(coordinate(target)))
    except (TokenizerError, TranslatorError, IndexError, ValueError):
        return "=INDIRECT()"  # which may read any cell
