"""The states that a pass follows, and estimates of their pace, from which its work is counted beforehand."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from toolchain.solvers.chain import Flags, Indices, Reals
from toolchain.solvers.reachable import ReachableChain, ReachableStates, adjacency, cycles
from toolchain.solvers.reducing.ranking import mean_rates

_FORGETTING = 25  # mean stays in the slowest state but one, after which the flow has forgotten its start
_MAX_STEPS = 1e12  # in a mission, beyond which the rounding of one step hides whether it has
_LEAST_STEPS = 200  # which damp a flow that swings from one step to the next


def large_cycle(states: int) -> int:
    """The size above which a cycle is factorised by itself, in a chain of so many states."""
    return max(64, states // 100)


class Part:
    """A reachable chain, whole or in part. No bound rests on the figures here."""

    def __init__(
        self, reachable: ReachableChain, reach: ReachableStates, time: float, passed: Callable[[], Reals]
    ) -> None:
        """`passed` estimates the probability that passes through each state of the chain."""
        self.reachable, self._reach, self._time, self._passed = reachable, reach, time, passed

    @property
    def _exit_rates(self) -> Reals:
        reachable = self.reachable
        return np.asarray(mean_rates(reachable.chain.laws)[reachable.law] * (reachable.source != reachable.dest))

    @cached_property
    def rates(self) -> Reals:
        """The total rate of each live state."""
        return np.bincount(self.reachable.source, self._exit_rates, self.reachable.live).astype(np.float64, copy=False)

    @cached_property
    def largest_rate(self) -> float:
        return float(self.rates.max(initial=0))

    @property
    def is_general(self) -> Flags:
        return self.reachable.is_general[: self.reachable.live]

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
        if live > 1 and float(np.partition(self.rates, 1)[1]) * self._time < _FORGETTING and self.rates.min() > 0:
            return math.inf
        matters = reachable.can_end[:live]
        cycle = self._every_cycle
        leaves = cycle[reachable.source] != cycle[reachable.dest]
        leaving = np.bincount(reachable.source[leaves], self._exit_rates[leaves], live) * self.stays
        kept = np.unique(cycle[:live][matters])
        leaks = np.bincount(cycle[:live], leaving)[kept] / np.bincount(cycle[:live], self.stays)[kept]
        paces = [np.partition(rates, 1)[1] for rates in (self.rates[matters], leaks) if len(rates) > 1]
        pace = float(min(paces, default=math.inf))
        return _FORGETTING / pace if pace * self._time > _FORGETTING else math.inf

    def settling_steps(self, rate: float) -> float:
        """The steps that the flow needs to settle, where they come at this rate."""
        can_settle = rate * self._time <= _MAX_STEPS and self.settling_time < math.inf
        return rate * self.settling_time + _LEAST_STEPS if can_settle else math.inf

    @cached_property
    def fill(self) -> int:
        """About how many entries the cycles add to the factors of the chain's matrix.

        A cycle's states at one distance from the start cut it in two, and the widest such cut sets its fill.
        """
        from scipy.sparse.csgraph import shortest_path

        reachable, cycle = self.reachable, self._every_cycle.astype(np.int64)
        edges = adjacency(reachable.source, reachable.dest, reachable.size)
        distance = np.nan_to_num(shortest_path(edges, indices=0, unweighted=True), posinf=0).astype(np.int64)
        cuts, widths = np.unique(cycle * (distance.max() + 1) + distance, return_counts=True)
        sizes = np.bincount(cycle)
        widest = np.zeros_like(sizes)
        np.maximum.at(widest, cuts // (distance.max() + 1), widths)
        # Small cycles are factorised together, so each exit from one fills a row.
        exits = np.where(sizes > large_cycle(reachable.size), 0, sizes - 1)[cycle[reachable.source]]
        return int(sizes @ widest + exits.sum()) // 2

    def cycle_sizes(self, among: Flags) -> Reals:
        """The sizes of the sets of these live states that all lead to each other."""
        if not self._reach.has_early_cycle:
            return np.zeros(0)
        reachable = self.reachable
        kept = among[reachable.source]
        sizes = np.bincount(cycles(reachable.source[kept], reachable.dest[kept], reachable.size))
        return sizes[sizes > 1].astype(np.float64)

    @cached_property
    def _every_cycle(self) -> Indices:
        return cycles(self.reachable.source, self.reachable.dest, self.reachable.size)
