"""The states of a model, and the checks on how its transitions join them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from toolchain.core.annotations import EVENT
from toolchain.core.diagnostics import Reporter, note, warning
from toolchain.solvers.chain import Flags, Graph, Indices, Kind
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
    passing: Flags  # marks the states that are left AT ONCE
    down: Mapping[int, Indices] = field(default_factory=dict)
    # The graph ends with a loop of rate 0 for each DOWN state without exits. These transitions enter those states.
    entries: NDArray[np.intp] = field(default_factory=lambda: np.zeros(0, dtype=np.intp))

    @property
    def written(self) -> int:
        """The number of transitions that have a statement of their own."""
        return len(self.graph.source) - len(self.entries)

    @cached_property
    def is_down(self) -> Flags:
        flags = np.zeros(self.graph.size, dtype=bool)
        for states in self.down.values():
            flags[states] = True
        return flags

    @cached_property
    def laws_in_use(self) -> Flags:
        flags = np.zeros(self.law_count, dtype=bool)
        flags[self.graph.law] = True
        return flags

    def statement(self, transition: int | np.integer) -> Excerpt:
        if transition >= self.written:
            transition = int(self.entries[int(transition) - self.written])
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
    passing = np.zeros(len(numbers), dtype=bool)
    if (is_at_once := np.array([each.kind is Kind.AT_ONCE for each in model.laws])).any():
        passing[source[is_at_once[law]]] = True
    structure = Structure(Graph(numbers, source, dest, law, prune_states), origins, kept, len(model.laws), passing)
    expect_all = not model.annotations.generated and not absent
    if model.service.down:
        structure = _with_down_states(structure, model, ~(passing | is_prune), warn if expect_all else None)
    _check_prune_states(structure, prunes, warn, expect_all=expect_all)
    if not model.annotations.generated and len(source) <= _MAX_CHECKED_FOR_REPEATS:
        _check_repeats(structure, model, warn)
    can_fail = structure.graph.absorbing.any() or structure.is_down.any()
    if len(source) and not (can_fail or absent or EVENT in model.annotations.others):
        message, hint = "this model has no death state: every state has an exit, so it cannot fail", None
        if model.service.are_used:
            message = "this model has no death state and no state that is down, so it cannot fail"
            hint = None if model.annotations.generated else 'list the failed states, as in DOWN 1 "no pump": 5, 7..9;'
        warn(warning(message, structure.statement(len(source) - 1).whole, hint=hint, code="no-death-state"))
    return structure


def _with_down_states(structure: Structure, model: Model, can_be_down: Flags, warn: Reporter | None) -> Structure:
    from toolchain.sure.modelling.down_states import down_states, stray_state

    graph = structure.graph
    if warn and (stray := stray_state(model.service.down, graph.numbers)):
        warn(stray)
    structure = replace(structure, down=down_states(model.service.down, graph.numbers, can_be_down))
    if not (stays := structure.is_down & graph.absorbing).any():
        return structure
    entering = np.flatnonzero(stays[graph.dest])
    states, firsts = np.unique(graph.dest[entering], return_index=True)
    law = np.append(graph.law, np.full(len(states), model.idle_row(), dtype=np.int32))
    graph = replace(graph, source=np.append(graph.source, states), dest=np.append(graph.dest, states), law=law)
    return replace(structure, graph=graph, entries=entering[firsts])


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


def _check_repeats(structure: Structure, model: Model, warn: Reporter) -> None:
    graph = structure.graph
    # A test may well lead where a rate does, and an UNCOUNTED rate where a counted one does.
    sorts = np.array([2 if law.kind is Kind.AT_ONCE else law.is_uncounted for law in model.laws], dtype=np.int64)
    keys = (graph.source.astype(np.int64) * graph.size + graph.dest) * 3 + sorts[graph.law]
    compared = np.flatnonzero(np.array([not law.test for law in model.laws])[graph.law])
    is_repeat = np.ones(len(compared), dtype=bool)
    is_repeat[np.unique(keys[compared], return_index=True)[1]] = False
    if count := int(is_repeat.sum()):
        first = compared[is_repeat.argmax()]
        source, dest = graph.numbers[[graph.source[first], graph.dest[first]]]
        others = f" (and {count - 1:,} more like it)" if count > 1 else ""
        message = f"the transition {source} -> {dest} is already entered{others}; both count"
        warn(warning(message, structure.statement(first).whole))
