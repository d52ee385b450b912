"""The states of a model, and the checks on how its transitions join them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from toolchain.core.annotations import EVENT
from toolchain.core.diagnostics import Reporter, note, warning
from toolchain.solvers.chain import Flags, Graph, Indices
from toolchain.sure.modelling.model import Model, StateEntry
from toolchain.sure.modelling.transitions import StateNumbers, TransitionOrigins
from toolchain.sure.reading.document import Excerpt

# Larger models come from programs, which repeat transitions on purpose.
_MAX_CHECKED_FOR_REPEATS = 10_000


@dataclass(frozen=True, eq=False)
class Structure:
    """A graph, and where its transitions were written."""

    graph: Graph
    origins: TransitionOrigins
    kept: NDArray[np.intp] | None  # the model's transitions that it holds, if an IF leaves some out
    law_count: int

    @cached_property
    def laws_in_use(self) -> Flags:
        flags = np.zeros(self.law_count, dtype=bool)
        flags[self.graph.law] = True
        return flags

    def statement(self, transition: int | np.integer) -> Excerpt:
        return self.origins.statement(int(transition if self.kept is None else self.kept[transition]))

    def first_exit(self, state: int | np.integer) -> Excerpt:
        return self.statement(np.argmax(self.graph.source == state))

    def index_of(self, number: int) -> int | None:
        index = int(np.searchsorted(self.graph.numbers, number))
        return index if index < self.graph.size and self.graph.numbers[index] == number else None

    @cached_property
    def unentered(self) -> NDArray[np.intp]:
        """The states with exits that no other state leads to."""
        graph = self.graph
        loops = graph.source == graph.dest
        flags = ~graph.absorbing
        flags[graph.dest[~loops] if loops.any() else graph.dest] = False
        return np.flatnonzero(flags)


def build_structure(
    model: Model, absent: list[int], prunes: list[StateEntry], initial: list[StateEntry], warn: Reporter
) -> Structure:
    origins = model.transitions.origins
    source, dest, law = model.transitions.columns()
    kept = np.flatnonzero(origins.all_but(absent)) if absent else None
    if kept is not None:
        source, dest, law = source[kept], dest[kept], law[kept]
    numbers, source, dest = _indexed(source, dest, np.array([entry.state for entry in initial], dtype=np.int64))
    is_prune = np.isin(numbers, [entry.state for entry in prunes])
    is_prune[source] = False
    prune_states = np.flatnonzero(is_prune).astype(np.int32)
    structure = Structure(Graph(numbers, source, dest, law, prune_states), origins, kept, len(model.laws))
    _check_prune_states(structure, prunes, warn, expect_all=not model.annotations.generated and not absent)
    if not model.annotations.generated and len(source) <= _MAX_CHECKED_FOR_REPEATS:
        _check_repeats(structure, warn)
    if len(source) and not (structure.graph.absorbing.any() or absent or EVENT in model.annotations.others):
        message = "this model has no death state: every state has an exit, so it cannot fail"
        warn(warning(message, structure.statement(len(source) - 1).whole, code="no-death-state"))
    return structure


def _indexed(
    source: StateNumbers, dest: StateNumbers, others: StateNumbers
) -> tuple[NDArray[np.int64], Indices, Indices]:
    """The states' numbers in order, and the transitions' ends as indices into them."""
    largest = max(int(column.max(initial=0)) for column in (source, dest, others))
    if largest > 4 * len(source) + 1000:
        numbers, indices = np.unique(np.concatenate((source, dest, others)), return_inverse=True)
        ends = indices[: 2 * len(source)].astype(np.int32).reshape(2, -1)
        return numbers.astype(np.int64), ends[0], ends[1]
    occurs = np.zeros(largest + 1, dtype=bool)
    occurs[source] = occurs[dest] = occurs[others] = True
    index = np.cumsum(occurs, dtype=np.int32) - 1
    return np.flatnonzero(occurs).astype(np.int64), index[source], index[dest]


def _check_prune_states(structure: Structure, prunes: list[StateEntry], warn: Reporter, *, expect_all: bool) -> None:
    missing, with_exits = [], []
    for entry in prunes:
        if (state := structure.index_of(entry.state)) is None:
            missing.append(entry)
        elif not structure.graph.absorbing[state]:
            with_exits.append((entry, state))
    if with_exits:
        (entry, state), more = with_exits[0], len(with_exits) - 1
        others = f" (as do {more:,} more)" if more > 0 else ""
        message = f"state {entry.state} has exits{others}, so it is no prune state: its exits are followed"
        warn(warning(message, entry.span.place, details=[f"one is at {structure.first_exit(state).whole}"]))
    if missing and expect_all:
        warn(note(f"no transition leads to the prune state {missing[0].state}", missing[0].span.place))


def _check_repeats(structure: Structure, warn: Reporter) -> None:
    graph = structure.graph
    is_repeat = np.ones(len(graph.source), dtype=bool)
    is_repeat[np.unique(graph.source.astype(np.int64) * graph.size + graph.dest, return_index=True)[1]] = False
    if count := int(is_repeat.sum()):
        first = is_repeat.argmax()
        source, dest = graph.numbers[[graph.source[first], graph.dest[first]]]
        others = f" (and {count - 1:,} more like it)" if count > 1 else ""
        message = f"the transition {source} -> {dest} is already entered{others}; both count"
        warn(warning(message, structure.statement(first).whole))
