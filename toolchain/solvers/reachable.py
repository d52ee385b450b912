"""The part of a chain that can be reached, renumbered for the solvers that move probability state by state."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from toolchain.solvers.chain import Chain, ChainError, Flags, Indices, Kind, Reals, StateBounds

_NEAR = 5000
_FEW_EDGES = 1000  # which are searched in far less time than SciPy takes to load


@dataclass(frozen=True, eq=False)
class ReachableChain:
    """The reachable part of a chain, renumbered.

    Live states come first, the nearest to the start first, and then the absorbing states. The last is `lost`, which
    stands for all the others.
    """

    chain: Chain
    states: Indices  # each one's index in the chain
    live: int
    is_whole: bool  # no reachable state was left out
    transitions: Indices  # each one's index in the chain; those that can never be taken are left out
    source: Indices
    dest: Indices

    @property
    def lost(self) -> int:
        return len(self.states)

    @property
    def size(self) -> int:
        return len(self.states) + 1

    @cached_property
    def law(self) -> Indices:
        return self.chain.graph.law[self.transitions]

    @cached_property
    def is_prune(self) -> Flags:
        """Marks the prune states among the absorbing ones."""
        return np.isin(self.states[self.live :], self.chain.graph.prune_states)

    @cached_property
    def is_general(self) -> Flags:
        """Marks the states that have a general recovery."""
        flags = np.zeros(self.size, dtype=bool)
        flags[self.source[(self.chain.laws.kind == Kind.GENERAL)[self.law]]] = True
        return flags

    @cached_property
    def can_end(self) -> Flags:
        """The states from which an absorbing or lost state can be reached."""
        flags = np.zeros(self.size, dtype=bool)
        flags[search(self.dest, self.source, self.size, np.arange(self.live, self.size, dtype=np.int32))] = True
        return flags

    def initial(self) -> tuple[Reals, Reals]:
        start, index = self.chain.initial, _renumbering(self.chain, self.states)
        low, high = np.zeros(self.size), np.zeros(self.size)
        np.add.at(low, index[start.states], start.lower)
        np.add.at(high, index[start.states], start.upper)
        return low, high

    def bounds_of(self, wanted: Indices, lower: Reals, upper: Reals, *, first: int) -> StateBounds:
        """Bounds for some of the chain's states, from those of this part's from `first` on. The rest have 0."""
        position = _renumbering(self.chain, self.states[first:])[wanted]
        return StateBounds(wanted, np.append(lower, 0.0)[position], np.append(upper, 0.0)[position])


class ReachableStates:
    """The reachable states of a chain, in breadth-first order."""

    def __init__(self, chain: Chain) -> None:
        graph, laws = chain.graph, chain.laws
        self._chain = chain
        self._possible = (np.where(laws.kind <= Kind.FAST, laws.rate, laws.probability) > 0)[graph.law]
        edges = slice(None) if self._possible.all() else self._possible
        starts = chain.initial.states[chain.initial.upper > 0]
        order = search(graph.source[edges], graph.dest[edges], graph.size, starts)
        self.live_states, self._absorbing = order[~graph.absorbing[order]], order[graph.absorbing[order]]

    @property
    def live(self) -> int:
        return len(self.live_states)

    @cached_property
    def has_early_cycle(self) -> bool:
        """Whether the states near the start hold a cycle. If not, no estimate looks for any among the others."""
        near = self.as_chain(_NEAR)
        return bool(np.bincount(cycles(near.source, near.dest, near.size)).max() > 1)

    def as_chain(self, max_live: int | None = None) -> ReachableChain:
        """The chain of the `max_live` live states nearest to the start, or of all of them."""
        return self.part(self.live_states[:max_live])

    def part(self, live: Indices) -> ReachableChain:
        """The chain of these live states. Every other live state is lost."""
        graph = self._chain.graph
        states = np.concatenate([live, self._absorbing])
        index = _renumbering(self._chain, states)
        kept = np.flatnonzero((index < len(live))[graph.source] & self._possible).astype(np.int32)
        source, dest = index[graph.source[kept]], index[graph.dest[kept]]
        return ReachableChain(self._chain, states, len(live), len(live) == self.live, kept, source, dest)


def total_rates(reachable: ReachableChain, rate: Reals) -> Reals:
    total = np.bincount(reachable.source, rate, reachable.size).astype(np.float64, copy=False)
    extreme = (total > 1e300) | ((total > 0) & (total < 1e-300))
    if extreme.any():
        transition = reachable.transitions[np.argmax(extreme[reachable.source])]
        raise ChainError("the total rate of this state must lie between 1E-300 and 1E300", int(transition))
    return total


def adjacency(source: Indices, dest: Indices, size: int) -> Any:
    """The edges as a sparse matrix of SciPy's."""
    from scipy.sparse import csr_array

    return csr_array((np.ones(len(source)), (source, dest)), shape=(size, size))


