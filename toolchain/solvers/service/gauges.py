"""What is read off one subsystem: the probability of each branch, the rate of each change, and what is not known."""

from collections.abc import Collection, Sequence
from functools import cached_property

import numpy as np

from toolchain.solvers.chain import Flags, Indices, Reals
from toolchain.solvers.error_bounds import ROUNDING
from toolchain.solvers.service.enclosures import around
from toolchain.solvers.service.process import Process

Pair = tuple[int, int]


class Gauges:
    """Functions of a process's state, as the columns of `values`. The slices say which is which.

    A *kind* is a set of statuses that share a branch at every level where the subsystem stands. Each prune state is a
    kind of its own after those, and the lost state is the last.
    """

    def __init__(
        self, process: Process, status: Indices, kind_of: Sequence[int], harmful: Collection[Pair] | None
    ) -> None:
        """`status` has that of each state of the chain. `harmful` has the changes of kind that a frequency needs."""
        self.process, prunes = process, process.stays.chain.graph.prune_states
        self.count = max(kind_of) + 1
        of_state = np.array(kind_of)[status]
        of_state[prunes] = self.count + np.arange(len(prunes))
        self.kind = np.append(of_state[process.states], self.count + len(prunes))[: process.size]
        self.is_unknown = self.kind >= self.count
        self.kinds = slice(0, self.count + len(prunes) + 1)
        self.unknown = slice(self.count, self.kinds.stop)
        columns = [np.eye(self.kinds.stop)[self.kind]]
        self.harmful, self.pairs, self._of_state = set(harmful or ()), list[Pair](), of_state
        if harmful is not None:
            columns += self._flows(np.append(status[process.states], -1))
        self.flows = slice(self.kinds.stop, self.kinds.stop + len(self.pairs))
        self.changing = self.flows.stop  # the rate of any change between known statuses
        self.leaving = slice(self.changing + 1, None)  # the rate into each unknown kind
        self.values = around(np.column_stack(columns), process.rate_error)
        self.values[:, :, self.kinds] = columns[0]
        self.is_read = self.values[1].any(axis=0)
        self._across: dict[tuple[int, ...], tuple[list[Pair], Reals]] = {}

    @cached_property
    def most_harmful(self) -> float:
        """An upper bound on the rate of harmful changes in any state of the chain, be it lost."""
        stays, graph = self.process.stays, self.process.stays.chain.graph
        chosen = stays.is_move & self._is_harmful[self._of_state[graph.source], self._of_state[graph.dest]]
        return float(np.bincount(graph.source[chosen], stays.rate[chosen]).max(initial=0)) * (1 + 1e-9)

    @cached_property
    def _is_harmful(self) -> Flags:
        flags = np.zeros((self.kinds.stop, self.kinds.stop), bool)
        flags[tuple(np.array(list(self.harmful), np.intp).reshape(-1, 2).T)] = True
        return flags

    def matters(self) -> Reals:
        """Marks the states of the least likely kinds, as far as the order of the states tells."""
        known = self.kind[~self.is_unknown]
        latest = known[np.sort(np.unique(known, return_index=True)[1])][1:]
        return np.isin(self.kind, latest if len(latest) else known[:1]).astype(np.float64)

    def across(self, due: tuple[int, ...]) -> tuple[list[Pair], Reals]:
        """The pairs of known kinds before and after these tests, and bounds on each one's chance in each state."""
        if due not in self._across:
            source, dest, probability, error = self.process.jump(due)
            is_known = ~(self.is_unknown[source] | self.is_unknown[dest])
            pairs, values = self._by_pair(source[is_known], dest[is_known], probability[is_known])
            self._across[due] = pairs, around(values, error + 2 * ROUNDING)
        return self._across[due]

    def _flows(self, status: Indices) -> list[Reals]:
        process, counted = self.process, self.process.is_counted
        source, dest, rate = process.source[counted], process.dest[counted], process.rate[counted]
        chosen = self._is_harmful[self.kind[source], self.kind[dest]]
        self.pairs, flows = self._by_pair(source[chosen], dest[chosen], rate[chosen])
        changes = (status[source] != status[dest]) & ~self.is_unknown[dest]
        chosen_sets = [changes, *(self.kind[dest] == kind for kind in range(self.count, self.kinds.stop))]
        others = (np.bincount(source, rate * flags, process.size) for flags in chosen_sets)
        return [flows, *(each.astype(np.float64) for each in others)]

    def _by_pair(self, source: Indices, dest: Indices, values: Reals) -> tuple[list[Pair], Reals]:
        codes, column = np.unique(self.kind[source] * self.count + self.kind[dest], return_inverse=True)
        table = np.zeros((self.process.size, len(codes)))
        np.add.at(table, (source, column), values)
        return [divmod(code, self.count) for code in codes.tolist()], table
