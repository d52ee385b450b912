"""`--precision`: tries the methods, the cheapest first, until the bounds are as close as was asked."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from toolchain.solvers.advice import FEW_TRANSITIONS, width
from toolchain.solvers.chain import ChainError, Graph
from toolchain.solvers.exact.squaring import MAX_DENSE
from toolchain.solvers.exact.step import FEW_STATES
from toolchain.solvers.markov import is_markov
from toolchain.solvers.methods import PATH_STEPS, QUICK_SECONDS, by_exact, by_paths, by_states, solve_run
from toolchain.solvers.solution import UNDERFLOW_FLOOR, Problem, Solution

_SLIGHT = 0.1  # of the gap: what a better method could gain beside the prune states is then not worth its cost
_AT_ONCE = 0.1  # seconds, below which `exact` costs no more than `states`
_MANY_STATES = 50_000  # for which even the estimate of that cost is dear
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
    done: set[str] = set()
    for method, attempt in _attempts(problems):
        with suppress(ChainError):  # If no method takes the model, `auto` says why.
            if method not in done:
                solutions = attempt()
                best = min(best, solutions, key=_rank) if best else solutions
                done.add(method)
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


def _attempts(problems: Sequence[Problem]) -> list[tuple[str, Callable[[], list[Solution]]]]:
    """The ways to solve, each with its name. `exact` comes several times, with a rising budget."""
    graph = max((problem.chain.graph for problem in problems), key=lambda graph: graph.size)
    states = "states", partial(by_states, problems)
    if not all(is_markov(problem.chain) for problem in problems):
        paths = "paths", partial(by_paths, problems, PATH_STEPS)
        return [states, paths] if len(graph.source) <= FEW_TRANSITIONS else [states]
    if graph.size < FEW_STATES:
        return [("exact", partial(by_exact, problems)), states]
    first_pass = "one pass", partial(by_states, problems, persistent=False)
    if not _has_room_for_exact(graph.size):
        return [first_pass, states]
    at_once, quick, slow = (("exact", partial(by_exact, problems, limit)) for limit in (_AT_ONCE, QUICK_SECONDS, None))
    if graph.size > _MANY_STATES:
        return [first_pass, quick, states, slow]
    return [quick if _largest_cycle(graph) >= FEW_STATES else at_once, first_pass, quick, states, slow]


def _largest_cycle(graph: Graph) -> int:
    """The most states that all lead to each other. `states` is slow on many, which repair brings."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    edges = csr_array((np.ones(len(graph.source), bool), (graph.source, graph.dest)), shape=(graph.size, graph.size))
    return int(np.bincount(connected_components(edges, connection="strong")[1]).max())
