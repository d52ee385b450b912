"""`--precision`: tries the methods, the cheapest first, until the bounds are as close as was asked."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial

from toolchain.solvers.advice import FEW_TRANSITIONS, width
from toolchain.solvers.chain import TooCostlyError
from toolchain.solvers.exact.squaring import MAX_DENSE
from toolchain.solvers.exact.step import FEW_STATES
from toolchain.solvers.markov import is_markov
from toolchain.solvers.methods import PATH_STEPS, QUICK_SECONDS, by_exact, by_paths, by_states, solve_run
from toolchain.solvers.solution import UNDERFLOW_FLOOR, Problem, Solution

_SLIGHT = 0.1  # of the gap: what a better method could gain beside the prune states is then not worth its cost
_FEW_ENTRIES, _BYTES_PER_ENTRY = 1e6, 40


def is_within(solution: Solution, precision: float) -> bool:
    return solution.upper - solution.lower <= precision * solution.upper or solution.upper < UNDERFLOW_FLOOR


def solve_within(problems: Sequence[Problem], precision: float, *, with_pruned: bool = False) -> list[Solution]:
    """The first solutions that are within `precision`, or else the narrowest. All points have the same method.

    What the prune states surely hold counts toward the gap only `with_pruned`.
    """
    if any(p.chain.holding is not None or p.settings.list_paths or p.settings.operational for p in problems):
        return solve_run(problems, "auto")  # These leave no choice of method.

    def is_close(solution: Solution) -> bool:
        is_slight = width(solution) * solution.upper <= _SLIGHT * (solution.upper - solution.lower)
        return is_slight or (is_within(solution, precision) if with_pruned else width(solution) <= precision)

    best: list[Solution] = []
    for attempt in _attempts(problems):
        with suppress(TooCostlyError):
            solutions = attempt()
            best = min(best, solutions, key=_rank) if best else solutions
            if all(map(is_close, best)):
                break
    return best or solve_run(problems, "auto")


def _rank(solutions: Sequence[Solution]) -> tuple[bool, float]:
    return any(solution.is_estimate for solution in solutions), max(map(width, solutions))


def _has_room_for_exact(states: int) -> bool:
    """Whether the memory holds the dense matrices that squaring may need."""
    if not _FEW_ENTRIES < states**2 <= 2 * MAX_DENSE:
        return True
    from toolchain.core.memory import free_bytes

    return free_bytes() > _BYTES_PER_ENTRY * min(states**2, MAX_DENSE)


def _attempts(problems: Sequence[Problem]) -> Iterator[Callable[[], list[Solution]]]:
    graphs = [problem.chain.graph for problem in problems]
    states, exact = partial(by_states, problems), partial(by_exact, problems)
    if not all(is_markov(problem.chain) for problem in problems):
        yield states
        if all(len(graph.source) <= FEW_TRANSITIONS for graph in graphs):
            yield partial(by_paths, problems, PATH_STEPS)
    elif all(graph.size < FEW_STATES for graph in graphs):
        yield from (exact, states)
    else:
        yield partial(states, persistent=False)
        if not _has_room_for_exact(max(graph.size for graph in graphs)):
            yield states
            return
        try:
            quick = exact(QUICK_SECONDS)
        except TooCostlyError:
            yield from (states, exact)
        else:
            yield from (lambda: quick, states)
