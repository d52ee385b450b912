"""The units of time and of rates, and a requirement as people write it. The program itself counts in hours."""

import re
from typing import NamedTuple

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

_REQUIREMENT = (
    r"(?P<number>[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?)\s*(?P<percent>%)?\s*(?P<per>/|per\b)?\s*(?P<unit>[a-z]+)?"
)


def read_requirement(text: str) -> Requirement:
    """The requirement that a text such as 1e-9, 0.1%, 1e-9/h or 10 FIT states. Raises `ValueError` if it is none."""
    from decimal import Context

    found = re.fullmatch(_REQUIREMENT, text.strip().lower(), re.ASCII)
    if not found or (found["per"] and not found["unit"]):
        raise ValueError(f"'{text[:60]}' is no requirement: write a figure such as 1e-9, 0.1%, 1e-9/h or 10 FIT")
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
    value = float(exact.divide(scaled, unit.bottom * (100 if found["percent"] else 1)))
    if not 0 <= value < float("inf"):
        raise ValueError(f"a requirement must be a finite number that is not negative, but this is {text.strip()[:60]}")
    return Requirement(value, unit.power < 0)
