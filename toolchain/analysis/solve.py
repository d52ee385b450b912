"""Solves one checked model with `solvers.methods`, and makes a `RunResult` of the solutions."""

from typing import NamedTuple

from toolchain.analysis.remarks import remarks_on
from toolchain.core.diagnostics import Diagnostic, Place, ToolchainError, error
from toolchain.results.run_result import RunResult
from toolchain.results.swept_model import ParametricModel
from toolchain.results.voids import Void, lower_bound_holds
from toolchain.solvers.chain import ChainError, TooCostlyError
from toolchain.solvers.methods import solve_run
from toolchain.solvers.solution import Decision, Verdict
from toolchain.solvers.verdict import decide


class PreparedModel(NamedTuple):
    """A model that is ready to be solved, and what is known against its bounds."""

    model: ParametricModel
    voids: tuple[Void, ...]
    warnings: tuple[Diagnostic, ...]  # all that came before the solving


def solve_model(prepared: PreparedModel, number: int, end: Place, method: str, requirement: float | None) -> RunResult:
    """Solves every point, and judges it. `end` is the place of the RUN, for an error about no one transition."""
    model, voids, warnings = prepared
    try:
        solutions = solve_run(model.unrounded_problems() if method == "closed-form" else model.problems, method)
        decisions = None if requirement is None else decide(model.problems, solutions, requirement)
    except ChainError as failure:
        raise _located(failure, model, end, method) from None
    if decisions and voids:
        stands = Verdict.NOT_MET if lower_bound_holds(voids) else None
        decisions = [d if d.verdict is stands else Decision(Verdict.UNDECIDED, d.solution) for d in decisions]
    remarks = remarks_on(model, solutions, voids)
    return RunResult(number, end.file, model, solutions, requirement, decisions, method, remarks, voids, warnings)


def _located(failure: ChainError, model: ParametricModel, end: Place, method: str) -> ToolchainError:
    if failure.transition is None:
        return error(failure.message, end, hint=failure.hint)
    # The solver does not say at which point it stopped.
    for point, problem in enumerate(model.problems):
        try:
            if len(model.problems) == 1 or isinstance(failure, TooCostlyError):
                raise failure
            solve_run([problem], method)
        except ChainError as refusal:
            place = end if refusal.transition is None else model.place_of(point, refusal.transition)
            return error(refusal.message, place, hint=refusal.hint, details=model.details(point))
    return error(failure.message, end, hint=failure.hint)
