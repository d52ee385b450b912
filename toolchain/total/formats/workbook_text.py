"""Text as a workbook stores it: in runs with their own fonts, and with escapes such as _x000D_."""

import re
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from toolchain.total.formats.workbook_archive import is_on

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")


@dataclass(frozen=True)
class Font:
    is_struck: bool = False
    position: str = "baseline"  # or superscript, or subscript


@dataclass(frozen=True)
class Run:
    text: str
    font: Font | None = None  # None for the cell's own


def font_of(element: Element) -> Font:
    strike, position = element.find(".//strike"), element.find(".//vertAlign")
    is_struck = strike is not None and is_on(strike.get("val", "1"))
    return Font(is_struck, "baseline" if position is None else position.get("val", "baseline"))


def runs_of(element: Element) -> tuple[Run, ...]:
    """The runs of a shared string, an inline string or a note. A phonetic guide is no part of the text."""
    runs = [Run(element.findtext("t", ""))]
    for run in element.iterfind("r"):
        font = run.find("rPr")
        runs.append(Run(run.findtext("t", ""), None if font is None else font_of(font)))
    return tuple(Run(unescaped(run.text), run.font) for run in runs if run.text)


def text_of(runs: tuple[Run, ...]) -> str:
    return re.sub(r"\r+\n?", "\n", "".join(run.text for run in runs))


def unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")  # two escapes may make one character


def escaped(text: str) -> str:
    """The text with anything that looks like an escape protected, so that it is not read as one."""
    return re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text)
