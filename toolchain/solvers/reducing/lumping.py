"""Merges the equivalent states of a Markov chain, and shares the quotient's bounds out again."""

import math
from dataclasses import replace
from itertools import count, takewhile
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from toolchain.core import progress
from toolchain.solvers.chain import EPSILON, INPUT_ERROR, Chain, Graph, Indices, StateBounds, with_idle_law
from toolchain.solvers.error_bounds import negligible, widened
from toolchain.solvers.perturbation import Jumps, Perturbation, start_error
from toolchain.solvers.reachable import ReachableChain, matrices, total_rates
from toolchain.solvers.solution import Solution

Words = NDArray[np.uint64]

_WORTHWHILE = 0.75  # The search is given up once it has more blocks than this share of the states.
_ROUND_SECONDS = 1e-4, 2e-8, 2e-9  # for a round, and for each of its states and transitions
_SETUP_SECONDS = 1e-7  # for each transition
_USUAL_ROUNDS = 20


class _Edges(NamedTuple):
    """The transitions between different states, each with the index of its rate among the distinct values."""

    source: Indices
    dest: Indices
    value: Indices


class Quotient:
    """A chain with one state for each block of equivalent states."""

    def __init__(self, reachable: ReachableChain, block: Indices) -> None:
        """The blocks are numbered from 0, in the order of their first states."""
        self._reachable, self._block = reachable, block
        rate = reachable.chain.laws.rate[reachable.law] * (reachable.source != reachable.dest)
        self._largest_rate = float(total_rates(reachable, rate).max())
        original, firsts = reachable.chain, np.unique(block, return_index=True)[1]
        self._sizes = np.bincount(block)
        live = np.flatnonzero(firsts < reachable.live).astype(np.int32)
        kept = np.flatnonzero(firsts[block[reachable.source]] == reachable.source)
        # A loop at the rate 0 keeps a state alive whose exits cannot be taken.
        idle = np.setdiff1d(live, block[reachable.source[kept]])
        graph = Graph(
            original.graph.numbers[reachable.states[firsts]],
            np.append(block[reachable.source[kept]], idle),
            np.append(block[reachable.dest[kept]], idle),
            np.append(reachable.law[kept], np.full_like(idle, len(original.laws.kind))),
            np.unique(block[reachable.live :][reachable.is_prune]),
        )
        low, high = (side[:-1] for side in reachable.initial())
        starts = np.unique(block[high > 0])
        error = start_error(original) + (np.count_nonzero(high) + 2) * EPSILON
        lower, upper = (np.bincount(block, side)[starts].astype(np.float64) for side in (low, high))
        self._start_error, initial = error, StateBounds(starts, lower, upper)
        self.chain = Chain(graph, with_idle_law(original.laws), initial, original.time)

    def shared_out(self, solution: Solution, time: float) -> Solution:
        """The solution for the original chain. Where a block's states are listed, they are equally likely."""
        reachable, graph = self._reachable, self._reachable.chain.graph
        lower, upper = np.zeros((2, len(self._sizes)))
        for bounds in filter(None, (solution.deaths, solution.prunes, solution.operational)):
            lower[bounds.states], upper[bounds.states] = bounds.lower, bounds.upper
        each = (lower / self._sizes)[self._block], (upper / self._sizes)[self._block]
        others = np.flatnonzero(~graph.absorbing).astype(np.int32)
        shared = replace(
            solution,
            deaths=reachable.bounds_of(graph.death_states, *each, first=0),
            prunes=reachable.bounds_of(graph.prune_states, *each, first=0),
            operational=solution.operational and reachable.bounds_of(others, *each, first=0),
        )
        # Rates that are equal as doubles may differ in truth, so the true chain is only near one that merges.
        jumps = Jumps(1.001 * self._largest_rate * time)
        error = jumps.error([Perturbation(2 * INPUT_ERROR)], negligible(shared))
        mass = float(reachable.chain.initial.upper.sum())
        return widened(shared, error._replace(relative=self._start_error), mass)


def lumping_seconds(states: int, transitions: int) -> float:
    """A rough, fixed estimate of the cost, the same on every machine."""
    return transitions * _SETUP_SECONDS + _USUAL_ROUNDS * _round_seconds(states, transitions)


def _round_seconds(states: int, transitions: int) -> float:
    return _ROUND_SECONDS[0] + states * _ROUND_SECONDS[1] + transitions * _ROUND_SECONDS[2]


