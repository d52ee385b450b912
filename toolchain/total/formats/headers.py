"""Reading a header or a key that gives its column's unit, such as `Failure rate (FIT)` or `MTBF [h]`."""

import re
from dataclasses import dataclass

from toolchain.core.decoding import plain_punctuation
from toolchain.core.units import UNITS
from toolchain.total.columns import NUMERIC, TABLES, key_of
from toolchain.total.tables import Cell

NUMERIC_KEYS = {column.name for table in TABLES.values() for column in table.columns if column.kind in NUMERIC}
_BRACKETED = r"([^(\[]+)[(\[]([^()\[\]]{1,40})[)\]]"
_FULL_WIDTH = str.maketrans("\uff08\uff09\uff3b\uff3d\uff05\uff0f", "()[]%/")
_UNIT = r"(?:in )?(?:(?:failures?|faults?|repairs?|1) ?(?=/|per ))?(% ?)?(/ ?|per )?([a-z]+)(\^?-1|⁻¹)?"
_PER_MILLION_HOURS = r"(failures ?)?((/|per) ?(million|1e6|10\^6|10⁶)|(1e-0?6|10\^-6|10⁻⁶) ?(/|per)) ?(h|hrs?|hours?)"
_PER_BILLION_HOURS = r"(failures ?)?((/|per) ?(1e9|10\^9|10⁹)|(1e-0?9|10\^-9|10⁻⁹) ?(/|per)) ?(h|hrs?|hours?)"


@dataclass(frozen=True)
class HeadedCell(Cell):
    """A cell whose header gives a unit, which is not yet part of its text."""

    unit: str


def split_header(text: str) -> tuple[str, str]:
    """The key of a header, and its unit as it would follow a number. That is empty if it gives none."""
    plain = plain_punctuation(text).translate(_FULL_WIDTH).strip()
    if plain.endswith((")", "]")) and (found := re.fullmatch(_BRACKETED, plain)):
        key, unit = key_of(found[1]).rstrip("_"), unit_of(found[2])
        if unit and key in NUMERIC_KEYS:
            return key, unit
    return key_of(text), ""


def unit_of(words: str) -> str:
    """A unit as it would follow a number, such as ' FIT', '/h' or '%/year'. It is empty if the words are none."""
    words = " ".join(words.lower().split())
    if words in ("%", "in %", "percent"):
        return "%"
    if re.fullmatch(_PER_MILLION_HOURS, words):
        return " FPMH"
    if re.fullmatch(_PER_BILLION_HOURS, words):
        return " FIT"
    found = re.fullmatch(_UNIT, words)
    if not found or found[3] not in UNITS or (found[2] and found[4]):
        return ""
    name = found[3].upper() if UNITS[found[3]].power < 0 else found[3]
    return ("%" if found[1] else "") + ("/" if found[2] or found[4] else " ") + name


def headed(cell: Cell, header: str) -> Cell:
    unit = split_header(header)[1]
    return HeadedCell(cell.text, cell.place, unit) if unit else cell
