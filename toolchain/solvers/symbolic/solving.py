"""Solving a chain that has distributions by a method that knows only rates and moments."""

from collections.abc import Callable, Sequence

from toolchain.solvers.chain import Chain, TooCostlyError
from toolchain.solvers.solution import Solution
from toolchain.solvers.symbolic.expansion import NoStagesError, for_bounds, in_stages
from toolchain.solvers.widening import widened

Solver = Callable[[Chain], list[Solution]]


def bounded(chain: Chain, times: Sequence[float], solve: Solver) -> list[Solution]:
    """For `paths` and `states`."""
    return [widened(solution, 1e-10) for solution in for_bounds(chain, times).solved(solve)]


def exactly(chain: Chain, times: Sequence[float], solve: Solver, *, operational: bool) -> list[Solution]:
    """For `exact`, which falls back on a closed form where a distribution has no exponential stages."""
    try:
        return in_stages(chain, times).solved(solve)
    except NoStagesError as reason:
        from toolchain.solvers.symbolic.closed_form import values_alone

        try:
            return values_alone(chain, times, operational=operational)
        except TooCostlyError as failure:
            raise TooCostlyError(f"{reason.message}, and {failure.message}", reason.transition, failure.hint) from None
