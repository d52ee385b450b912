"""The events of a subsystem: the states in which each holds, by the comments `event` or else by its own number."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from toolchain.core.annotations import EVENT, state_ranges
from toolchain.core.diagnostics import error
from toolchain.solvers.chain import Flags, Graph, Indices
from toolchain.sure.modelling.annotations import Annotations

ANY_DEATH = 0
"""The event that holds in every death state."""


def event_states(
    annotations: Annotations, graph: Graph, declared_prunes: Collection[int], event: int
) -> Indices | None:
    """The states in which an event holds, or None if the model knows no such event."""
    if event == ANY_DEATH:
        return graph.death_states
    comments = [each for each in annotations.others.get(EVENT, ()) if each.annotation.subject == str(event)]
    if not comments:
        states = graph.death_states[graph.numbers[graph.death_states] == event]
        # A generated model labels a death or a prune state even if nothing leads to it.
        is_unreached = event not in graph.numbers and annotations.labels(np.array([event])) != [None]
        return states if len(states) or (is_unreached and event not in declared_prunes) else None
    listed: list[tuple[int, int]] = []
    for comment in comments:
        if (ranges := state_ranges(comment.annotation.text)) is None or any(first > last for first, last in ranges):
            raise error("an event lists its states as in 5, 7, 9..12", comment.where.whole)
        listed += ranges
    firsts, lasts = np.array(listed, np.int64).reshape(-1, 2).T
    return np.flatnonzero(in_ranges(graph.numbers, firsts, lasts)).astype(np.int32)


def in_ranges(numbers: NDArray[np.int64], firsts: NDArray[np.int64], lasts: NDArray[np.int64]) -> Flags:
    """Which of some ascending numbers lie in any of the ranges, which include their ends and may overlap."""
    starts, ends = numbers.searchsorted(firsts), numbers.searchsorted(lasts, side="right")
    covering = np.bincount(starts, minlength=len(numbers) + 1) - np.bincount(ends, minlength=len(numbers) + 1)
    return covering.cumsum()[:-1] > 0
