"""Makes the result of a system that can be down and work again."""

from collections.abc import Iterator, Sequence

from toolchain.analysis.prepared_model import heeding_voids
from toolchain.analysis.remarks import on_voids
from toolchain.analysis.requirement import doubts_on
from toolchain.analysis.serviced_system import ServicedSystem
from toolchain.analysis.shortfall import ROUNDING, pruning_cause, shortfall
from toolchain.core.diagnostics import Diagnostic
from toolchain.core.measures import Requirement
from toolchain.results.run_result import Route, RunResult
from toolchain.results.voids import distinct
from toolchain.solvers.advice import WIDE
from toolchain.solvers.service.system import FLOOR, Bounded
from toolchain.solvers.solution import Decision, Remark
from toolchain.solvers.verdict import verdict_of

_MOSTLY_DOWN = 0.1
_UNDERFLOW = 1e-100  # an upper bound below this is little more than the allowance for underflow


def serviced_result(
    system: ServicedSystem,
    number: int,
    requirement: Requirement | None,
    precision: float | None,
    warnings: Sequence[Diagnostic] = (),
    route: Route | None = None,
    limit: str | None = None,
) -> RunResult:
    """The system has been solved. `precision` is what was asked for, and `limit` what has stopped the generation."""
    each = [system.subsystems[first].prepared for first in system.firsts]
    voids = distinct(void for prepared in each for void in prepared.voids)
    behind = tuple(dict.fromkeys([*warnings, *(warning for prepared in each for warning in prepared.warnings)]))
    solutions, decisions = [bounded.solution for bounded in system.bounded], None
    if requirement is not None:
        verdicts = map(verdict_of, solutions, system.limits(requirement))
        decisions = heeding_voids(list(map(Decision, verdicts, solutions)), voids)
    doubts = (*on_voids(voids), *doubts_on(requirement, system))
    remarks = [
        (*_on_being_down(system, bounded), *doubts, *_on_width(system, point, precision, limit))
        for point, bounded in enumerate(system.bounded)
    ]
    file = system.place.file
    return RunResult(number, file, system, solutions, requirement, decisions, "auto", remarks, voids, behind, route)


def _on_being_down(system: ServicedSystem, bounded: Bounded) -> Iterator[Remark]:
    measure = system.measure
    if bounded.solution.upper == 0 and len(system.subsystems) > 1 and system.variable is None:
        yield Remark(
            "cannot-fail", "no state of any subsystem makes a condition hold, so the system cannot fail", "", True
        )
    if (measure.is_frequency or measure.has_sil) and bounded.down > _MOSTLY_DOWN:
        message = "the system is down for over a tenth of the time"
        if measure.is_frequency:
            message += ", and cannot fail again while it is down, so its frequency flatters it"
        yield Remark("mostly-down", message, is_warning=True)


def _on_width(system: ServicedSystem, point: int, precision: float | None, limit: str | None) -> Iterator[Remark]:
    bounded = system.bounded[point]
    upper, gap = bounded.solution.upper, bounded.solution.upper - bounded.solution.lower
    if gap <= (precision or WIDE) * upper or upper < _UNDERFLOW:
        return
    shares = [(float(own.max()), first, int(own.argmax())) for first, own in bounded.pruned.items() if len(own)]
    by_pruning = sum(float(own.sum()) for own in bounded.pruned.values()) >= gap / 2
    if by_pruning:
        _, first, row = max(shares)
        model = system.model_of(first)
        states = model.problems[point].chain.graph.prune_states[[row]]
        [label], advice = model.labels(point, states), model.advice_on_pruning(point, int(states[0]), 1.0)
        cause = f"in {system.names[first]}, " * (len(system.names) > 1)
        cause += pruning_cause(model.problems[point], label, advice, limit)
    elif upper < FLOOR:
        cause = f"a figure below {FLOOR:.0E} gets no closer ones"
    elif bounded.lost >= gap / 2:
        cause = "the model is too large and too stiff to follow all its states through the mission"
    elif bounded.is_coarse:
        cause = "the mission cannot be cut into more spans"
    elif gap < ROUNDING * upper:
        cause = "double precision allows no closer ones"
    else:
        cause = "the rates of the model lie too far apart for double precision"
    if precision is not None:
        yield shortfall(precision, cause, by_pruning=by_pruning)
    else:
        yield Remark("wide-bounds", f"the bounds are over {WIDE:.0%} apart: {cause}", "<prune states>" * by_pruning)
