"""Solves one subsystem: the passage out of each of its statuses, at each point of the sweep."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from toolchain.analysis.prepared_model import PreparedModel
from toolchain.analysis.solve import located
from toolchain.core.diagnostics import Diagnostic, Place
from toolchain.results.swept_model import Stated
from toolchain.results.voids import Void
from toolchain.solvers.chain import ChainError, Indices
from toolchain.solvers.combining.occupation import SolvedSubsystem
from toolchain.solvers.combining.statuses import MAX_STATUSES, Passage, Statuses, passages_of, statuses_of
from toolchain.solvers.methods import by_states
from toolchain.solvers.solution import Problem, Solution


class Subsystem(NamedTuple):
    """A solved subsystem as plain data, which a worker can send back."""

    solved: SolvedSubsystem
    statuses: Statuses
    problems: list[Problem]  # of its own chain
    variable: str | None
    values: list[float | None]
    list_level: int
    prune_labels: list[str | None]
    prune_advice: list[str]
    voids: tuple[Void, ...]
    warnings: tuple[Diagnostic, ...]
    stated: Stated


class Unfit(NamedTuple):
    """Events that keep a subsystem from being solved apart."""

    events: set[int]
    are_too_many: bool  # they occur in too many combinations; otherwise they do not last


def solve_subsystem(
    prepared: PreparedModel, events: Mapping[int, Indices], end: Place, solve: Callable[[Passage], list[Solution]]
) -> Subsystem | Unfit:
    """`events` has the states in which each event holds. All points must have the same graph and start."""
    model, voids, warnings = prepared
    graph = model.problems[0].chain.graph
    statuses = statuses_of(model.problems[0].chain, events)
    of_live = {event for event, states in events.items() if not graph.absorbing[states].all()}
    if of_live and model.problems[0].chain.service is not None:  # A passage cannot end between tests that coincide.
        return Unfit(of_live, False)
    if undone := statuses.undone(graph):
        return Unfit(undone, False)
    if len(statuses.passed(graph)) > MAX_STATUSES:
        return Unfit(of_live, True)
    passages = passages_of(model.problems, statuses)
    try:
        solutions = list(map(solve, passages))
    except ChainError as failure:
        # A passage numbers its transitions anew, so the model's own chain must show which one is meant.
        raise located(
            failure if passages[0].is_whole else _of_own_chain(model.problems, failure), model, end, "states"
        ) from None
    return Subsystem(
        SolvedSubsystem(statuses.sets, passages, solutions),
        statuses,
        model.problems,
        model.variable,
        model.values,
        model.list_level,
        model.labels(0, graph.prune_states),
        [model.advice_on_pruning(0, state, 1.0) for state in graph.prune_states.tolist()],
        voids,
        warnings,
        model.stated,
    )


def _of_own_chain(problems: Sequence[Problem], failure: ChainError) -> ChainError:
    try:
        by_states(problems)
    except ChainError as own:
        return own
    return ChainError(failure.message, None, failure.hint)
