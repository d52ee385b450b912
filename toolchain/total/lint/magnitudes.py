"""Finding a time or a rate that is missing, in the wrong unit, or rounded away."""

import re
from collections.abc import Iterable, Iterator

from toolchain.core.diagnostics import Diagnostic, Reporter, warning
from toolchain.total.lint.lost_units import lost_units
from toolchain.total.lint.sure_failures import sure_failures
from toolchain.total.system import Constant, GeneralRecovery, System

_MIN_COVERAGE = 0.01
_ZERO = re.compile(r"[0.]+(E.*|[ %]*)")
_ONE = re.compile(r"1\.00+(E.*)?|100\.0+ ?%", re.IGNORECASE)
_HUNDREDTHS = re.compile(r"\d*\.(\d\d.*|\d.*%)")


def review_magnitudes(system: System, warn: Reporter) -> None:
    if not system.time_given:
        message = f"the description gives no mission time, so {system.time.values[0]} is assumed"
        warn(warning(message, system.time.place, hint="add time, in the unit of the rates: 8760 hours are a year"))
    checks = (lost_units, sure_failures, _rounded, _reversed_coverages)
    for diagnostic in dict.fromkeys(found for check in checks for found in check(system)):
        warn(diagnostic)


def _reversed_coverages(system: System) -> Iterator[Diagnostic]:
    for group, *_ in system.components:
        if group.coverage and 0 < (most := max(group.coverage.values)) <= _MIN_COVERAGE:
            hint = f"if {most:g} is the share of faults that are missed, write 1 - {most:g}"
            message = f"with a coverage of {most:g}, almost every fault of {group.stem} fails the system"
            yield warning(message, group.coverage.place, hint=hint)


def _rounded(system: System) -> Iterator[Diagnostic]:
    """Warns of figures that look rounded to 0 or 1.

    People and programs write 0.0 and 1.0 on purpose, so these are suspect only as a rate in the tables.
    """
    shares = [
        share
        for g in system.groups
        for share in (g.coverage, g.common_cause, g.diagnostic_coverage, g.common_cause_detected, g.test_coverage)
        if share
    ]
    shares += [pool.detection for pool in system.spare_pools if isinstance(pool.detection, Constant)]
    deviations = [
        r.deviation for g in system.groups for r in (g.spare_rate, g.degrade_rate) if isinstance(r, GeneralRecovery)
    ]
    arrivals = [rate for group in system.groups for rate in group.arrivals]
    rates = dict.fromkeys([*system.rates, *arrivals, *(s.failure_rate for s in system.spare_pools if s.failure_rate)])
    for other in (*shares, *deviations, *(group.first_test for group in system.groups if group.first_test)):
        rates.pop(other, None)
    zero_rates = _written_with(system, (rate for rate in rates if not any(rate.values)))
    for constant in _written_with(system, [*rates, *shares]):
        is_suspect = constant in zero_rates and not constant.defined
        for node in constant.expression.walk() if constant.expression.kind != "range" else ():
            is_zero = node.kind == "number" and _ZERO.fullmatch(node.word) and not node.text.isdigit()
            if is_zero and (is_suspect or _HUNDREDTHS.fullmatch(node.text)):
                hint = "give the figure with its digits, such as 1e-5, or write a plain 0 if none is meant"
                yield warning(f"{node.text} looks like a small figure rounded to zero", constant.place, hint=hint)
    for constant in _written_with(system, (share for share in shares if share.values == (1,))):
        node = constant.expression
        if node.kind == "number" and constant.values == (1,) and _ONE.fullmatch(node.text):
            hint = "give the probability with its digits, such as 0.999, or write a plain 1 if it is certain"
            yield warning(f"{node.text} looks like a probability rounded to one", constant.place, hint=hint)


def _written_with(system: System, constants: Iterable[Constant]) -> dict[Constant, None]:
    """The constants, and all those that they use."""
    by_name = {constant.name.upper(): constant for constant in system.constants}
    behind = dict.fromkeys(constants)
    pending = list(behind)
    while pending:
        names = (node.word for node in pending.pop().expression.walk() if node.kind == "name")
        used = dict.fromkeys(by_name[name] for name in names if name in by_name)
        pending += [constant for constant in used if constant not in behind]
        behind |= used
    return behind
