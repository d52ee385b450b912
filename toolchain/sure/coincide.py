"""Reads the two submodels of `coincide`, and makes one run of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path

from toolchain.analysis.prepared_model import PreparedModel
from toolchain.analysis.remarks import remarks_on
from toolchain.core.arithmetic import show
from toolchain.core.diagnostics import Diagnostic, Errors, Place, Reporter, code_of, error
from toolchain.results.items import Listing
from toolchain.results.run_result import RunResult
from toolchain.results.swept_model import SweptModel
from toolchain.results.voids import Void, distinct
from toolchain.solvers.chain import ChainError, Indices
from toolchain.solvers.solution import Problem, Solution
from toolchain.solvers.symbolic.coincidence import JointStates, Pair, solve_coincidence
from toolchain.solvers.symbolic.phase_system import PhaseSystem, phase_system
from toolchain.sure.modelling.evaluated_model import EvaluatedModel
from toolchain.sure.options import Options
from toolchain.sure.pending_files import PendingFiles
from toolchain.sure.reading.document import Document
from toolchain.sure.session import Session
from toolchain.sure.transcript import Transcript

_COINCIDENCE = (0, "coincidence")
_MAX_LISTED = 12


@dataclass(frozen=True, eq=False)
class _Submodel:
    """One of the two models, with the numbering of the joint sweep's points."""

    file: str
    name: str  # differs from the other's
    model: EvaluatedModel
    voids: tuple[Void, ...]
    warnings: tuple[Diagnostic, ...]
    problems: list[Problem]
    inputs: list[Path]

    def own(self, point: int) -> int:
        """The submodel's point for a point of the joint sweep. One without the variable has a single point."""
        return min(point, len(self.problems) - 1)

    def problem(self, point: int) -> Problem:
        return self.problems[self.own(point)]

    def system(self, point: int) -> PhaseSystem:
        try:
            return phase_system(self.problem(point).chain)
        except ChainError as failure:
            own, at = self.own(point), failure.transition
            place = Place(self.file) if at is None else self.model.place_of(own, at)
            raise error(failure.message, place, hint=failure.hint, details=self.model.details(own)) from None

    def index(self, point: int, number: int, option: str) -> int:
        structure, place = self.model.structures[self.own(point)], Place(self.file)
        graph = structure.graph
        live = graph.numbers[~graph.absorbing]
        hint = f"its live states are {', '.join(map(str, live[:_MAX_LISTED]))}" + (
            ", ..." if len(live) > _MAX_LISTED else ""
        )
        if (index := structure.index_of(number)) is None:
            raise error(f"{option}: this submodel has no state {number}", place, hint=hint)
        if graph.absorbing[index]:
            raise error(
                f"{option}: state {number} has no exits, so the system has already failed there", place, hint=hint
            )
        return index

    def named(self, point: int, state: int) -> tuple[int, str]:
        numbers = self.problem(point).chain.graph.numbers[[state]]
        [label] = self.model.annotations.labels(numbers)
        return int(numbers[0]), self.name + (f": {label}" if label else "")


class _JointModel(SweptModel):
    """Two submodels as one, for listings and documents. Its problems give only the times and the settings.

    Each state has the number that it has in its own submodel, and its label names that submodel.
    """

    def __init__(self, first: _Submodel, second: _Submodel) -> None:
        self.parts = parts = (first, second)
        swept = [part.model for part in parts if part.model.variable] or [first.model]
        if (swept[0].variable, swept[0].values) != (swept[-1].variable, swept[-1].values):
            message = (
                f"this submodel sweeps {swept[1].variable}, and {first.file} has another sweep, of {swept[0].variable}"
            )
            raise error(message, Place(second.file), hint="give one a single value with -D, or both the same range")
        self.variable, self.values = swept[0].variable, swept[0].values
        if all(part.model.is_in_hours for part in parts):
            self.units = {**first.model.units, **second.model.units}
        self.list_level = max(part.model.list_level for part in parts)
        self.problems = [self._timed(point) for point in range(len(self.values))]

    def states(self, point: int) -> JointStates:
        return JointStates(*(part.problem(point).chain.graph for part in self.parts))

    def numbers(self, point: int, states: Indices) -> list[int]:
        return [self._named(point, state)[0] for state in states.tolist()]

    def labels(self, point: int, states: Indices) -> list[str | None]:
        return [self._named(point, state)[1] for state in states.tolist()]

    def advice_on_pruning(self, point: int, state: int, upper: float) -> str:
        (part, second), size = self.parts, self.states(point).first.size
        if state >= size:
            part, state = second, state - size
        return part.model.advice_on_pruning(part.own(point), state, upper)

    def _named(self, point: int, state: int) -> tuple[int, str]:
        (first, second), states = self.parts, self.states(point)
        if state < states.first.size:
            return first.named(point, state)
        if state < states.coincidence:
            return second.named(point, state - states.first.size)
        if state == states.coincidence:
            return _COINCIDENCE
        one, other = states.pair(state)
        return first.named(point, one)[0], f"{first.name}, while {second.name} is in {second.named(point, other)[0]}"

    def _timed(self, point: int) -> Problem:
        timed = [part.problem(point) for part in self.parts if part.model.sets("TIME")] or [
            self.parts[0].problem(point)
        ]
        time, other = timed[0].chain.time, timed[-1].chain.time
        if time != other:
            message = f"this submodel has TIME = {show(other)}, and {self.parts[0].file} has TIME = {show(time)}"
            raise error(message, Place(self.parts[1].file), hint="choose one with -D TIME=VALUE")
        return Problem(timed[0].chain, replace(timed[0].settings, operational=self.list_level >= 3))


