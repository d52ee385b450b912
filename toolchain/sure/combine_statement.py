"""COMBINE, which makes one run of earlier ones: independent subsystems, and conditions on their events."""

from collections.abc import Sequence
from dataclasses import replace

from toolchain.analysis.prepared_model import PreparedModel
from toolchain.analysis.refinement import FINEST
from toolchain.analysis.requirement import in_force
from toolchain.analysis.subsystem import Subsystem, Unfit, solve_subsystem
from toolchain.analysis.system_model import SystemModel
from toolchain.analysis.system_result import system_result
from toolchain.core.diagnostics import Diagnostic, Place, Reporter, error, warning
from toolchain.core.structure_function import Condition, Event, Formula, Gate
from toolchain.results.run_result import Route, RunResult
from toolchain.results.swept_model import SweptModel
from toolchain.solvers import DEFAULT_PRECISION
from toolchain.solvers.chain import Indices
from toolchain.solvers.combining.statuses import MAX_STATUSES, Passage, Statuses
from toolchain.solvers.methods import solve_run
from toolchain.solvers.precision import solve_within
from toolchain.solvers.solution import Problem, Solution, Verdict
from toolchain.sure.modelling.evaluated_model import EvaluatedModel
from toolchain.sure.modelling.events import ANY_DEATH
from toolchain.sure.options import Options
from toolchain.sure.reading import syntax
from toolchain.sure.reading.document import Excerpt
from toolchain.sure.run_dependencies import run_number

_FORM = "a condition is made of ALL(...), ANY(...), ATLEAST(k, ...), runs such as #2, and events such as #2[1]"


