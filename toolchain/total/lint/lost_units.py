"""Finding bare numbers that count in hours, in a description with units, where their author plainly meant otherwise."""

from collections.abc import Iterator

from toolchain.core.diagnostics import Diagnostic, warning
from toolchain.core.units import PER_HOUR
from toolchain.total.system import Constant, System

_MOST_PERIODS = 24  # People write intervals of up to so many months or years.
_MANY_TESTS = 1000


def lost_units(system: System) -> Iterator[Diagnostic]:
    for rate in system.rates:
        if rate.unit == PER_HOUR and (bare := _bare(system, rate)) and (text := bare.expression.text).endswith("%"):
            message = f"{text} has no unit, so as a rate it means {text} per hour"
            if any(rate.values):
                yield warning(message, bare.place, hint=f"write {text}/year, or {text}/h if that is meant")
    is_in_hours = _written(system, system.time).expression.kind == "number"
    for group, *_ in system.components:
        if not (group.test_interval and group.test_interval.unit and (bare := _bare(system, group.test_interval))):
            continue
        hours, text = bare.values[0], bare.expression.text
        outruns_repair = group.repair_rate and 0 < hours * max(group.repair_rate.values) < 1
        is_frequent = not is_in_hours and min(system.time.values) >= _MANY_TESTS * hours
        if hours <= _MOST_PERIODS and (outruns_repair or is_frequent):
            message = f"{text} has no unit, so {group.stem} is tested every {hours:g} h"
            yield warning(message, bare.place, hint=f"give it its unit, such as years or months, or write {text} h")


def _written(system: System, constant: Constant) -> Constant:
    """The constant itself or, if it only names another, the one whose cell has the value."""
    while constant.expression.kind == "name":
        constant = next(other for other in system.constants if other.name.upper() == constant.expression.word)
    return constant


def _bare(system: System, constant: Constant) -> Constant | None:
    """The constant whose cell has the value, if that is one number with no unit."""
    node = (written := _written(system, constant)).expression
    # A number that was in hours already is left as it is, but still spans its unit.
    return written if node.kind == "number" and node.end - node.start == len(node.text) else None
