"""The units of time and of rates, and figures with them on the command line. The program itself counts in hours."""

import re
from typing import NamedTuple

from toolchain.core.diagnostics import Place, ToolchainError, error
from toolchain.core.measures import Requirement

HOURS, PER_HOUR = "h", "/h"


class Unit(NamedTuple):
    """`top / bottom` hours if `power` is 1, and that many per hour if it is -1."""

    top: int
    bottom: int
    power: int


_SPELLINGS = {
    "ms msec msecs millisecond milliseconds": Unit(1, 3_600_000, 1),
    "s sec secs second seconds": Unit(1, 3600, 1),
    "min mins minute minutes": Unit(1, 60, 1),
    "h hr hrs hour hours": Unit(1, 1, 1),
    "d day days": Unit(24, 1, 1),
    "wk wks week weeks": Unit(168, 1, 1),
    "mo mos month months": Unit(730, 1, 1),
    "y yr yrs year years annum": Unit(8760, 1, 1),
    "fit fits": Unit(1, 10**9, -1),
    "fpmh": Unit(1, 10**6, -1),
}
UNITS = {word: unit for words, unit in _SPELLINGS.items() for word in words.split()}
"""Each unit by its spellings, in lower case."""

UNIT_NAMES = "ms, s, min, h, day, week, month, year, FIT and FPMH"

REQUIREMENTS = "1e-9, 0.1%, 1e-9/h or 10 FIT"

_NUMBER = r"(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?"
_REQUIREMENT = (
    rf"(?P<number>[+-]?{_NUMBER}) ?(?P<percent>%)? ?"
    rf"((?P<per>/|per\b) ?(?P<open>\( ?)?(?P<span>{_NUMBER})?)? ?(?P<unit>[a-z]+)?(?(open) ?\))"
)
_COUNTED = r"(?<=[\d%] )(1(?=/[a-z])|(failures?|faults?|repairs?)(?= ?/| per ))"  # as in 2e-5 1/h
_MILLION = r"(?<=\bper )million(?= [a-z])"
_INVERSE = rf"(?<=[\d%]) ({'|'.join(UNITS)})(?:(?:\^|\*\*)-1|⁻¹)(?= ?$| to\b| by\b)"


def plain_rates(text: str) -> str:
    """The text, at the same length, with `2 1/h`, `2 failures/h` and `2 h^-1` as `2/h`, and a million in digits."""
    for pattern, template in ((_COUNTED, ""), (_MILLION, "1e6"), (_INVERSE, r"/\1")):
        for found in re.finditer(pattern, text, re.IGNORECASE):
            text = text[: found.start()] + found.expand(template).ljust(len(found[0])) + text[found.end() :]
    return text


class InHours(NamedTuple):
    """A value or a range that was written with units, as arithmetic that ASSIST and SURE can read."""

    text: str
    unit: str  # HOURS or PER_HOUR
    words: frozenset[str]  # the units as they were spelt, in upper case


def in_hours(text: str) -> InHours | None:
    """Converts a text such as `2%/year` or `1 month TO 1 year BY 1 month`. None if it is no such text."""
    parts = re.split(r" ?\b(to\b\*?|by\b) ?", " ".join(plain_rates(text.strip()).lower().split()))
    is_factor = parts[1:2] == ["to*"] and len(parts) == 5
    powers, words = set(), set()
    for place in range(0, 3 if is_factor else len(parts), 2):
        if parts[place] == "0":
            continue
        if (found := re.fullmatch(_REQUIREMENT, parts[place], re.ASCII)) is None or found["unit"] not in UNITS:
            return None
        top, bottom, power = UNITS[found["unit"]]
        top, bottom, power = (bottom, top, -power) if found["per"] else (top, bottom, power)
        parts[place] = (
            f"({found['number']}*{top}.0/({found['span'] or 1}*{bottom * (100 if found['percent'] else 1)}.0))"
        )
        powers.add(power)
        words.add(found["unit"].upper())
    if len(powers) != 1:
        return None
    return InHours(" ".join(parts).upper(), HOURS if powers == {1} else PER_HOUR, frozenset(words))


def unit_mismatch(name: str, given: InHours, unit: str | None, place: Place) -> ToolchainError:
    """The error for a -D with a unit, if the model gives that constant another unit, or none."""
    kinds = {HOURS: "a time", PER_HOUR: "a rate"}
    if unit in kinds:
        return error(f"-D {name}: {name} is {kinds[unit]}, but this is {kinds[given.unit]}", place)
    hint = f"give a bare number, or put (*@ unit {name}: {given.unit} *) at the head of a model that counts in hours"
    return error(f"-D {name}: this has a unit, but the model gives {name} none", place, hint=hint)


def unit_in_doubt(name: str, given: InHours, place: Place) -> ToolchainError:
    message = f"-D {name}: the model has a constant that is named like the unit {min(given.words)}"
    return error(message, place, hint="give a bare number, or spell the unit in another way")


def read_requirement(text: str) -> Requirement:
    """The requirement that a text such as 1e-9, 0.1%, 1e-9/h or 10 FIT states. Raises `ValueError` if it is none."""
    from decimal import Context

    found = re.fullmatch(_REQUIREMENT, " ".join(plain_rates(text.strip()).lower().split()), re.ASCII)
    if not found or (found["per"] and not found["unit"]):
        raise ValueError(f"'{text[:60]}' is no requirement: write a figure such as {REQUIREMENTS}")
    unit = UNITS.get(found["unit"]) if found["unit"] else Unit(1, 1, 0)
    if unit is None:
        raise ValueError(f"unknown unit '{found['unit'][:60]}': the units are {UNIT_NAMES}")
    if found["per"]:
        unit = Unit(unit.bottom, unit.top, -unit.power)
    if unit.power > 0:
        raise ValueError(f"a requirement is a probability or a rate, but {text.strip()[:60]} is a time")
    # In decimals, so that 0.1% and 10 FIT are the doubles that 1e-3 and 1e-8 are.
    exact = Context(prec=60, traps=[])
    scaled = exact.multiply(exact.create_decimal(found["number"]), unit.top)
    span = exact.multiply(exact.create_decimal(found["span"] or 1), unit.bottom * (100 if found["percent"] else 1))
    value = float(exact.divide(scaled, span))
    if not 0 <= value < float("inf"):
        raise ValueError(f"a requirement must be a finite number that is not negative, but this is {text.strip()[:60]}")
    return Requirement(value, unit.power < 0)
