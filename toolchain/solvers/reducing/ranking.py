"""Ranks states by an estimate of the probability that passes through them. No bound rests on these figures."""

from typing import NamedTuple

import numpy as np

from toolchain.solvers.chain import Chain, Indices, Kind, Laws, Reals
from toolchain.solvers.reachable import ReachableStates, by_rows, cycles

_MAX_ROUNDS = 400  # A deeper model is ranked from there on by its distance from the start.
_BAND = 1e-2  # of the largest probability that waits: all above it is passed on in one round
_GROWTH = 4  # Each round takes at least one waiting state for this many that are ranked.
_LAPS = 4  # about how often the ranking goes round a cycle
_REPEATED = 1 / _LAPS  # the most that one of those laps may pass on for the others
_NOTABLE = 0.3  # beside what has passed a state already. Less is dropped, or a cycle would never end.


def mean_rates(laws: Laws) -> Reals:
    """For each law its rate, or that of an exponential recovery with the same mean."""
    rate = np.where(laws.kind == Kind.GENERAL, laws.probability / np.maximum(laws.mean, 1e-150), laws.rate)
    return np.minimum(rate, 1e300)


class _Round(NamedTuple):
    states: Indices
    mass: Reals  # that each has passed on
    fresh: Indices  # those that had passed none on before, the likeliest first
    ranked: int  # states so far
    left: float  # what waits in the others, beside what has been absorbed


