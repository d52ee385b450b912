"""Makes the result of a run that was solved to a precision: of one model, or of a system of subsystems."""

from collections.abc import Sequence

from toolchain.analysis.prepared_model import heeding_voids
from toolchain.analysis.remarks import on_voids, remarks_on
from toolchain.analysis.requirement import doubts_on, in_force
from toolchain.analysis.shortfall import method_cause, pruning_cause, shortfall
from toolchain.analysis.system_model import SystemModel
from toolchain.core.diagnostics import Diagnostic
from toolchain.core.measures import Requirement
from toolchain.results.run_result import Route, RunResult
from toolchain.results.swept_model import SweptModel
from toolchain.results.voids import distinct
from toolchain.solvers.precision import is_within
from toolchain.solvers.solution import Decision, Remark, Solution, Verdict
from toolchain.solvers.verdict import verdict_of


def system_result(
    system: SystemModel,
    number: int,
    route: Route,
    given: Requirement | None,
    warnings: Sequence[Diagnostic],
    limit: str | None = None,
    *,
    as_one_model: bool = False,
    named_method: str = "auto",
) -> RunResult:
    """`limit` says what has stopped the generation. `as_one_model` lists the only subsystem with its own states."""
    subsystems, requirement = system.distinct, in_force(given, system, system.place)
    voids = distinct(void for subsystem in subsystems for void in subsystem.voids)
    model: SweptModel = system
    if as_one_model:
        model, solutions = system.model_of(0), subsystems[0].solved.solutions[0]
        remarks = remarks_on(model, solutions, voids, route.precision, limit=limit)
    else:
        solutions = system.combined.solutions(route.precision)
        shortfalls = _shortfalls(system, solutions, route.precision, limit, named_method)
        remarks = [(*each.remarks, *on_voids(voids), *shortfalls[point]) for point, each in enumerate(solutions)]
    remarks, decisions = [(*own, *doubts_on(requirement, system)) for own in remarks], None
    if requirement is not None:
        decisions = heeding_voids(list(map(_decided, solutions, system.limits(requirement))), voids)
    behind = tuple(dict.fromkeys([*warnings, *(warning for each in subsystems for warning in each.warnings)]))
    return RunResult(
        number, system.place.file, model, solutions, requirement, decisions, "auto", remarks, voids, behind, route
    )


def _decided(solution: Solution, limit: float) -> Decision:
    return Decision(Verdict.UNDECIDED if solution.is_estimate else verdict_of(solution, limit), solution)


def _shortfalls(
    system: SystemModel, solutions: Sequence[Solution], precision: float, limit: str | None, named_method: str
) -> list[list[Remark]]:
    """For each point that is too wide, a remark that names the subsystem with the largest share of the gap."""
    wide = [point for point, solution in enumerate(solutions) if not is_within(solution, precision)]
    remarks = [list[Remark]() for _ in solutions]
    if not wide:
        return remarks
    from toolchain.analysis.gap_shares import gap_shares

    shares = gap_shares(system)
    for point in wide:
        _, first, row = max(
            (float(part), first, row)
            for first, share in shares.items()
            for row, part in enumerate([share.method[point], *share.pruned[:, point]], -1)
        )
        own = system.subsystems[first]
        if row >= 0:
            cause = pruning_cause(own.problems[point], own.prune_labels[row], own.prune_advice[row], limit)
        else:
            problems = [passage.problems[point] for passage in own.solved.passages]
            cause = method_cause(problems, [each[point] for each in own.solved.solutions], named_method)
        remarks[point].append(shortfall(precision, f"in {system.names[first]}, {cause}", by_pruning=row >= 0))
    return remarks