def coincide(
    documents: Sequence[Document], pairs: Sequence[Pair], options: Options, warn: Reporter, *, renewal: bool
) -> Transcript:
    """Solves two submodels that fail together in any of the `pairs`, which hold the states' numbers."""
    parts = _read(documents, options, warn)
    model = _JointModel(*parts)
    (first, second), file = model.parts, " and ".join(document.name for document in documents)
    solutions: list[Solution] = []

    def numbers(point: int) -> list[object]:
        chains = (part.problem(point).chain for part in model.parts)
        return [(chain.graph, chain.laws, chain.initial) for chain in chains]

    for _, group in groupby(range(len(model.values)), numbers):
        point, *_ = points = list(group)
        fatal = [(first.index(point, b, f"--at {b},{y}"), second.index(point, y, f"--at {b},{y}")) for b, y in pairs]
        times = [model.problems[point].chain.time for point in points]
        systems, operational = (first.system(point), second.system(point)), model.list_level >= 3
        try:
            solutions += solve_coincidence(
                systems, model.states(point), fatal, times, renewal=renewal, operational=operational
            )
        except ChainError as failure:
            hint = "the states are the pairs of the submodels' states; write the system as one model for sure"
            raise error(failure.message, Place(file), hint=hint) from None
    voids = distinct(first.voids + second.voids)
    warnings = tuple(filter(_is_relevant, first.warnings + second.warnings))
    remarks = remarks_on(model, solutions, voids)
    result = RunResult(1, file, model, solutions, None, None, "closed-form", remarks, voids, warnings)
    files = PendingFiles({})  # a submodel's own statements write nothing
    files.names.add_inputs(first.inputs + second.inputs)
    return Transcript([Listing(result)], files)


def _is_relevant(diagnostic: Diagnostic) -> bool:
    return code_of(diagnostic) != "no-death-state"  # a submodel may well fail only by coincidence


def _read(documents: Sequence[Document], options: Options, warn: Reporter) -> list[_Submodel]:
    def report(diagnostic: Diagnostic) -> None:
        if _is_relevant(diagnostic):
            warn(diagnostic)

    errors, parts = Errors(), []
    sessions = [Session(options, report) for _ in documents]
    for order, document, session in zip(("first", "second"), documents, sessions, strict=True):
        with errors.gather():
            model, voids, warnings = _only_model(session, document)
            assert isinstance(model, EvaluatedModel)
            if any(problem.chain.service for problem in model.problems):
                message = "a submodel cannot have a TEST, a DOWN or another MEASURE than unreliability"
                raise error(message, Place(document.name, 1), hint="write the system as one model for sure")
            name = f"{order} {document.name}" if documents[0].name == documents[1].name else document.name
            problems, inputs = model.unrounded_problems(), session.files.names.inputs
            parts.append(_Submodel(document.name, name, model, voids, warnings, problems, inputs))
    errors.raise_any()
    one, other = (session.interpreter.defines for session in sessions)
    one.used |= other.used
    one.defined |= other.defined
    one.check_all_used(" and ".join(document.name for document in documents))
    return parts


def _only_model(session: Session, document: Document) -> PreparedModel:
    session.feed(document)
    interpreter, place = session.interpreter, Place(document.name, 1)
    models = [PreparedModel(run.parametric_model, run.voids, run.earlier_warnings) for run in interpreter.results]
    if len(interpreter.model.transitions) or not models:
        models.append(interpreter.prepare(place))
    if len(models) > 1:
        raise error(f"a submodel's file must hold one model, and this one holds {len(models)}", place)
    return models[0]
