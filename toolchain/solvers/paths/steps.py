"""A chain as the path steps that can be taken in it, and where they can lead."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from toolchain.solvers.chain import EPSILON, INPUT_ERROR, Chain, Flags, Indices, Kind, Reals
from toolchain.solvers.paths.factors import Factors, FastStates, fast_states

_FEW_STATES = 200  # up to here, a dense table of what leads where costs less than importing SciPy
_SPREAD_GROUPS = 12


@dataclass(frozen=True, eq=False)
class Steps:
    """The steps that a path can take, ordered by their source, and then as written."""

    chain: Chain
    states: FastStates
    source: Indices
    dest: Indices
    first: NDArray[np.int64]  # each state's first step, and one more entry for the end
    rate: Reals  # λ or α
    total: Reals  # λ + γ in class 1, and infinite in the other classes
    chance: Reals  # an upper bound on taking the step, however late
    factors: Factors  # in class 1, 1 with no delay

    @cached_property
    def drift(self) -> float:
        """The largest relative error in a state's total rate × a time."""
        return 2 * INPUT_ERROR + (int(np.diff(self.first).max()) + 2) * EPSILON

    def time_left(self, delay: Reals) -> Reals:
        """A lower bound on T − Δ, however that cancels. It is negative where the delay may outlast the mission."""
        return self.chain.time * (1 - INPUT_ERROR - EPSILON) - delay

    @cached_property
    def can_fail(self) -> Flags:
        """The states from which a death or prune state can be reached, those included."""
        ends = self.chain.graph.absorbing
        if len(ends) <= _FEW_STATES:
            return np.asarray(self._leads_to[:, ends].any(axis=1))
        return _reached(self.dest, self.source, len(ends), np.flatnonzero(ends))

    @cached_property
    def loop(self) -> Indices:
        """For each state, a label that it shares with the states on a loop through it, or −1 if there is none."""
        size = self.chain.graph.size
        if size <= _FEW_STATES:
            label = (self._leads_to & self._leads_to.T).argmax(axis=1)
        else:
            from scipy.sparse import csr_array
            from scipy.sparse.csgraph import connected_components

            edges = csr_array((np.ones(len(self.dest)), (self.source, self.dest)), shape=(size, size))
            label = connected_components(edges, connection="strong")[1]
        on_loop = np.zeros(size, dtype=bool)
        on_loop[self.source[label[self.source] == label[self.dest]]] = True
        return np.where(on_loop, label, -1).astype(np.int32)

    def spread(self, probability: Reals) -> Reals:
        """For each state, an upper bound on the sum of `probability` over the states that can lead to it."""
        size = len(probability)
        if size <= _FEW_STATES:
            return probability @ self._leads_to
        holders = np.flatnonzero(probability)
        ranked = holders[np.argsort(probability[holders], kind="stable")]
        total = np.zeros(size)
        for group in filter(len, np.array_split(ranked, _SPREAD_GROUPS)):
            total[_reached(self.source, self.dest, size, group)] += probability[group].sum()
        return total

    @cached_property
    def _leads_to(self) -> Flags:
        table = np.eye(self.chain.graph.size, dtype=np.float32)
        table[self.source, self.dest] = 1
        for _ in range(len(table).bit_length()):
            table = np.minimum(table @ table, 1)
        return table > 0


def path_steps(chain: Chain) -> Steps:
    graph, states = chain.graph, fast_states(chain)
    is_slow = chain.laws.kind[graph.law] == Kind.SLOW
    rate = np.where(is_slow, chain.laws.rate[graph.law], 0)
    # In a slow state a self-loop changes nothing. In a fast one it restarts the recovery, and stays.
    is_idle = (graph.source == graph.dest) & ~states.is_fast[graph.source]
    rate[is_idle] = 0
    slow_rate = np.bincount(graph.source, rate, graph.size).astype(np.float64)

    kept = np.flatnonzero(np.where(is_slow, rate, states.recovery.high) > 0)
    kept = kept[np.argsort(graph.source[kept], kind="stable")]
    source, rate, is_slow = graph.source[kept], rate[kept], is_slow[kept]
    is_plain = ~states.is_fast[source]

    def by_class(first: float, second: Reals, third: Reals) -> Reals:
        return np.where(is_plain, first, np.where(is_slow, third, second[kept]))

    recovery, stay = states.recovery, states.stay
    factors = Factors(
        np.minimum(by_class(1, recovery.low, rate * stay.low[source]), 1),
        by_class(1, recovery.high, rate * stay.high[source]),
        by_class(0, recovery.delay, stay.delay[source]),
        np.where(is_slow, stay.flaw[source], recovery.flaw[kept]) * ~is_plain,
    )
    return Steps(
        chain,
        FastStates(states.is_fast, slow_rate, recovery, stay),
        source,
        graph.dest[kept],
        np.searchsorted(source, np.arange(graph.size + 1)),
        rate,
        np.where(is_plain, slow_rate[source], np.inf),
        np.minimum(factors.high, np.where(is_slow, rate / slow_rate[source], 1)),
        factors,
    )


def _reached(source: Indices, dest: Indices, size: int, starts: NDArray[np.int64]) -> Flags:
    from toolchain.solvers.reachable import search

    flags = np.zeros(size, dtype=bool)
    flags[search(source, dest, size, starts.astype(np.int32))] = True
    return flags
