"""Solving a study, and the record of that run from which every output is made."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from toolchain.core.diagnostics import Diagnostic, Place, ToolchainError, error, note, warning
from toolchain.solvers.chain import ChainError, Indices, TooCostlyError
from toolchain.solvers.methods import solve_run
from toolchain.solvers.solution import Remark, Solution
from toolchain.solvers.verdict import Decision, Verdict, decide
from toolchain.sure.modelling.study import Study
from toolchain.sure.pruning import Pruning
from toolchain.sure.voids import Void

_NOTABLE_SHARE = 0.01


@dataclass(frozen=True, eq=False)
class Prepared:
    """A study that is ready to be solved, and what is known against its bounds."""

    study: Study
    voids: tuple[Void, ...]
    warnings: tuple[Diagnostic, ...]  # all that came before the solving
    pruning: Pruning


@dataclass(frozen=True, eq=False)
class Record:
    number: int  # counts the runs of a file from 1
    file: str
    study: Study
    solutions: list[Solution]
    requirement: float | None
    decisions: list[Decision] | None  # one for each point, if there is a requirement
    named_method: str  # what the user asked for
    voids: tuple[Void, ...] = ()
    earlier_warnings: tuple[Diagnostic, ...] = ()
    pruning: Pruning = field(default_factory=Pruning)

    @property
    def method(self) -> str:
        return self.solutions[0].method

    @property
    def void(self) -> str | None:
        """Why the upper bound does not hold."""
        return "; ".join(void.reason for void in self.voids) or None

    @property
    def lower_holds(self) -> bool:
        return all(void.lower_holds for void in self.voids)

    @property
    def is_guaranteed(self) -> bool:
        return not (self.void or any(solution.is_estimate for solution in self.solutions))

    def pruned(self, point: int) -> float:
        """Who asks for NASA's method gets NASA's figure, which is for what was cut short and not for prune states."""
        solution = self.solutions[point]
        if self.named_method == "paths" and solution.statistics:
            cut_short = solution.statistics.pruned_probability + solution.statistics.truncated_probability
            return min(cut_short, solution.pruned)
        return float(solution.pruned)

    def numbers(self, point: int, states: Indices) -> list[int]:
        numbers: list[int] = self.study.problems[point].chain.graph.numbers[states].tolist()
        return numbers

    def labels(self, point: int, states: Indices) -> list[str | None]:
        return self.study.markings.labels(self.study.problems[point].chain.graph.numbers[states])

    @cached_property
    def point_remarks(self) -> list[tuple[Remark, ...]]:
        return [(*solution.remarks, *self._own_remarks(point)) for point, solution in enumerate(self.solutions)]

    @property
    def remarks(self) -> list[Remark]:
        """Those of all the points, each once."""
        return list(dict.fromkeys(remark for remarks in self.point_remarks for remark in remarks))

    def diagnostics(self) -> list[Diagnostic]:
        return [(warning if r.is_warning else note)(r.message, Place(self.file)) for r in self.remarks]

    @cached_property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """All that stand behind its result, each once."""
        own = (found for found in self.diagnostics() if found.severity == "warning")
        return tuple(dict.fromkeys((*self.earlier_warnings, *own)))

    def advice_on_pruning(self, point: int, state: int, upper: float) -> str:
        return self.pruning.advice(self.study, point, state, upper)

    def _own_remarks(self, point: int) -> Iterator[Remark]:
        problem, solution = self.study.problems[point], self.solutions[point]
        if self.void:
            what = "the upper bound does not hold" if self.lower_holds else "neither bound holds"
            yield Remark(f"{what}: {self.void}", ".. VOID", is_warning=True)
        in_states, notable = float(solution.prunes.upper.sum()), _NOTABLE_SHARE * solution.upper
        if solution.pruned > notable and in_states >= solution.pruned / 2:
            largest = int(solution.prunes.upper.argmax())
            state, upper = int(solution.prunes.states[largest]), float(solution.prunes.upper[largest])
            advice = self.advice_on_pruning(point, state, upper)
            message = f"prune states make up over {_NOTABLE_SHARE:.0%} of the upper bound; {advice}"
            [label] = self.labels(point, solution.prunes.states[[largest]])
            source = f' (most of it is from "{label}")' * bool(label and len(solution.prunes.states) > 1)
            yield Remark(message + source, "<prune states>")
        elif solution.pruned > notable and solution.statistics:
            by_loops = solution.statistics.truncated_probability > solution.statistics.pruned_probability
            advice = "raise TRUNC" if by_loops else "raise WARNDIG" if problem.settings.prune is None else "lower PRUNE"
            if not any(remark.is_warning and advice in remark.message for remark in solution.remarks):
                yield Remark(f"pruned paths make up over {_NOTABLE_SHARE:.0%} of the upper bound; {advice}")
        if problem.settings.operational and solution.operational is None:
            yield Remark(f"--method {solution.method} lists no operational states and writes no .ini file; paths does")
        if problem.settings.list_paths and solution.method != "paths":
            yield Remark(f"--method {solution.method} lists no paths; --method paths does")


def highest_point(solutions: list[Solution]) -> int:
    return max(range(len(solutions)), key=lambda point: solutions[point].upper, default=0)


def solve_study(prepared: Prepared, number: int, end: Place, method: str, requirement: float | None) -> Record:
    """`end` is the place of the RUN, for an error that concerns no one transition."""
    study, voids = prepared.study, prepared.voids
    try:
        solutions = solve_run(study.unrounded_problems() if method == "closed-form" else study.problems, method)
        decisions = None if requirement is None else decide(study.problems, solutions, requirement)
    except ChainError as failure:
        raise _located(failure, study, end, method) from None
    if decisions and voids:
        stands = Verdict.NOT_MET if all(void.lower_holds for void in voids) else None
        decisions = [d if d.verdict is stands else Decision(Verdict.UNDECIDED, d.solution) for d in decisions]
    return Record(
        number, end.file, study, solutions, requirement, decisions, method, voids, prepared.warnings, prepared.pruning
    )


def _located(failure: ChainError, study: Study, end: Place, method: str) -> ToolchainError:
    if failure.transition is None:
        return error(failure.message, end, hint=failure.hint)
    # The solver does not say at which point it stopped.
    for point, problem in enumerate(study.problems):
        try:
            if len(study.problems) == 1 or isinstance(failure, TooCostlyError):
                raise failure
            solve_run([problem], method)
        except ChainError as found:
            place = end if found.transition is None else study.structures[point].statement(found.transition).whole
            return error(found.message, place, hint=found.hint, details=study.details(point))
    return error(failure.message, end, hint=failure.hint)
