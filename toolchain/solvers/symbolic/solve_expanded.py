"""Runs `paths`, `states` or `exact` on an expanded chain, and allows for the errors of expanding it."""

from collections.abc import Callable, Sequence

import numpy as np

from toolchain.solvers.chain import Chain, TooCostlyError
from toolchain.solvers.error_bounds import ROUNDING, Error, negligible, widened
from toolchain.solvers.perturbation import Perturbation, exponential_jumps
from toolchain.solvers.solution import Solution
from toolchain.solvers.symbolic.cdf_correction import allowing_for_mending
from toolchain.solvers.symbolic.expansion import Expansion, for_bounds, for_exact
from toolchain.solvers.symbolic.plans import NoStagesError

Solver = Callable[[Chain], list[Solution]]


def bounded(chain: Chain, times: Sequence[float], solve: Solver) -> list[Solution]:
    """Solves a chain with distributions by `paths` or `states`."""
    return allowing_for_mending(_solved(for_bounds(chain, times), solve, times, chain), chain, times)


def exactly(chain: Chain, times: Sequence[float], solve: Solver, *, operational: bool) -> list[Solution]:
    """Solves a chain with distributions by `exact`, or by a closed form if one has no exponential stages."""
    try:
        expansion = for_exact(chain, times)
    except NoStagesError as reason:
        from toolchain.solvers.symbolic.closed_form import values_alone

        try:
            return values_alone(chain, times, operational=operational)
        except TooCostlyError as failure:
            raise TooCostlyError(f"{reason.message}, and {failure.message}", reason.transition, failure.hint) from None
    return allowing_for_mending(_solved(expansion, solve, times, expansion.chain), chain, times)


def _solved(expansion: Expansion, solve: Solver, times: Sequence[float], perturbed: Chain) -> list[Solution]:
    """Solves an expansion, with room for the errors that the solver cannot see.

    `perturbed` is the chain whose rates those errors are in.
    """
    phases, rate_error = int(np.bincount(expansion.owner).max()), expansion.rate_error
    relative = phases * ROUNDING + rate_error + expansion.dropped
    solutions = []
    for time, solution in zip(times, expansion.solved(solve), strict=True):
        error = Error()
        if rate_error and time:
            error = exponential_jumps(perturbed, time).error([Perturbation(rate_error)], negligible(solution))
        solutions.append(widened(solution, error._replace(relative=relative), float(perturbed.initial.upper.sum())))
    return solutions