def cycles(source: Indices, dest: Indices, size: int) -> Indices:
    """A number for each state, shared by those that all lead to each other. The edges lead to lower numbers."""
    from scipy.sparse.csgraph import connected_components

    component: Indices = connected_components(adjacency(source, dest, size), connection="strong")[1]
    return component


def by_rows(rows: Indices, height: int) -> tuple[Indices | None, Indices]:
    """The stable order of entries by their rows, or None if they have it, and the place at which each row begins."""
    if (rows[1:] >= rows[:-1]).all():
        return None, np.searchsorted(rows, np.arange(height + 1, dtype=np.int32)).astype(np.int32)
    if len(rows) <= _FEW_EDGES:
        order = np.argsort(rows, kind="stable").astype(np.int32)
        return order, by_rows(rows[order], height)[1]
    from scipy.sparse import csc_array

    # With one column for each entry, SciPy's change of format is a counting sort.
    places = np.arange(len(rows) + 1, dtype=np.int32)
    table = csc_array((np.ones(len(rows), dtype=bool), rows, places), shape=(height, len(rows))).tocsr()
    return table.indices, table.indptr


def matrices(rows: Indices, columns: Indices, shape: tuple[int, int], values: Iterable[NDArray[Any]]) -> list[Any]:
    """Sparse matrices of SciPy's with their entries in the same places. Entries in one place stay apart."""
    from scipy.sparse import csr_array

    order, firsts = by_rows(rows, shape[0])
    chosen = slice(None) if order is None else order
    columns = columns[chosen].astype(np.int32, copy=False)
    return [csr_array((each[chosen], columns, firsts), shape=shape) for each in values]


def search(source: Indices, dest: Indices, size: int, starts: Indices) -> Indices:
    """The states that the edges lead to from `starts`, those included, in breadth-first order."""
    order, firsts = by_rows(source, size)
    # One more state, which leads to every start.
    ends = np.append(firsts, len(source) + len(starts)).astype(np.int32)
    columns = np.concatenate([dest if order is None else dest[order], starts], dtype=np.int32)
    return (_search_few if len(columns) <= _FEW_EDGES else _search_many)(columns, ends, size)[1:]


def _search_many(columns: Indices, ends: Indices, start: int) -> Indices:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    edges = csr_array((np.broadcast_to(1.0, len(columns)), columns, ends), shape=(start + 1, start + 1))
    order: Indices = breadth_first_order(edges, start, return_predecessors=False)
    return order


def _search_few(columns: Indices, ends: Indices, start: int) -> Indices:
    order, seen = [start], {start}
    for state in order:
        fresh = [dest for dest in dict.fromkeys(columns[ends[state] : ends[state + 1]].tolist()) if dest not in seen]
        order += fresh
        seen.update(fresh)
    return np.array(order, dtype=np.int32)


def _renumbering(chain: Chain, states: Indices) -> Indices:
    index = np.full(chain.graph.size, len(states), dtype=np.int32)
    index[states] = np.arange(len(states), dtype=np.int32)
    return index
