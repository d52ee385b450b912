"""Checks a whole description, table by table, and reports all independent errors together."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from toolchain.core.diagnostics import Diagnostic, Errors, Place, Reporter, ToolchainError, error, warning
from toolchain.core.measures import UNRELIABILITY, Measure
from toolchain.total import columns
from toolchain.total.checking.components import check_component, check_pool
from toolchain.total.checking.dependencies import check_dependency, check_failure_condition, refuse_random_circles
from toolchain.total.checking.mission import check_measure, check_requirement, first_unit, is_long_run
from toolchain.total.checking.quantities import Quantities
from toolchain.total.checking.rows import RowReader
from toolchain.total.checking.scope import Scope
from toolchain.total.checking.service import Mission, doubted_trips, refuse_trip_without_repair
from toolchain.total.columns import FORMAT, Table
from toolchain.total.limits import MAX_COUNT, MAX_GROUPS, MAX_SIZE, MAX_VALUE, MAX_WHOLE
from toolchain.total.system import Crew, Dependency, FailureCondition, Group, Options, System, Variable
from toolchain.total.tables import Cell, Description

_TIME = "TIME"


def check(description: Description, defines: Mapping[str, str], warn: Reporter) -> System:
    """The checked system of a description. `defines` holds what `-D` gave, by names in upper case."""
    return _Checker(description, defines, warn).system()


class _Checker:
    """Checks the tables in the order in which they depend on each other, and keeps the names defined so far."""

    def __init__(self, description: Description, defines: Mapping[str, str], warn: Reporter) -> None:
        self.description, self.defines = description, defines
        self._report, self._reported = warn, set[Diagnostic]()
        self.errors = Errors()
        self.unit_place = first_unit(description)
        whole_file = replace(description.place, line=None, column=None)
        self.quantities = Quantities(defines, whole_file, self.unit_place is not None, self.warn)
        self.scope = Scope(self.quantities, self.warn)
        # Values and hardware never stand in the same position, so each has its own names.
        self.value_names: dict[str, Place | None] = {_TIME: None}
        self.hardware_names: dict[str, Place | None] = {}

    def warn(self, diagnostic: Diagnostic) -> None:
        """Gives a warning once, although a row is checked again for each of its copies."""
        if diagnostic not in self._reported:
            self._reported.add(diagnostic)
            self._report(diagnostic)

    def system(self) -> System:
        errors, quantities = self.errors, self.quantities
        errors.add(ToolchainError(*self.description.errors))
        head = self._settings(columns.SYSTEM)
        self._constants(head)
        if (version := head.count("format", MAX_WHOLE)) not in (FORMAT, None):
            message = f"this description has format {version}, but this version reads format {FORMAT}"
            raise error(message, head.row.place_of("format"))
        measure, requirement = UNRELIABILITY, None
        with errors.gather():
            measure = self._measure(head)
            requirement = check_requirement(head, measure, quantities, self.warn)
        crews = self._crews()
        groups = self._hardware(Mission(measure, quantities.constants.get(_TIME), crews))
        self._variables()
        options = self._options(measure, groups)
        dependencies, failure_conditions = self._dependencies(), self._failure_conditions()
        errors.raise_any()
        quantities.check_defines(errors)
        self._check_whole(groups, failure_conditions)
        errors.raise_any()
        quantities.settle_units()
        for doubt in doubted_trips(dependencies) if options.trip_on_detection else ():
            self.warn(doubt)
        for name, constant in quantities.constants.items():
            if name not in quantities.used and name != _TIME:
                self.warn(warning(f"nothing uses the constant {constant.name}", constant.place))
        at_work = [*(group.repairers for group in groups), *(p.repairers for p in self.scope.pools.values() if p)]
        for crew in crews.values():
            if crew and crew not in at_work:
                message, hint = f"nothing uses the crew {crew.name}", "write its name under repairers"
                self.warn(warning(message, crew.origin.place, hint=hint))
        return System(
            head.text("name"),
            head.text("remarks"),
            quantities.constants[_TIME],
            "time" in head or _TIME in self.defines,
            (*quantities.constants.values(), *quantities.means),
            tuple(quantities.rates),
            tuple(quantities.fixed),
            tuple(pool for pool in self.scope.pools.values() if pool),
            tuple(groups),
            tuple(variable for variable in self.scope.variables.values() if variable),
            self.scope.faults,
            tuple(dependencies),
            tuple(failure_conditions),
            options,
            self.scope.reads_faults,
            measure=measure,
            requirement=requirement,
        )

    def _settings(self, table: Table) -> RowReader:
        return RowReader(table, 1, self.description.settings(table), self.quantities, self.errors)

    def _rows(self, table: Table) -> Iterator[RowReader]:
        for number, row in enumerate(self.description.rows(table), 1):
            yield RowReader(table, number, row, self.quantities, self.errors)

    def _named_rows(self, table: Table, taken: dict[str, Place | None]) -> Iterator[tuple[str, RowReader]]:
        for row in self._rows(table):
            if (name := row.name()) is None:
                continue
            if name.upper() not in taken:
                taken[name.upper()] = row.origin.place
                yield name.upper(), row
            elif first := taken[name.upper()]:
                row.reject(error(f"the name {name} is used twice", row.origin.place, details=[f"first at {first}"]))
            else:
                row.reject(error(f"{name} is the mission time", row.origin.place, hint="set it with the key time"))

    def _constants(self, head: RowReader) -> None:
        cells = {_TIME: head.row.cells.get("time", Cell(head.word("time"), self.description.place))}
        for _, row in self._named_rows(columns.CONSTANTS, self.value_names):
            cells[row.text("name")] = row.row.cells.get("value", Cell("1", row.row.place))  # already reported
        quantities = self.quantities
        quantities.is_long_run = is_long_run(quantities.defined(_TIME) or cells[_TIME], set(map(str.upper, cells)))
        quantities.define_constants(cells, self.errors)
        if (time := quantities.constants.get(_TIME)) is None or quantities.is_long_run:
            return
        if min(time.values) < 0 or max(time.values) == 0:
            self.errors.add(error("the mission time must be above 0", time.place))
        if self.unit_place and quantities.dimensions[_TIME].power is None:
            is_given = "time" in head or time.defined
            message = "time needs a unit" if is_given else "time must be given"
            details = [f"the first unit is at {self.unit_place}"]
            hint = "write it as 10 h or 10 years, say; other bare numbers are then in hours"
            self.errors.add(
                error(f"{message}, since the description has units", time.place, details=details, hint=hint)
            )
            del quantities.constants[_TIME]  # so that nothing is held against a time that was not meant

    def _measure(self, head: RowReader) -> Measure:
        measure = Measure(check_measure(head), self.quantities.is_long_run)
        if measure.is_long_run and not measure.goes_on:
            hint = "give a mission time, or make the measure unavailability or failure_frequency"
            raise error("unreliability has no long run", self.quantities.constants[_TIME].place, hint=hint)
        return measure

    def _crews(self) -> dict[str, Crew | None]:
        crews: dict[str, Crew | None] = {}
        # A crew's name stands where a constant's can.
        for name, row in self._named_rows(columns.CREWS, dict(self.value_names)):
            count = row.count("count", MAX_COUNT, 1)
            crews[name] = Crew(row.text("name"), count, row.origin) if count else None
        return crews

    def _hardware(self, mission: Mission) -> list[Group]:
        scope, groups = self.scope, list[Group]()
        for name, row in self._named_rows(columns.POOLS, self.hardware_names):
            scope.pools[name] = None
            with self.errors.gather():
                scope.pools[name] = check_pool(row, mission, self.quantities, self.warn)
        for name, row in self._named_rows(columns.COMPONENTS, self.hardware_names):
            scope.components[name] = None
            with self.errors.gather():
                scope.components[name] = copies = check_component(row, scope.pools, mission, self.quantities, self.warn)
                groups += copies
            if len(groups) > MAX_GROUPS:
                message = f"there are more than {MAX_GROUPS:,} components and copies, which is the limit"
                raise ToolchainError(*self.errors.diagnostics, *error(message, row.row.place_of("repeat")).diagnostics)
        return groups

    def _variables(self) -> None:
        for name, row in self._named_rows(columns.VARIABLES, self.value_names):
            self.scope.variables[name] = None
            with self.errors.gather():
                self.scope.variables[name] = _variable(row)

    def _lines(self, table: Table) -> Iterator[tuple[Cell, RowReader]]:
        return ((cell, row) for row in self._rows(table) for cell in row.row.cells.values())

    def _dependencies(self) -> list[Dependency]:
        dependencies = []
        for cell, row in self._lines(columns.DEPENDENCIES):
            with self.errors.gather():
                dependencies += check_dependency(cell, row.origin, self.scope)
        with self.errors.gather():
            refuse_random_circles(dependencies)
        return dependencies

    def _failure_conditions(self) -> list[FailureCondition]:
        conditions = []
        for cell, row in self._lines(columns.FAILURE_CONDITIONS):
            with self.errors.gather():
                conditions += check_failure_condition(cell, row.origin, self.scope)
        return conditions

    def _options(self, measure: Measure, groups: list[Group]) -> Options:
        row = self._settings(columns.OPTIONS)
        level = row.word("sure_prune")
        most = None
        is_restocked = any(pool and pool.repair_rate for pool in self.scope.pools.values())
        is_mended = any(group.repair_rate or group.test_interval for group in groups)
        self.scope.is_serviced = measure.goes_on or is_restocked or is_mended
        if row.word("prune_after") != "none" and ("prune_after" in row or not self.scope.is_serviced):
            limit = row.count("prune_after", MAX_VALUE - 1) or 0
            if measure.is_long_run:
                message = "nothing is pruned in the long run, where a pruned state would be down for good"
                self.warn(warning(message, row.row.place_of("prune_after"), hint="leave prune_after out"))
            else:
                most, self.scope.faults = limit, Variable("NCF", 0, limit + 1, 0, None, row.origin)
        return Options(
            most,
            row.switch("count_spare_failures"),
            row.choice("trim"),
            row.row.place_of("trim"),
            row.switch("assertions"),
            row.switch("state_comments"),
            None if level == "auto" else 0 if level == "none" else row.level("sure_prune"),
            row.switch("trip_on_detection") and self._trips(row, measure, groups),
        )

    def _trips(self, row: RowReader, measure: Measure, groups: list[Group]) -> bool:
        if not measure.is_frequency:
            message = f"trip_on_detection changes nothing: it is for a frequency, and the measure is {measure.name}"
            self.warn(warning(message, row.row.place_of("trip_on_detection")))
            return False
        for group in groups:
            with self.errors.gather():
                refuse_trip_without_repair(group)
                if group.diagnostic_coverage and not (group.repair_rate and all(group.repair_rate.exact)):
                    self.quantities.fixed[group.diagnostic_coverage] = None  # it has to stay 0
        return True

    def _check_whole(self, groups: list[Group], failure_conditions: list[FailureCondition]) -> None:
        place = self.description.place
        if not groups:
            self.errors.add(
                error("the description has no components", place, hint="`total new` writes one to start from")
            )
        elif not failure_conditions and not any(group.coverage for group in groups):
            hint = f"say under failure_conditions when the system has failed, such as MAJ({groups[0].name})"
            self.errors.add(error("the description has no failure condition", place, hint=hint))


def _variable(row: RowReader) -> Variable:
    name, size = row.text("name"), row.count("size", MAX_SIZE, 1)
    if row.word("start") in ("true", "false"):
        for column, word in (("min", "false"), ("max", "true")):
            if column in row and row.word(column) not in (word, str(int(word == "true"))):
                row.reject(error(f"{name} is Boolean, so it has no {column}", row.row.place_of(column)))
        row.finish()
        return Variable(name, 0, 1, row.word("start") == "true", size, row.origin)
    low, high, start = (row.count(column, MAX_VALUE) for column in ("min", "max", "start"))
    row.finish()
    low = low or 0
    start = low if start is None else start
    if high is None:
        hint = "give one, or start it at true or false"
        raise error(f"{name} has no max", row.row.place, hint=hint, code="missing-cell", subject="max")
    if high < low:
        raise error(f"the max of {name} is below its min", row.row.place_of("max"))
    if not low <= start <= high:
        raise error(f"{name} starts outside its range, {low} to {high}", row.row.place_of("start"))
    return Variable(name, low, high, start, size, row.origin)
