"""What of a cell's style can change its meaning to a reader: its font, and its number format."""

import re
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from openpyxl.styles.numbers import BUILTIN_FORMATS

from toolchain.total.formats.workbook_text import Font, font_of, unescaped

_EAST_ASIAN_DATES = (*range(27, 37), *range(50, 59))
_PIECE = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<symbol>[^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].'
    r"|(?P<code>General|E[+-]|[0#?@.,%/;])|(?P<bare>.)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Style:
    font: Font
    number_format: str = "General"
    is_local_date: bool = False  # in a format that depends on the country, and that the file does not spell out


@dataclass(frozen=True)
class Display:
    """What a number format makes of a value."""

    words: str  # shown with it, such as a unit
    scale: int  # the value is shown divided by this
    is_blank: bool
    is_percentage: bool


def read_styles(root: Element) -> dict[int, Style]:
    """The styles, by the numbers that cells have for them. One that refers to something missing is left out."""
    formats = {str(number): code for number, code in BUILTIN_FORMATS.items()}
    for own in root.iterfind("numFmts/numFmt"):
        formats[own.get("numFmtId", "")] = unescaped(own.get("formatCode", ""))
    fonts = {"0": Font()} | {str(number): font_of(font) for number, font in enumerate(root.iterfind("fonts/*"))}
    styles = {}
    for number, entry in enumerate(root.iterfind("cellXfs/*")):
        style = next(entry.iter("xf"), entry)
        font, code = fonts.get(style.get("fontId", "0")), style.get("numFmtId", "0")
        if font and code in formats:
            styles[number] = Style(font, formats[code] or "General")
        elif font and code.isdecimal():
            styles[number] = Style(font, is_local_date=int(code) in _EAST_ASIAN_DATES)
    return {0: Style(Font())} | styles


def display(number_format: str, value: float | str) -> Display:
    sections = [("", "")]  # the codes and the words of each
    for piece in _PIECE.finditer(number_format):
        codes, words = sections[-1]
        if piece["code"] == ";":
            sections.append(("", ""))
        elif piece["code"]:
            sections[-1] = codes + piece["code"], words
        elif piece.lastgroup:
            sections[-1] = codes, words + piece[piece.lastgroup]
    if isinstance(value, str):
        chosen = sections[3:4] or [section for section in sections if "@" in section[0]] or [("@", "")]
    elif re.search(r"\[[<>=]", number_format):  # its own conditions choose, so any section may apply
        chosen = sections[:3]
    else:
        number = 0 if value > 0 else 1 if value < 0 else 2
        chosen = [sections[number if number < len(sections) else 0]]
    shown = next((words.strip() for _, words in chosen if re.search(r"[^\W_]|[%‰]", words)), "")
    commas = max(len(re.findall(r",(?=,*(?:[^0#?,]|$))", codes)) for codes, _ in chosen)
    is_blank = value != 0 and not any(codes for codes, _ in chosen)
    return Display(shown, 1000 ** min(commas, 9), is_blank, any("%" in codes for codes, _ in chosen))
