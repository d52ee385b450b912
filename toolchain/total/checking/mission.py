"""Checking what a description asks: its measure, its time and its requirement."""

import re
from collections.abc import Container
from contextlib import suppress

from toolchain.core.diagnostics import Place, ToolchainError, error
from toolchain.core.measures import MEASURES, Measure, Requirement
from toolchain.core.units import UNITS, read_requirement
from toolchain.total.checking.quantities import parse_quantity
from toolchain.total.checking.rows import RowReader
from toolchain.total.columns import CONSTANTS, NUMERIC, TABLES, key_of, measure_spelt
from toolchain.total.spelling import LONG_RUN, quantity_text, word_of
from toolchain.total.syntax import units_in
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
                if table.column(column).kind in NUMERIC and not UNITS.keys().isdisjoint(words):
                    with suppress(ToolchainError):  # the check of that cell will say so
                        parsed = parse_quantity(cell)
                        # A requirement reads no constant, so none can hide its unit.
                        for node in units_in(parsed.root, () if column == "require" else declared):
                            return parsed.place(node)
    return None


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
    # The nearest spelling may be another measure altogether, as PFH is to PFD.
    raise error(f"unknown measure '{head.text('measure')[:60]}'", place, hint=f"the choices are {', '.join(MEASURES)}")


def check_requirement(head: RowReader, measure: Measure) -> Requirement | None:
    if (cell := head.row.cells.get("require")) is None:
        return None
    try:
        requirement = read_requirement(quantity_text(cell))
    except ValueError as failure:
        raise error(str(failure), cell.place) from None
    if requirement.is_per_hour and measure.goes_on and not measure.is_frequency:
        message = f"{measure.name} is a probability, so its requirement cannot be a rate"
        raise error(message, cell.place, hint="leave out the unit, or make the measure failure_frequency or PFH")
    if requirement.value > 1 and not (requirement.is_per_hour or measure.is_frequency):
        message = f"require is the highest {measure.name} that is allowed, so it cannot be {requirement.value:g}"
        raise error(message, cell.place, hint="write a probability, such as 1e-3 or 0.1%")
    return requirement