class Ranking:
    """Passes probability on from the start, the likeliest first, and only as far as is asked."""

    def __init__(self, chain: Chain, time: float, reach: ReachableStates) -> None:
        graph = self._graph = chain.graph
        self._reach, self._rates = reach, mean_rates(chain.laws)
        self._ending = 1 / min(max(time, 1e-200), 1e200)  # The mission's end races every exit.
        self._order, self._firsts = by_rows(graph.source, graph.size)

        self._passed = np.zeros(graph.size)
        self._pending = np.bincount(chain.initial.states, chain.initial.upper, graph.size)
        self._absorbed = float(self._pending[graph.absorbing].sum())
        self._is_listed = graph.absorbing | (self._pending > 0)
        self._start = self._waiting = np.flatnonzero(self._is_listed & ~graph.absorbing).astype(np.int32)
        is_long = self._rates[graph.law[self._exits(self._start)[0]]].sum() > _LAPS * self._ending
        is_long = is_long and reach.has_early_cycle
        self._visits = _further_laps(chain, reach.live_states, self._rates, self._ending) if is_long else None
        self._rounds: list[_Round] = []

    def enough(self, share: float, most: int) -> int | None:
        """How many states leave about this share of the absorbed probability outside, if no more than `most` do."""
        rounds = self._until(share, most + 1)
        return rounds[-1].ranked if rounds and rounds[-1].left <= share and rounds[-1].ranked <= most else None

    def left_by(self, count: int) -> float:
        """The share that this many states are estimated to leave outside, or 1 if it is more or not known."""
        return min([1.0, *(each.left for each in self._until(0, count) if each.ranked <= count)])

    def passed(self, share: float, count: int) -> Reals:
        """What has passed through each state, once this share is left outside or so many states are ranked."""
        passed = np.zeros(self._graph.size)
        for each in self._until(share, count):
            passed[each.states] += each.mass
        return passed

    def first(self, count: int) -> Indices:
        """The likeliest live states, in the order of their distance from the start."""
        ranked = np.concatenate([self._start[:0], *(each.fresh for each in self._until(-1, count))])[:count]
        is_chosen, nearest = np.zeros(self._graph.size, dtype=bool), self._reach.live_states
        is_chosen[self._start] = is_chosen[ranked] = True
        is_chosen[nearest[~is_chosen[nearest]][: count - len(ranked)]] = True
        return nearest[is_chosen[nearest]]

    def _until(self, share: float, count: int) -> list[_Round]:
        """The rounds up to the first that gets so far. They do not depend on what was asked before."""
        done = 0
        while done < len(self._rounds) or self._advance():
            last, done = self._rounds[done], done + 1
            if last.left <= share or last.ranked >= count:
                break
        return self._rounds[:done]

    def _advance(self) -> bool:
        """Makes one round, if any is left."""
        if not len(self._waiting) or len(self._rounds) >= _MAX_ROUNDS:
            return False
        pending, count = self._pending[self._waiting], self._rounds[-1].ranked if self._rounds else 0
        rank = max(len(pending) - 1 - count // _GROWTH, 0)
        is_taken = pending >= min(_BAND * pending.max(), np.partition(pending, rank)[rank])
        states, mass = self._waiting[is_taken], np.minimum(pending[is_taken], 1)
        is_fresh = self._passed[states] == 0
        fresh = states[is_fresh][np.argsort(-mass[is_fresh], kind="stable")]
        self._passed[states] += mass
        self._pending[states], self._is_listed[states] = 0, False

        reached = self._pass_on(states, mass)
        reached = reached[~self._is_listed[reached] & (self._pending[reached] > _NOTABLE * self._passed[reached])]
        reached = np.unique(reached)
        self._is_listed[reached] = True
        self._waiting = np.concatenate([self._waiting[~is_taken], reached])
        outside = float(self._pending[self._waiting[self._passed[self._waiting] == 0]].sum())
        left = outside / self._absorbed if self._absorbed else np.inf
        self._rounds.append(_Round(states, mass, fresh, count + len(fresh), left))
        return True

    def _pass_on(self, states: Indices, mass: Reals) -> Indices:
        """Shares the probability out among the exits of these states, and gives their destinations."""
        graph = self._graph
        transitions, starts, exits = self._exits(states)
        dest: Indices = graph.dest[transitions]
        rate = self._rates[graph.law[transitions]] * (dest != graph.source[transitions])
        shares = rate / np.repeat(np.add.reduceat(rate, starts) + self._ending, exits)
        if self._visits is not None:
            shares = np.minimum(shares * self._visits[transitions], np.maximum(shares, _REPEATED))
        flow = shares * np.repeat(mass, exits)
        self._absorbed += float(flow[graph.absorbing[dest]].sum())
        np.add.at(self._pending, dest, flow)
        return dest

    def _exits(self, states: Indices) -> tuple[Indices, Indices, Indices]:
        """The transitions from these states, and for each state the place of its first and their number."""
        firsts = self._firsts[states]
        exits = self._firsts[states + 1] - firsts
        starts = np.cumsum(exits) - exits
        transitions = np.repeat(firsts - starts, exits) + np.arange(exits.sum())
        return transitions if self._order is None else self._order[transitions], starts, exits


def _further_laps(chain: Chain, nearest: Indices, rates: Reals, ending: float) -> Reals | None:
    """For each transition to the live states beyond a cycle, how many times too seldom the ranking comes by it.

    So wear, which is unlikely within any one repair, is likely within the mission.
    """
    graph, size = chain.graph, chain.graph.size
    cycle = cycles(graph.source, graph.dest, size)
    is_within = cycle[graph.source] == cycle[graph.dest]
    if not (onward := ~is_within & ~graph.absorbing[graph.dest]).any():
        return None
    rate = rates[graph.law] * (graph.source != graph.dest)
    totals = np.bincount(graph.source, rate, size) + ending
    shares = rate / totals[graph.source]
    # A lap begins in the cycle's state that is nearest to the start, and the next two exits stand for the rest of it.
    leak = np.bincount(graph.source, shares * ~is_within, size) + ending / totals
    leak += np.bincount(graph.source, shares * is_within * leak[graph.dest], size)
    laps, firsts = np.ones(size), nearest[np.unique(cycle[nearest], return_index=True)[1]]
    laps[cycle[firsts]] = 1 / np.clip(_LAPS * leak[firsts], 1e-100, 1)
    return np.where(onward, laps[cycle[graph.source]], 1.0)
