"""The status of a subsystem, which is the set of its events that hold, and the first passages from one to the next."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from toolchain.solvers.chain import Chain, Flags, Graph, Indices, Laws, StateBounds, with_idle_law
from toolchain.solvers.solution import Problem

MAX_STATUSES = 64
"""Of those that a subsystem can leave again. Each costs one solution."""

NO_STATUS = -1


class Statuses(NamedTuple):
    sets: list[frozenset[int]]  # the first is that of the start state
    of_state: Indices  # an index into `sets`, or NO_STATUS for a prune state

    def undone(self, graph: Graph) -> set[int]:
        """The events that do not last, since some transition leads from where they hold to where they do not."""
        return {
            event for old, new in self._changes(graph) if new != NO_STATUS for event in self.sets[old] - self.sets[new]
        }

    def passed(self, graph: Graph) -> list[int]:
        """The statuses that a transition leaves, with that of the start."""
        return sorted({0, *(old for old, _ in self._changes(graph))})

    def _changes(self, graph: Graph) -> list[tuple[int, int]]:
        old, new = self.of_state[graph.source].astype(np.int64), self.of_state[graph.dest]
        codes = np.sort((old * (len(self.sets) + 1) + new + 1)[old != new])
        codes = codes[np.diff(codes, prepend=-1) > 0].tolist()  # np.unique would load numpy.ma, which is slow
        return [(code // (len(self.sets) + 1), code % (len(self.sets) + 1) - 1) for code in codes]


class Passage(NamedTuple):
    """How one status is left: a chain whose death states are the statuses that come next.

    Its prune states are those of the subsystem, in their order, and count only what comes from this status.
    """

    status: int
    problems: list[Problem]  # for each point
    targets: Indices  # the status of each death state
    is_whole: bool  # this is the subsystem's own chain, since each change of status ends it


def statuses_of(chain: Chain, events: Mapping[int, Indices]) -> Statuses:
    """The statuses that occur, given the states in which each event holds."""
    graph = chain.graph
    of_state, sets = np.zeros(graph.size, np.int32), [frozenset[int]()]
    for event, states in events.items():
        before, which = np.unique(of_state[states], return_inverse=True)
        of_state[states] = len(sets) + which
        sets += [sets[old] | {event} for old in before.tolist()]
    of_state[graph.prune_states] = NO_STATUS
    present = np.flatnonzero(np.bincount(of_state + 1)[1:]).tolist()
    order = list(dict.fromkeys([max(int(of_state[chain.initial.states[0]]), 0), *present]))
    index = np.full(len(sets) + 1, NO_STATUS, np.int32)
    index[order] = np.arange(len(order))
    return Statuses([sets[old] for old in order], index[of_state])


def passages_of(problems: Sequence[Problem], statuses: Statuses) -> list[Passage]:
    """The passage out of each status that has one. All points share a graph, and no event may be undone."""
    graph = problems[0].chain.graph
    if not statuses.of_state[~graph.absorbing].any() and statuses.of_state[graph.death_states].all():
        return [Passage(0, list(problems), statuses.of_state[graph.death_states], True)]
    return [_passage(problems, statuses, status) for status in statuses.passed(graph)]


def until(chain: Chain, goes_on: Flags, ends: Indices) -> tuple[Graph, StateBounds, Indices]:
    """The graph of the states that `goes_on` marks, its start, and the transitions that it keeps.

    `ends` sends each transition out of them to one of the absorbing states that follow, counted from 0, or with
    NO_STATUS to a state that never fails. That state's loop has the law that `with_idle_law` adds.
    """
    graph, live = chain.graph, int(goes_on.sum())
    index = np.where(goes_on, np.cumsum(goes_on, dtype=np.int32) - 1, np.int32(live))
    kept = np.flatnonzero(goes_on[graph.source]).astype(np.int32)
    dest = np.where(goes_on[graph.dest[kept]], index[graph.dest[kept]], live + 1 + ends[kept])
    source, dest, law = (
        np.append(column, last).astype(np.int32)
        for column, last in ((index[graph.source[kept]], live), (dest, live), (graph.law[kept], len(chain.laws.kind)))
    )
    numbers = np.append(graph.numbers[goes_on], graph.numbers[-1] + 1 + np.arange(2 + int(ends.max(initial=0))))
    return Graph(numbers, source, dest, law, kept[:0]), replace(chain.initial, states=index[chain.initial.states]), kept


def _passage(problems: Sequence[Problem], statuses: Statuses, status: int) -> Passage:
    chain, count = problems[0].chain, len(statuses.sets)
    graph, of_state = chain.graph, statuses.of_state
    is_earlier = np.array([events <= statuses.sets[status] for events in statuses.sets] + [False])
    goes_on = is_earlier[of_state] & ~graph.absorbing
    end_of_state = np.where(of_state == status, NO_STATUS, of_state)
    end_of_state[graph.prune_states] = count + np.arange(len(graph.prune_states))
    cut, initial, _ = until(chain, goes_on, np.where(of_state[graph.source] == status, end_of_state[graph.dest], -1))
    first = int(goes_on.sum()) + 1
    size = first + count + len(graph.prune_states)
    numbers = np.append(cut.numbers[:first], cut.numbers[first - 1] + 1 + np.arange(size - first))
    cut = replace(cut, numbers=numbers, prune_states=np.arange(first + count, size, dtype=np.int32))

    @cache
    def idle(laws: Laws) -> Laws:
        return with_idle_law(laws)

    points = [Problem(replace(p.chain, graph=cut, laws=idle(p.chain.laws), initial=initial)) for p in problems]
    return Passage(status, points, np.arange(count, dtype=np.int32), False)
