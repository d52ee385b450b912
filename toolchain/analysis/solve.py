"""Solves one checked model with `solvers.methods`, and makes a `RunResult` of the solutions."""

from collections.abc import Sequence
from typing import NamedTuple

from toolchain.analysis.prepared_model import PreparedModel, heeding_voids, refusal_at
from toolchain.analysis.remarks import remarks_on
from toolchain.analysis.requirement import doubts_on, in_force
from toolchain.core.diagnostics import Place, ToolchainError, error
from toolchain.core.measures import Requirement
from toolchain.results.run_result import RunResult
from toolchain.results.swept_model import ParametricModel
from toolchain.solvers import CLOSE
from toolchain.solvers.chain import ChainError, TooCostlyError
from toolchain.solvers.methods import check_method, solve_run
from toolchain.solvers.solution import Decision, Solution
from toolchain.solvers.verdict import decide


class Aim(NamedTuple):
    """How a model is to be solved and judged."""

    method: str = "auto"
    requirement: Requirement | None = None  # the user's, which overrides the model's own
    precision: float | None = None  # what the user asks of the bounds
    stated: float | None = None  # what the model's own comment asks of the method, whatever is pruned


def solve_model(prepared: PreparedModel, number: int, end: Place, aim: Aim) -> RunResult:
    """Solves every point, and judges it. `end` is the place of the RUN, for an error about no one transition."""
    (model, voids, warnings), (method, given, precision, stated) = prepared, aim
    requirement = in_force(given, model, end)
    try:
        if (service := model.problems[0].chain.service) and service.has_conditions:
            check_method(method)
            return _serviced(prepared, number, end, aim._replace(requirement=requirement))
        if method == "auto" and (wanted := precision or stated):
            from toolchain.solvers.precision import solve_within

            solutions = solve_within(model.problems, wanted, with_pruned=precision is not None)
        else:
            solutions = solve_run(model.unrounded_problems() if method == "closed-form" else model.problems, method)
        decisions = None if requirement is None else heeding_voids(_decisions(model, solutions, requirement), voids)
    except ChainError as failure:
        raise located(failure, model, end, method) from None
    remarks = [(*own, *doubts_on(requirement, model)) for own in remarks_on(model, solutions, voids, precision, method)]
    return RunResult(number, end.file, model, solutions, requirement, decisions, method, remarks, voids, warnings)


def _serviced(prepared: PreparedModel, number: int, end: Place, aim: Aim) -> RunResult:
    from toolchain.analysis.serviced_result import serviced_result
    from toolchain.analysis.serviced_system import on_its_own

    system = on_its_own(prepared, f"run {number}", end)
    system.solve(aim.precision or aim.stated or CLOSE, aim.requirement and system.limits(aim.requirement))
    return serviced_result(system, number, aim.requirement, aim.precision)


def _decisions(model: ParametricModel, solutions: Sequence[Solution], requirement: Requirement) -> list[Decision]:
    points = zip(model.problems, solutions, model.limits(requirement), strict=True)
    return [decide([problem], [solution], limit)[0] for problem, solution, limit in points]


def located(failure: ChainError, model: ParametricModel, end: Place, method: str) -> ToolchainError:
    """A solver's refusal as an error at the transition that it is about."""
    if failure.transition is None:
        return error(failure.message, end, hint=failure.hint)
    # The solver does not say at which point it stopped.
    for point, problem in enumerate(model.problems):
        try:
            if len(model.problems) == 1 or isinstance(failure, TooCostlyError):
                raise failure
            solve_run([problem], method)
        except ChainError as refusal:
            return refusal_at(refusal, model, point, end)
    return error(failure.message, end, hint=failure.hint)
