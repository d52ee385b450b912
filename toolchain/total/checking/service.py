"""Checking what a row says of repair, latent faults and tests, and whether that suits the measure."""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from toolchain.core.diagnostics import Diagnostic, Reporter, ToolchainError, did_you_mean, error, note, warning
from toolchain.core.measures import AT_THE_END, MAX_TESTS, Measure
from toolchain.total.checking.rows import RowReader
from toolchain.total.limits import MAX_COUNT
from toolchain.total.system import Constant, Crew, Dependency, GeneralRecovery, Group
from toolchain.total.tables import already_reported

_AT_THE_END = Fraction(str(AT_THE_END))  # the decimal, since times are exact here


class Mission(NamedTuple):
    """What the rows of hardware are checked against."""

    measure: Measure
    time: Constant | None  # None if it is wrong
    crews: Mapping[str, Crew | None]  # by names in upper case; None if the row is wrong


def check_repairers(row: RowReader, mission: Mission, constants: Mapping[str, str], warn: Reporter) -> Crew | None:
    if "repairers" not in row:
        return None
    name, text, place = row.text("name"), row.text("repairers"), row.row.place_of("repairers")
    if not row.gives("repair_rate"):
        instead = "its tests are overhauls, which take no time" if "test_interval" in row else "it is never repaired"
        message = f"nothing uses these repairers: {name} has no repair_rate or mttr, so {instead}"
        warn(warning(message, place, hint="say how long one job takes, with mttr"))
    if text.upper() in mission.crews:
        if (crew := mission.crews[text.upper()]) is None:
            row.reject(already_reported())
        return crew
    if text.isidentifier() and text.upper() not in constants:
        known = [*(crew.name for crew in mission.crews.values() if crew), *constants.values()]
        hint = did_you_mean(text, known) or "write a number, add a row to crews, or leave this empty for no limit"
        row.reject(error(f"unknown crew '{text[:60]}'", place, hint=hint))
        return None
    count = row.count("repairers", MAX_COUNT, 1)
    return Crew(name, count, row.origin) if count else None


def check_service(row: RowReader, group: Group, mission: Mission, warn: Reporter) -> None:
    """Checks the columns of a component against each other, once each is sound by itself."""
    for failure in (*_against_measure(row, group, mission.measure), *_wrong_tests(row, group, mission)):
        row.reject(failure)
    row.finish()
    for doubt in (*_doubted_latency(row, group, mission.measure), *_doubted_tests(row, group, mission)):
        warn(doubt)


def refuse_trip_without_repair(group: Group) -> None:
    can_be_noticed = group.failure_rate and (not group.diagnostic_coverage or any(group.diagnostic_coverage.exact))
    if can_be_noticed and not (group.repair_rate and all(group.repair_rate.exact)):
        message = f"trip_on_detection needs a repair rate for {group.stem}, whose faults can be noticed"
        hint = "give it an mttr: a system that has tripped and is never repaired could not fail again"
        raise error(message, group.origin.place, hint=hint)


def doubted_trips(dependencies: Iterable[Dependency]) -> Iterator[Diagnostic]:
    """Warns of the noticed faults that dependencies cause, where a system that has tripped would keep them."""
    for effect in (effect for row in dependencies if row.condition is not False for effect in row.effects):
        if effect.action == "FAIL" and isinstance(effect.target, Group) and not effect.target.repair_rate:
            message = f"this FAIL is noticed, but {effect.target.stem} has no repair rate to end the trip"
            yield warning(message, effect.place, hint="give it an mttr: the system cannot fail again while it is down")


def _against_measure(row: RowReader, group: Group, measure: Measure) -> Iterator[ToolchainError]:
    if not measure.goes_on:
        return
    if group.coverage:
        message = f"coverage cannot be used with {measure.name}: nothing says how an uncovered fault is repaired"
        hint = (
            "write diagnostic_coverage for the share of faults that are noticed at once, or common_cause for the share "
            "that fail all the parts"
        )
        yield error(message, row.row.place_of("coverage"), hint=hint)
    for column, rate in (("spare_rate", group.spare_rate), ("degrade_rate", group.degrade_rate)):
        if isinstance(rate, GeneralRecovery):
            hint = f"give {column} as a rate, 1/mean" + ", or as instant" * (column == "spare_rate")
            yield error(f"<mean, sd> cannot be used with {measure.name}", row.row.place_of(column), hint=hint)
    if measure.has_sil and group.failure_rate and not group.diagnostic_coverage:
        yield error(
            f"{measure.name} needs the diagnostic_coverage of {group.stem}",
            row.origin.place,
            hint="write the share of its faults that are noticed at once: 0 if only a test finds them",
            code="missing-cell",
            subject="diagnostic_coverage",
        )


