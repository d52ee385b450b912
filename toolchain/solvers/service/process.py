"""The states in which a chain with a service can stay, the rates between them, and where its tests move them."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from toolchain.solvers.chain import INPUT_ERROR, Chain, ChainError, Flags, Indices, Kind, Reals
from toolchain.solvers.error_bounds import ROUNDING
from toolchain.solvers.reachable import by_rows, search

_MAX_RATE = _MAX_TIME = 1e100  # so that no product overflows


class Jump(NamedTuple):
    """What the tests of one moment do, with at least one entry for each state."""

    source: Indices
    dest: Indices
    probability: Reals
    error: float  # relative


class Stays:
    """The reachable states of a chain that are not passing. Under unreliability, one that is down has no exit."""

    def __init__(self, chain: Chain) -> None:
        graph, laws, service = chain.graph, chain.laws, chain.service
        assert service is not None
        self.chain, self.service, kind = chain, service, laws.kind[graph.law]
        self._is_passing = np.zeros(graph.size, bool)
        self._is_passing[graph.source[kind == Kind.AT_ONCE]] = True
        self._has_ended = np.zeros(graph.size, bool)
        for states in () if service.measure.goes_on else service.down.values():
            self._has_ended[states] = True
        is_possible = (np.where(laws.kind <= Kind.FAST, laws.rate, laws.probability) > 0)[graph.law]
        is_timed = kind <= Kind.FAST
        self.is_move = is_possible & is_timed & (graph.source != graph.dest) & ~self._has_ended[graph.source]
        self._tests, self._at_once = (np.flatnonzero(is_possible & (kind == k)) for k in (Kind.TEST, Kind.AT_ONCE))
        self.usable = self.is_move | (is_possible & ~is_timed)
        self.rate = laws.rate[graph.law]
        if (too_fast := self.is_move & (self.rate > _MAX_RATE)).any():
            raise ChainError(f"with tests or repair, a rate may be {_MAX_RATE:.0E} at most", int(too_fast.argmax()))
        if chain.time > _MAX_TIME and not service.measure.is_long_run:
            raise ChainError(f"with tests or repair, the mission's time may be {_MAX_TIME:.0E} at most")
        found = search(graph.source[self.usable], graph.dest[self.usable], graph.size, chain.initial.states)
        self.states: Indices = found[~self._is_passing[found]]

    def process(self, most: int | None = None) -> "Process":
        """The process on all the states, or on the `most` likeliest. The start comes first."""
        return Process(self, self.states if most is None or most >= len(self.states) else self._ranked[:most])

    @cached_property
    def greatest_rate(self) -> float:
        """An upper bound on the total rate of any state, those beyond the prune states included."""
        totals = np.bincount(self.chain.graph.source[self.is_move], self.rate[self.is_move])
        return max(float(totals.max(initial=0)), self.service.prune_rate or 0.0) * (1 + 1e-9)

    def after_tests(self, states: Indices, due: Sequence[int]) -> tuple[Indices, Indices, Reals, float]:
        """Each outcome of these tests: the position in `states`, the state reached, its probability, and the error."""
        graph, laws = self.chain.graph, self.chain.laws
        reached, test_of = states, self.service.test[graph.law[self._tests]]
        for test in due:
            own, moved = self._tests[test_of == test], np.arange(graph.size, dtype=np.int32)
            moved[graph.source[own]] = graph.dest[own]
            reached = moved[reached]
        reached = np.where(self._has_ended[states], states, reached)
        order, firsts = by_rows(graph.source[self._at_once], graph.size)
        exits, counts = self._at_once if order is None else self._at_once[order], np.diff(firsts)[reached]
        passing, staying = (np.flatnonzero(flags).astype(np.int32) for flags in (counts > 0, counts == 0))
        position = passing.repeat(counts[passing])
        taken = exits[firsts[reached[position]] + np.arange(len(position)) - position.searchsorted(position)]
        share = laws.probability[graph.law[taken]]
        share = share / np.bincount(position, share)[position]
        error = 2 * INPUT_ERROR + (2 * int(counts.max(initial=0)) + 2) * ROUNDING
        ends = np.append(reached[staying], graph.dest[taken])
        return np.append(staying, position), ends, np.append(np.ones(len(staying)), share), error

    @cached_property
    def _ranked(self) -> Indices:
        from toolchain.solvers.service.likeliest import likeliest_states

        ranked = likeliest_states(self.chain, self.usable)
        return ranked[~self._is_passing[ranked]]


class Process:
    """A Markov chain on some of those states. If any is left out, one more, the last, stands for them: it is lost."""

    def __init__(self, stays: Stays, states: Indices) -> None:
        graph = stays.chain.graph
        self.stays, self.states, self.is_whole = stays, states, len(states) == len(stays.states)
        self.size = len(states) + (not self.is_whole)
        self.index = np.full(graph.size, len(states), np.int32)
        self.index[states] = np.arange(len(states))
        kept = np.flatnonzero(stays.is_move & (self.index[graph.source] < len(states)))
        self.source, self.dest = self.index[graph.source[kept]], self.index[graph.dest[kept]]
        self.rate: Reals = stays.rate[kept]
        self.is_counted: Flags = ~stays.service.is_uncounted[graph.law[kept]]
        self.totals: Reals = np.bincount(self.source, self.rate, self.size).astype(np.float64)
        self.rate_error = INPUT_ERROR + (int(np.bincount(self.source).max(initial=0)) + 2) * ROUNDING
        """The relative error in any sum of one state's rates."""
        self._jumps: dict[tuple[int, ...], Jump] = {}

    def jump(self, due: tuple[int, ...]) -> Jump:
        """What these tests do, given by their indices in ascending order."""
        if due not in self._jumps:
            source, ends, probability, error = self.stays.after_tests(self.states, due)
            lost = np.arange(len(self.states), self.size, dtype=np.int32)
            dest, probability = np.append(self.index[ends], lost), np.append(probability, np.ones(len(lost)))
            self._jumps[due] = Jump(np.append(source, lost), dest, probability, error)
        return self._jumps[due]