class Lumping:
    """The search for the quotient of a whole Markov chain."""

    def __init__(self, reachable: ReachableChain, seconds: float) -> None:
        """Each division may take `seconds`, by the estimate."""
        self._reachable, self._allowed, away = reachable, seconds, reachable.source != reachable.dest
        value = np.unique(reachable.chain.laws.rate, return_inverse=True)[1].astype(np.int32)[reachable.law[away]]
        self._edges = _Edges(reachable.source[away], reachable.dest[away], value)
        self.needed = 0.0  # the seconds that give the same outcome, or infinity if more might give another

    def quotient(self, *, every_state: bool) -> Quotient | None:
        """The smaller quotient, or None if little merges. With `every_state`, the live states' bounds are wanted."""
        reachable, edges = self._reachable, self._edges
        size, live = reachable.lost, reachable.live
        best = None if every_state else self._refined(np.maximum(np.arange(size) - live + 1, 0), [edges])
        if every_state or size - live > 1:
            kind = np.append(np.zeros(live), 1 + reachable.is_prune)
            alike = _ranks(kind, *(side[:-1] for side in reachable.initial()))
            both_ways = self._refined(alike, [edges, _Edges(edges.dest, edges.source, edges.value)], best)
            best = best if both_ways is None else both_ways
        return None if best is None else Quotient(reachable, best)

    def _refined(self, start: NDArray[np.integer], ways: list[_Edges], rival: Indices | None = None) -> Indices | None:
        """The coarsest refinement of `start` in which the states of a block have the same rates to each block.

        Hashes find it, and it is then checked without them.
        """
        size, blocks, each_round = len(start), 0, _round_seconds(len(start), len(ways[0].value))
        most = _WORTHWHILE * size if rival is None else int(rival.max())
        hashed = [
            matrices(edges.source, edges.dest, (size, size), [_mixed(edges.value.astype(np.uint64) + (way << 32))])[0]
            for way, edges in enumerate(ways, 1)
        ]
        signature = _mixed(start.astype(np.uint64))
        for rounds in takewhile(lambda rounds: rounds * each_round <= self._allowed, count(1)):
            ordered, self.needed = np.sort(signature), max(self.needed, rounds * each_round)
            before, blocks = blocks, 1 + int(np.count_nonzero(ordered[1:] != ordered[:-1]))
            if blocks > most:
                return None
            if blocks == before:
                block = _in_order(_ranks(start, signature))
                return block if all(_is_stable(block, edges) for edges in ways) else None
            progress.report(f"merging equivalent states: {blocks:,} kinds among {size:,}")
            signature = _mixed(sum((matrix @ signature for matrix in hashed), signature))
        self.needed = math.inf
        return None


def _mixed(words: Words) -> Words:
    """Scrambles each word, as the last stage of SplitMix64 does."""
    words = words + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        words ^= words >> np.uint64(shift)
        words *= np.uint64(factor)
    return words ^ (words >> np.uint64(31))


def _ranks(*columns: NDArray[Any]) -> NDArray[np.intp]:
    """A number for each row, which is the same for equal rows."""
    rank = np.zeros(len(columns[0]), dtype=np.intp)
    for column in columns:
        values, index = np.unique(column, return_inverse=True)
        rank = np.unique(rank * len(values) + index, return_inverse=True)[1]
    return rank


def _in_order(block: NDArray[np.intp]) -> Indices:
    firsts = np.unique(block, return_index=True)[1]
    return np.argsort(np.argsort(firsts)).astype(np.int32)[block]


def _is_stable(block: Indices, edges: _Edges) -> bool:
    """Whether each state has the same list of rates and blocks as the first of its own block."""
    first = np.unique(block, return_index=True)[1][block]
    counts = np.bincount(edges.source, minlength=len(block))
    if (counts != counts[first]).any():
        return False
    label = block[edges.dest].astype(np.int64) * (int(edges.value.max(initial=0)) + 1) + edges.value
    if (span := int(label.max(initial=0)) + 1) * len(block) >= 2**63:
        label, span = np.unique(label, return_inverse=True)[1], len(label)
    lists = np.sort(edges.source.astype(np.int64) * span + label) % span
    starts = np.cumsum(counts) - counts
    return bool((lists == lists[np.arange(len(lists)) + np.repeat(starts[first] - starts, counts)]).all())