def _wrong_tests(row: RowReader, group: Group, mission: Mission) -> Iterator[ToolchainError]:
    if (interval := group.test_interval) is None:
        if group.first_test:
            hint = "for a single test, give a test_interval that is as long as the mission"
            yield error(f"{group.stem} has first_test but no test_interval", row.row.place_of("first_test"), hint=hint)
    elif not all(interval.values):
        yield error("test_interval must be above 0", interval.place, hint="leave it empty if there are no tests")
    elif mission.measure.is_long_run:
        hint = "give time the service life, such as 20 years, and take average_unavailability over that"
        yield error(f"there is no long run with tests, and {group.stem} has them", interval.place, hint=hint)
    elif any(time - first > MAX_TESTS * step for time, first, step in _schedules(group, mission)):
        message = f"{group.stem} has more than {MAX_TESTS:,} tests within the mission, which is the limit"
        yield error(message, interval.place, hint="faults that are found so soon count as noticed: write an mttr")


def _schedules(group: Group, mission: Mission) -> Iterator[tuple[Fraction, ...]]:
    """The mission time, the first test and the interval, at each point at which a range is checked."""
    if mission.time and group.test_interval:
        columns = [each.exact for each in (mission.time, group.first_test or group.test_interval, group.test_interval)]
        for point in range(max(map(len, columns))):
            yield tuple(values[point % len(values)] for values in columns)


def _can_be_latent(group: Group) -> bool:
    return group.diagnostic_coverage is not None and min(group.diagnostic_coverage.exact) < 1


def _doubted_latency(row: RowReader, group: Group, measure: Measure) -> Iterator[Diagnostic]:
    name, place_of = group.stem, row.row.place_of
    if _can_be_latent(group) and not group.test_interval:
        message = f"the latent faults of {name} are never revealed, since it has no test_interval"
        hint = "give the time between its tests" + ", and a mission time" * measure.is_long_run
        yield warning(message, place_of("diagnostic_coverage"), hint=hint)
    if group.common_cause_detected and group.common_cause and not group.diagnostic_coverage:
        message = f"nothing uses this common_cause: it is for latent faults, and {name} has no diagnostic_coverage"
        yield warning(message, place_of("common_cause"), hint="common_cause_detected is for those that are noticed")
    if group.common_cause_detected and not group.common_cause and _can_be_latent(group) and group.count > 1:
        message = f"the latent faults of {name} have no common cause, since this is only for those that are noticed"
        yield warning(message, place_of("common_cause_detected"), hint="give common_cause too, if only as 0")


def _doubted_tests(row: RowReader, group: Group, mission: Mission) -> Iterator[Diagnostic]:
    if not group.test_interval:
        return
    name, place_of = group.stem, row.row.place_of
    hides_spares = any(pool.hides_failures for pool in group.spare_pools if pool.origin == group.origin)
    if group.repair_rate and not (group.diagnostic_coverage or hides_spares):
        message = f"the tests of {name} find nothing: it has no diagnostic_coverage, so every fault is noticed at once"
        yield warning(message, place_of("test_interval"), hint="write diagnostic_coverage: 0 if only a test finds them")
    elif group.test_coverage and not group.diagnostic_coverage:
        message = f"nothing uses this test_coverage: {name} has no diagnostic_coverage, so no fault is latent"
        yield warning(message, place_of("test_coverage"))
    if group.test_coverage and min(group.test_coverage.exact) < 1 and _can_be_latent(group):
        message = f"what the tests of {name} miss stays for the whole mission, so time should be the service life"
        yield note(message, place_of("test_coverage"))
    if (
        mission.measure.has_sil
        and not group.repair_rate
        and group.diagnostic_coverage
        and any(group.diagnostic_coverage.exact)
    ):
        message = f"{name} has no mttr, so even a fault that is noticed stays until the next test"
        yield note(message, place_of("test_interval"))
    # A mission of exactly one interval is the usual way to ask for the average between two tests.
    margin = -_AT_THE_END if group.first_test else _AT_THE_END
    if mission.time and all(first >= time * (1 + margin) for time, first, _ in _schedules(group, mission)):
        column = "first_test" if group.first_test else "test_interval"
        hint = "a mission starts with every part as new, so time should cover a whole interval at least"
        yield warning(f"no test of {name} falls within the mission", place_of(column), hint=hint)
