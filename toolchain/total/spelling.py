"""Normalises a cell's text before it is parsed: decimal commas, and words that spreadsheets take for dates."""

import re

from toolchain.core.decoding import plain_punctuation
from toolchain.core.diagnostics import Place, ToolchainError, error
from toolchain.core.units import UNITS, plain_rates
from toolchain.total.columns import DEGRADE_WORDS
from toolchain.total.tables import Cell

NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|\.\d+)(e[+-]?\d+)?( ?%)?", re.IGNORECASE)
DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+(e[+-]?\d+)?( ?%)?", re.IGNORECASE)
LONG_RUN = re.compile(r"long[\s_-]*run")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([, ']\d{3})+(\.\d+)?|[1-9]\d{0,2}(\.\d{3})+,\d+|[1-9]\d{0,2}(\.\d{3}){2,}")
_MONTH = r"(jan|feb|m[aä]r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]{0,6}\.?"
_YEAR = r"(19|20)\d\d"
FULL_DATE = re.compile(rf"(\d\d?([-/.])\d\d?\2{_YEAR}|{_YEAR}([-/.])\d\d?\5\d\d?)([ T][\d:]+)?")
_SHORT_DATE = re.compile(rf"\d+[-/. ]+{_MONTH}.*|{_MONTH}[-/. ]+\d+.*|\d\d?[/.]\d\d?[/.](\d\d)?|0\d[-/]\d\d.*|\d{{5}}")
_LAST_UNIT = re.compile(r"(?<=[\d%]) *(/ *|per +)?([a-z]+) *$", re.IGNORECASE)
_RAISED = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_ON_THE_LINE = str.maketrans("⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹×·", "+-0123456789**")


def word_of(cell: Cell) -> str:
    return plain_punctuation(cell.text).strip().lower()


def split_unit(text: str) -> tuple[str, str]:
    """A text without the unit that ends it, and that unit, which may be empty."""
    found = _LAST_UNIT.search(text, max(0, len(text) - 30))
    return (text[: found.start()], found[0]) if found and found[2].lower() in UNITS else (text, "")


def quantity_text(cell: Cell) -> str:
    """The cell's text with decimal points for decimal commas. Refuses what could be read in two ways."""
    text = plain_rates(plain_punctuation(cell.text))
    if _RAISED.search(text):
        raise _raised_digits(cell)
    if FULL_DATE.fullmatch(text):
        raise date_error(cell.text, cell.place)
    number, unit = split_unit(text)
    if _THOUSANDS.fullmatch(number):
        raise ambiguous_number(Cell(number, cell.place) if unit else cell)
    if DECIMAL_COMMA.fullmatch(number):
        return text.replace(",", ".")
    if text.startswith("<") and ";" in text:
        return text.replace(",", ".").replace(";", ",")
    return text


def _raised_digits(cell: Cell) -> ToolchainError:
    text = _RAISED.sub(r"**\g<0>", cell.text[:100]).translate(_ON_THE_LINE)
    if power := re.fullmatch(r"(?:([\d.,]+) ?[*x] ?)?10\*\*([+-]?\d+)", text):
        text = f"{power[1] or 1}e{power[2]}"
    return error("raised digits cannot be read as an exponent", cell.place, hint=f"write {text}")


def ambiguous_number(cell: Cell) -> ToolchainError:
    if not re.fullmatch(r"\d+[,.]\d+", cell.text):
        return error(f"{cell.text} has a thousands separator", cell.place, hint="leave it out")
    plain = re.sub(r"\D", "", cell.text)
    return error(
        f"{cell.text} is ambiguous: a comma or point may separate thousands or start the decimals",
        cell.place,
        hint=f"write {plain} or {cell.text.replace(',', '.')}0",
    )


def looks_like_date(word: str) -> bool:
    """Whether a spreadsheet could have made this of 3-1, 3-2-1 or 2-0."""
    return bool(FULL_DATE.fullmatch(word) or _SHORT_DATE.fullmatch(word))


def date_error(shown: str, place: Place, column: str = "") -> ToolchainError:
    if column != "degrade":
        hint = "format the cell as text or as a number, and type it again"
        return error(f"a spreadsheet has turned this into a date, {shown}", place, hint=hint)
    words = ", ".join(f"{word} for {digits}" for digits, word in DEGRADE_WORDS.items())
    return error(
        f"this is a date, {shown}: spreadsheets turn 3-1, 3-2-1 and 2-0 into dates", place, hint=f"write {words}"
    )