class Combiner:
    """Reads one COMBINE statement against the runs before it."""

    def __init__(
        self, statement: syntax.Combine, source: Excerpt, results: Sequence[RunResult], options: Options
    ) -> None:
        self._source, self._results, self._options = source, results, options
        self._runs: dict[int, dict[int, Place]] = {}  # the events that are named, with their places, by run
        self._conditions = [Condition(label.text, self._formula(formula)) for label, formula in statement.conditions]
        if not self._runs:
            raise error("COMBINE names no run", source.whole)

    def result(self, stated: float | None, list_level: int, behind: Sequence[Diagnostic], warn: Reporter) -> RunResult:
        """`stated` is the precision that a comment gives, and `behind` the warnings so far."""
        options, runs = self._options, [self._results[number - 1] for number in self._runs]
        if (
            len({(run.model.variable, *run.model.values, *(p.chain.time for p in run.model.problems)) for run in runs})
            > 1
        ):
            raise error(
                "COMBINE needs runs with the same TIME, and the same values of any variable", self._source.whole
            )
        states = sum(run.model.problems[0].chain.graph.size for run in runs)
        route = Route(options.precision or stated or DEFAULT_PRECISION, len(runs), len(runs), states)
        if len({(run.model.measure.quantity, run.model.measure.is_long_run) for run in runs}) > 1:
            raise error("COMBINE needs runs with the same measure", self._source.whole)
        if runs[0].model.measure.goes_on:
            return replace(self._serviced(runs, route, list_level, behind, warn), parts=tuple(self._runs))
        for precision in (options.precision, FINEST):
            subsystems = [self._subsystem(run, precision) for run in runs]
            names, place = [f"run {run.number}" for run in runs], self._source.whole
            system = SystemModel(subsystems, self._conditions, names, lambda index: runs[index].parametric_model, place)
            system.list_level = list_level
            unused = [m for run, own in zip(runs, subsystems, strict=True) for m in self._unused(run, own.statuses)]
            result = system_result(
                system,
                len(self._results) + 1,
                route,
                options.requirement,
                [*behind, *unused],
                named_method=options.method,
            )
            if all(decision.verdict is not Verdict.UNDECIDED for decision in result.decisions or ()):
                break
        for message in unused:
            warn(message)
        return replace(result, parts=tuple(self._runs))

    def _serviced(
        self, runs: Sequence[RunResult], route: Route, list_level: int, behind: Sequence[Diagnostic], warn: Reporter
    ) -> RunResult:
        """The result under a measure for which a failed system goes on, so that no event needs to last."""
        from toolchain.analysis.serviced_result import serviced_result
        from toolchain.analysis.serviced_system import ServicedSubsystem, ServicedSystem

        def subsystem(run: RunResult) -> ServicedSubsystem:
            own = run.model.model_of(0) if isinstance(run.model, ServicedSystem) and not run.parts else run.model
            model, events = self._events(run, own)
            return ServicedSubsystem(PreparedModel(model, run.voids, run.warnings), lambda _: events)

        names, place = [f"run {run.number}" for run in runs], self._source.whole
        system = ServicedSystem(list(map(subsystem, runs)), self._conditions, names, place)
        system.list_level, requirement = list_level, in_force(self._options.requirement, system, place)
        system.solve(route.precision, requirement and system.limits(requirement))
        unused = [
            m
            for run, part in zip(runs, system.parts(0), strict=True)
            for m in self._unused(run, Statuses(list(part.sets), part.status))
        ]
        for message in unused:
            warn(message)
        return serviced_result(system, len(self._results) + 1, requirement, route.precision, [*behind, *unused], route)

    def _events(self, run: RunResult, model: SweptModel) -> tuple[EvaluatedModel, dict[int, Indices]]:
        places = self._runs[run.number]
        place = next(iter(places.values()))
        if not isinstance(model, EvaluatedModel) or not model.is_subsystem():
            hint = "it must be one model with one start state, no LEE, and the same transitions at every point"
            if run.lists_conditions and not run.model.measure.goes_on:
                hint = "under unreliability, a subsystem has death states in the place of DOWN states"
            raise error(f"run {run.number} cannot be a subsystem", place, hint=hint)
        events = {}
        for event, where in places.items():
            if (states := model.event_states(event)) is None:
                raise error(f"run {run.number} has no event {event}, and no death state of that number", where)
            events[event] = states
        return model, events

    def _subsystem(self, run: RunResult, precision: float | None) -> Subsystem:
        (model, events), places, method = self._events(run, run.model), self._runs[run.number], self._options.method
        place = next(iter(places.values()))

        def solve(passage: Passage) -> list[Solution]:
            if method != "auto":
                return run.solutions if passage.is_whole else solve_run(passage.problems, method)
            if passage.is_whole and precision is None and model.annotations.precision:
                return run.solutions
            aim = precision or model.annotations.precision or DEFAULT_PRECISION / 10
            return solve_within([Problem(problem.chain) for problem in passage.problems], aim)

        solved = solve_subsystem(PreparedModel(model, run.voids, run.warnings), events, place, solve)
        if not isinstance(solved, Unfit):
            return solved
        event, hint = min(solved.events), "solve this subsystem and those that the condition joins to it as one model"
        if solved.are_too_many:
            message = (
                f"the events of run {run.number} occur in more than {MAX_STATUSES} combinations, which is the limit"
            )
            raise error(message, place, hint=hint)
        why = "a transition undoes it" if model.problems[0].chain.service is None else "a test might undo it"
        raise error(f"event {event} of run {run.number} does not last: {why}", places[event], hint=hint)

    def _unused(self, run: RunResult, statuses: Statuses) -> list[Diagnostic]:
        graph, (sets, of_state) = run.model.problems[0].chain.graph, statuses
        if sets[0] or not len(quiet := graph.death_states[of_state[graph.death_states] == 0]):
            return []
        message = f"no condition counts the death state {graph.numbers[quiet[0]]} of run {run.number}"
        place = next(iter(self._runs[run.number].values()))
        return [warning(message, place, hint=f"#{run.number} stands for all its death states")]

    def _formula(self, expression: syntax.Expression) -> Formula:
        stack: list[Formula | int] = []
        for step in expression.steps:
            first = len(stack) - step.arity
            stack[first:] = [self._step(step, stack[first:], self._source.place(step.start, step.end))]
        if stack != [0] and isinstance(stack[0], int):
            raise error(_FORM, self._source.place(expression.start, expression.end))
        return Gate(1, ()) if isinstance(stack[0], int) else stack[0]

    def _step(self, step: syntax.Step, operands: list[Formula | int], place: Place) -> Formula | int:
        numbers = [operand for operand in operands if isinstance(operand, int)]
        parts = tuple(operand for operand in operands if not isinstance(operand, int))
        if step.kind == "number" and step.text.isdigit() and len(step.text) <= 18:
            return int(step.text)
        if step.kind == "result" and step.text[1:].isdigit() and not parts and 0 not in numbers:
            if not 1 <= run_number(step.text) <= len(self._results):
                raise error(f"there is no run {step.text[1:21]}: {len(self._results)} run(s) have been made", place)
            run, event = int(run_number(step.text)), numbers[0] if numbers else ANY_DEATH
            self._runs.setdefault(run, {}).setdefault(event, place)
            return Event(list(self._runs).index(run), event)
        if step.kind == "call" and step.text in ("ALL", "ANY") and not numbers:
            return Gate(len(parts) if step.text == "ALL" else 1, parts)
        if step.kind == "call" and step.text == "ATLEAST" and numbers and numbers == operands[:1]:
            if not 1 <= numbers[0] <= len(parts):
                raise error(f"ATLEAST needs a number from 1 to {len(parts)}, the count of what follows it", place)
            return Gate(numbers[0], parts)
        raise error(_FORM, place)
