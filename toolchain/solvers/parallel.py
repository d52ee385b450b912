"""Spreads the points of one sweep over the workers that the pipeline has started, if there are any."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Any, NamedTuple, Protocol, TypeVar

from toolchain.core import progress
from toolchain.solvers.chain import Chain, ChainError, Graph
from toolchain.solvers.solution import Problem, Settings, Solution

Solver = Callable[[Sequence[Problem]], list[Solution]]
"""Solves points that share a graph. Workers must be able to unpickle it."""

Shared = TypeVar("Shared")
Answer = TypeVar("Answer")

_MAX_BATCHES = 64  # of one run: enough to balance the load, few enough that sending them costs nothing


class Workers(Protocol):
    def map(self, function: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]) -> Iterator[Any]:
        """Gives `function(shared, item)` for each item, in order. `shared` goes to each worker once."""


class _Executor(NamedTuple):
    workers: Workers
    min_groups: int


_executor: ContextVar[_Executor | None] = ContextVar("workers", default=None)


@contextmanager
def using_workers(workers: Workers, *, single_points: bool = False) -> Iterator[None]:
    """In this block, sweeps go to the workers. With `single_points`, so does a run of one point."""
    token = _executor.set(_Executor(workers, 1 if single_points else 2))
    try:
        yield
    finally:
        _executor.reset(token)


def each_point(solve: Callable[[Shared, int], Answer], shared: Shared, count: int) -> Iterator[Answer]:
    """Gives `solve(shared, point)` for each point in turn. Workers must be able to unpickle all three."""
    executor = _executor.get()
    if executor is None or count < executor.min_groups:
        return (solve(shared, point) for point in range(count))
    return executor.workers.map(solve, shared, range(count))


def solve_groups(solve: Solver, groups: Sequence[Sequence[Problem]]) -> list[Solution]:
    """Solves each group of points. The solutions, or the first error, are the same wherever that is done."""
    executor, total = _executor.get(), sum(map(len, groups))
    is_local = executor is None or len(groups) < executor.min_groups
    solutions: list[Solution] = []
    progress.report(f"solving {total:,} point(s)")
    for solved in map(solve, groups) if executor is None or is_local else _remotely(executor.workers, solve, groups):
        solutions += solved
        progress.report(f"solved {len(solutions):,} of {total:,} points")
    return solutions


class _Point(NamedTuple):
    """A problem without its graph."""

    graph: int
    fields: dict[str, Any]
    settings: Settings


def _remotely(workers: Workers, solve: Solver, groups: Sequence[Sequence[Problem]]) -> Iterator[list[Solution]]:
    graphs: dict[Graph, int] = {}

    def stripped(problem: Problem) -> _Point:
        fields = dict(vars(problem.chain))
        return _Point(graphs.setdefault(fields.pop("graph"), len(graphs)), fields, problem.settings)

    points = [[stripped(problem) for problem in group] for group in groups]
    size = -(-len(groups) // _MAX_BATCHES)
    batches = [(solve, points[start : start + size]) for start in range(0, len(points), size)]
    # A copy leaves behind what the graph has cached.
    for outcome in workers.map(_solve_batch, [replace(graph) for graph in graphs], batches):
        if isinstance(outcome, ChainError):
            raise outcome
        yield outcome


def _solve_batch(graphs: list[Graph], batch: tuple[Solver, list[list[_Point]]]) -> list[Solution] | ChainError:
    solve, groups = batch
    solutions: list[Solution] = []
    try:
        for group in groups:
            solutions += solve([Problem(Chain(graphs[p.graph], **p.fields), p.settings) for p in group])
    except ChainError as failure:
        return failure
    return solutions
