"""`--precision`: tries the methods, the cheapest first, until the bounds are as close as was asked."""

from collections.abc import Sequence
from contextlib import suppress

from toolchain.solvers.advice import FEW_TRANSITIONS, width
from toolchain.solvers.chain import ChainError
from toolchain.solvers.markov import is_markov
from toolchain.solvers.methods import PATH_STEPS, by_paths, by_states, narrowest, rank, solve_run
from toolchain.solvers.solution import UNDERFLOW_FLOOR, Problem, Solution

_SLIGHT = 0.1  # of the gap: what a better method could gain beside the prune states is then not worth its cost


def is_within(solution: Solution, precision: float) -> bool:
    return solution.upper - solution.lower <= precision * solution.upper or solution.upper < UNDERFLOW_FLOOR


def solve_within(problems: Sequence[Problem], precision: float, *, with_pruned: bool = False) -> list[Solution]:
    """The first solutions that are within `precision`, or else the narrowest. All points have the same method.

    What the prune states surely hold counts toward the gap only `with_pruned`.
    """
    if problems[0].chain.service is not None:
        return solve_run(problems, "auto", precision)
    if any(p.chain.holding is not None or p.settings.list_paths or p.settings.operational for p in problems):
        return solve_run(problems, "auto")  # These leave no choice of method.

    def is_close(solution: Solution) -> bool:
        is_slight = width(solution) * solution.upper <= _SLIGHT * (solution.upper - solution.lower)
        return is_slight or (is_within(solution, precision) if with_pruned else width(solution) <= precision)

    best: list[Solution] = []
    with suppress(ChainError):
        if all(is_markov(problem.chain) for problem in problems):
            best = narrowest(problems, precision, is_close, is_asked=True)
        else:
            best = by_states(problems, precision=precision)
            if not all(map(is_close, best)) and all(len(p.chain.graph.source) <= FEW_TRANSITIONS for p in problems):
                best = min(best, by_paths(problems, PATH_STEPS), key=rank)
    return best or solve_run(problems, "auto")  # If no method takes the model, `auto` says why.
