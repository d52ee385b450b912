"""Checking what a description asks: its measure, its time and its requirement."""

import re
from collections.abc import Container
from contextlib import suppress

from toolchain.core.diagnostics import Place, Reporter, ToolchainError, error, warning
from toolchain.core.measures import MEASURES, Measure, Requirement
from toolchain.core.units import REQUIREMENTS, UNITS
from toolchain.total.checking.dimensions import PURE, RATE
from toolchain.total.checking.quantities import Quantities, parse_quantity
from toolchain.total.checking.rows import RowReader
from toolchain.total.checking.wanted import Wanted
from toolchain.total.columns import CONSTANTS, NUMERIC, TABLES, key_of, measure_spelt
from toolchain.total.spelling import LONG_RUN, quantity_text, word_of
from toolchain.total.syntax import Parsed, parse, units_in
from toolchain.total.tables import Cell, Description

_FOR_EVER = re.compile(r"steady[\s_-]*state|stationary|long[\s_-]*term|\.?inf(init[ey])?|∞|for ?ever")
_COMPLEMENTS = {
    "reliability": "unreliability",
    "availability": "unavailability",
    "average_availability": "average_unavailability",
}


def first_unit(description: Description) -> Place | None:
    """Where the tables first have a unit, if they have any. What `-D` replaces counts too."""
    declared = {row.cells["name"].text.upper() for row in description.rows(CONSTANTS) if "name" in row.cells}
    for table in TABLES.values():
        for row in description.rows(table):
            for column, cell in row.cells.items():
                words = re.findall("[a-z]+", cell.text.lower())
                if table.column(column).kind in (*NUMERIC, "line") and not UNITS.keys().isdisjoint(words):
                    with suppress(ToolchainError):  # the check of that cell will say so
                        parsed = _parsed(cell, column)
                        for node in units_in(parsed.root, declared):
                            return parsed.place(node)
    return None


def _parsed(cell: Cell, column: str) -> Parsed:
    if column == "condition":
        return parse(cell, "condition")
    return parse(cell, "dependency") if column == "dependency" else parse_quantity(cell)


def is_long_run(cell: Cell, declared: Container[str]) -> bool:
    word = word_of(cell)
    if any(name in declared for name in re.split(r"\s*-\s*", word.upper())):
        return False
    if _FOR_EVER.fullmatch(word):
        raise error(f"time cannot be '{cell.text}'", cell.place, hint="for the limit over time, write long run")
    return bool(LONG_RUN.fullmatch(word))


def check_measure(head: RowReader) -> str:
    """The key of `MEASURES` that the description names."""
    word = key_of(head.word("measure"))
    if name := measure_spelt(word):
        return name
    place = head.row.place_of("measure")
    if word in _COMPLEMENTS:
        hint = f"write {_COMPLEMENTS[word]}, which is 1 minus that, and keeps its digits"
        raise error(f"{word} is no measure here", place, hint=hint)
    if re.fullmatch(r"mt[bt]f|mttdl|mean_time\w*", word):
        hint = "leave the measure out, and --explain gives the mean time to failure"
        raise error(f"{word} is no measure here", place, hint=hint)
    # The nearest spelling may be another measure altogether, as PFH is to PFD.
    raise error(f"unknown measure '{head.text('measure')[:60]}'", place, hint=f"the choices are {', '.join(MEASURES)}")


def check_requirement(head: RowReader, measure: Measure, quantities: Quantities, warn: Reporter) -> Requirement | None:
    if (cell := head.row.cells.get("require")) is None:
        return None
    text = quantity_text(cell)
    if (sil := re.fullmatch(r"sil[ -]?([1-4])", text.lower())) and text.upper() not in quantities.declared:
        level = int(sil[1])
        hint = f"the band of SIL {level} ends at 1e-{level} for PFDavg, and at 1e-{level + 4}/h for PFH"
        raise error("a requirement is a figure, and a figure alone makes no SIL", cell.place, hint=hint)
    try:
        parsed = parse(cell, "quantity", text)
    except ToolchainError as failure:
        hint = failure.diagnostics[0].hint or f"write a figure such as {REQUIREMENTS}"
        raise error(f"'{cell.text[:60]}' is no requirement", cell.place, hint=hint) from None
    hint = "one requirement holds for all the points; one per hour, such as 1e-9/h, follows the time"
    value, dimension = quantities.built_in(parsed, parsed.root, hint)
    if not quantities.has_units and any(units_in(parsed.root, ())):
        message = "a constant of this description is named like a unit, so this requirement divides by it"
        warn(warning(message, cell.place, hint="if the unit is meant, spell it in another way, or rename the constant"))
    if dimension.power != RATE:
        if not dimension.fits(PURE):
            raise error(f"a requirement is a probability or a rate, but this is {dimension}", cell.place)
        Wanted("require", PURE).check(parsed, parsed.root, dimension, warn)
    if value < 0:
        raise error(f"a requirement must not be negative, but this is {float(value):g}", cell.place)
    requirement = Requirement(float(value), dimension.power == RATE)
    if requirement.is_per_hour and measure.goes_on and not measure.is_frequency:
        message = f"{measure.name} is a probability, so its requirement cannot be a rate"
        raise error(message, cell.place, hint="leave out the unit, or make the measure failure_frequency or PFH")
    if requirement.value > 1 and not (requirement.is_per_hour or measure.is_frequency):
        message = f"require is the highest {measure.name} that is allowed, so it cannot be {requirement.value:g}"
        raise error(message, cell.place, hint="write a probability, such as 1e-3 or 0.1%")
    return requirement
