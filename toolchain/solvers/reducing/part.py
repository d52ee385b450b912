"""The states that a pass follows, and estimates of their pace, from which its work is counted beforehand."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from toolchain.solvers.chain import Flags, Indices, Kind, Reals
from toolchain.solvers.reachable import ReachableChain
from toolchain.solvers.reducing.ranking import mean_rates

_FORGETTING = 25  # mean stays in the slowest state but one, after which the flow has forgotten its start
_LEAST_STEPS = 200  # which damp a flow that swings from one step to the next


class Part:
    """A reachable chain, whole or in part. No bound rests on the figures here."""

    def __init__(self, reachable: ReachableChain, time: float, passed: Callable[[], Reals]) -> None:
        """`passed` estimates the probability that passes through each state of the chain."""
        self.reachable, self._time, self._passed = reachable, time, passed

    @cached_property
    def _exit_rates(self) -> Reals:
        reachable = self.reachable
        return np.asarray(mean_rates(reachable.chain.laws)[reachable.law] * (reachable.source != reachable.dest))

    @cached_property
    def rates(self) -> Reals:
        """The total rate of each live state."""
        return np.bincount(self.reachable.source, self._exit_rates, self.reachable.live).astype(np.float64, copy=False)

    @cached_property
    def is_general(self) -> Flags:
        """Marks the live states that have a general recovery."""
        reachable, flags = self.reachable, np.zeros(self.reachable.live, dtype=bool)
        flags[reachable.source[(reachable.chain.laws.kind == Kind.GENERAL)[reachable.law]]] = True
        return flags

    @cached_property
    def stays(self) -> Reals:
        """The time spent in each live state, up to a factor for each cycle."""
        passed = self._passed()[self.reachable.states[: self.reachable.live]]
        return np.asarray((passed + 1e-100) / (self.rates + 1 / min(max(self._time, 1e-100), 1e100)))

    @cached_property
    def settling_time(self) -> float:
        """About the least time in which the flow can settle, or infinity if that is beyond the mission.

        The flow ends up where it is held longest, so it settles at the pace of the second slowest state or cycle.
        """
        reachable, live = self.reachable, self.reachable.live
        if live > 1 and np.partition(self.rates, 1)[1] * self._time < _FORGETTING and self.rates.min() > 0:
            return math.inf
        matters = reachable.can_end[:live]
        cycle = self._cycles(np.ones(live, dtype=bool))
        leaves = cycle[reachable.source] != cycle[reachable.dest]
        leaving = np.bincount(reachable.source[leaves], self._exit_rates[leaves], live) * self.stays
        cycles = np.unique(cycle[:live][matters])
        leaks = np.bincount(cycle[:live], leaving)[cycles] / np.bincount(cycle[:live], self.stays)[cycles]
        paces = [np.partition(rates, 1)[1] for rates in (self.rates[matters], leaks) if len(rates) > 1]
        pace = float(min(paces, default=math.inf))
        return _FORGETTING / pace if pace * self._time > _FORGETTING else math.inf

    def settling_steps(self, rate: float) -> float:
        """The steps that the flow needs to settle, where they come at this rate."""
        return rate * self.settling_time + _LEAST_STEPS if self.settling_time < math.inf else math.inf

    def cycle_sizes(self, among: Flags) -> Reals:
        """The sizes of the sets of these live states that all lead to each other."""
        sizes = np.bincount(self._cycles(among))
        return sizes[sizes > 1].astype(np.float64)

    def _cycles(self, among: Flags) -> Indices:
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components

        reachable, size = self.reachable, self.reachable.size
        kept = among[reachable.source]
        edges = csr_array((np.ones(int(kept.sum())), (reachable.source[kept], reachable.dest[kept])), (size, size))
        component: Indices = connected_components(edges, connection="strong")[1]
        return component
