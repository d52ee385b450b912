"""Recoveries that an .ini file carries, still under way, into the next phase of a mission. See docs/clocks.md."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from toolchain.solvers.chain import Chain, Flags, Indices, Kind, Laws, Reals, StateBounds, UnderWay
from toolchain.solvers.recoveries import recoveries

if TYPE_CHECKING:
    from toolchain.solvers.exponomial import Exponomial

_SAME = 1e-9  # relative, between the moments of a stay in two phases
_MARGIN = 1e-5  # covers that, rounding, and probabilities that miss 1


@dataclass(frozen=True, eq=False)
class CarryOver:
    """Upper bounds on what becomes, by the end of a phase, of all that was under way at its start."""

    states: Reals  # the probability that it is in each state
    lost: float  # a part of each of those, which a sum over states need count only once
    total: float


@dataclass(frozen=True, eq=False)
class _Departures:
    """How the stays that are under way end. Each array has an upper bound for each state."""

    entering: Reals  # the probability that one ends by a transition into this state
    staying: Reals  # the probability that this state's outlasts the phase
    lateness: float  # the sum of each one's probability times the mean time that it still takes
    total: float  # the probability that any is under way


def has_memory(chain: Chain) -> Flags:
    """The states in which it matters how long the stay has lasted."""
    graph, laws = chain.graph, chain.laws
    remembers = (laws.kind == Kind.LEE) | ((laws.kind == Kind.GENERAL) & (laws.mean > 0) & (laws.probability > 0))
    for row, distribution in laws.distributions.items():
        remembers[row] = not _is_exponential(distribution)
    flags = np.zeros(graph.size, dtype=bool)
    flags[graph.source[remembers[graph.law]]] = True
    return flags


def still_under_way(chain: Chain) -> Indices:
    """The states whose stay began in an earlier phase, and has a memory in this one."""
    if chain.under_way is None:
        return np.empty(0, dtype=np.int32)
    possible = np.isin(chain.under_way.states, chain.initial.states[chain.initial.upper > 0])
    return chain.under_way.states[possible & has_memory(chain)[chain.under_way.states]]


def carry_over(chain: Chain) -> CarryOver:
    """Bounds on what becomes of the recoveries that are under way at the start.

    They hold whether those run on or start afresh, so they bound the difference between the two.
    """
    from toolchain.solvers.states.occupancy import occupancy

    plain, owner = _by_moments(chain)
    ends = _departures(chain, plain)
    occupied = occupancy(_starting(plain, ends.entering), ends.lateness, first_moments_only=chain.holding is not None)
    states = np.bincount(owner, occupied.probability + ends.staying)
    return CarryOver(np.minimum(states, ends.total), min(occupied.lost, ends.total), ends.total)


def under_way_at_end(chain: Chain) -> UnderWay:
    """What the next phase needs to know of each state that has a memory."""
    states = np.flatnonzero(has_memory(chain)).astype(np.int32)
    if chain.holding is not None or not len(states):  # Lee's data say nothing of how long a long stay is.
        return UnderWay.unknown(states)
    from toolchain.solvers.states.occupancy import occupancy

    plain, owner = _by_moments(chain)
    ends, initial = _departures(chain, plain), _initial(plain)
    initial[still_under_way(chain)] = 0
    occupied, moments = occupancy(_starting(plain, initial + ends.entering), ends.lateness), recoveries(plain)
    # A stay that may never end has been split in two, and its moments are those of one part.
    otherwise = np.where(np.bincount(owner)[states] > 1, 1, occupied.otherwise[states] + ends.staying[states])
    mean, second_moment = moments.holding_mean[states], moments.holding_second_moment[states]
    return UnderWay(states, occupied.entry_rate[states], np.minimum(otherwise, 1), mean, second_moment)


def _is_exponential(distribution: "Exponomial") -> bool:
    from toolchain.solvers.exponomial import UNIT, Exponomial

    return distribution == UNIT - Exponomial.decay(distribution.derivative().at_zero)


def _departures(chain: Chain, plain: Chain) -> _Departures:
    graph, laws, time, states = plain.graph, plain.laws, plain.time, still_under_way(chain)
    there, entry_rate, otherwise = np.zeros((3, graph.size))
    there[states] = _initial(plain)[states] * (1 + _MARGIN)
    moments = recoveries(plain)
    mean, second_moment = moments.holding_mean, moments.holding_second_moment
    if (earlier := chain.under_way) is not None:
        is_same = np.isclose(earlier.mean, mean[earlier.states], rtol=_SAME, atol=0) & (chain.holding is None)
        is_same &= np.isclose(earlier.second_moment, second_moment[earlier.states], rtol=_SAME, atol=0)
        entry_rate[earlier.states] = earlier.entry_rate * (1 + _MARGIN)
        otherwise[earlier.states] = np.where(is_same, earlier.otherwise * (1 + _MARGIN), 1)

    # Of each maximum, the first term is for a clock that runs on, and the second for one that starts afresh.
    with np.errstate(over="ignore"):
        remaining = np.maximum(entry_rate * second_moment / 2, there * mean) + otherwise * time
        remaining = np.minimum(remaining, there * time)
        source = graph.source
        wins = moments.probability * np.maximum(entry_rate[source] * moments.mean, there[source]) + otherwise[source]
        is_slow, rate = (laws.kind == Kind.SLOW)[graph.law], laws.rate[graph.law]
        taken = np.minimum(np.where(is_slow, rate * remaining[source], wins), there[source])
    staying = remaining / time if time > 0 else there
    entering = np.bincount(graph.dest, taken, graph.size).astype(np.float64)
    return _Departures(entering, staying, float(remaining.sum()), float(there.sum()))


def _by_moments(chain: Chain) -> tuple[Chain, Indices]:
    """The chain with a mean and a deviation for each recovery, and each of its states' index in the original."""
    if chain.laws.distributions:
        from toolchain.solvers.symbolic.expansion import for_bounds

        expansion = for_bounds(chain, [math.inf])
        return expansion.chain, expansion.owner
    return chain if chain.holding is None else _without_lee(chain), np.arange(chain.graph.size, dtype=np.int32)


def _without_lee(chain: Chain) -> Chain:
    """The chain without Lee's holding times.

    Each transition gets a law of its own, whose mean bounds that of the part of the stay within the mission.
    """
    graph, laws, holding = chain.graph, chain.laws, chain.holding
    assert holding is not None
    slow_rate = np.bincount(graph.source, laws.rate[graph.law], graph.size)[holding.states]
    beyond = holding.quantile + 1 / np.maximum(slow_rate, 1 / max(chain.time, 1e-100))
    stay = np.zeros(graph.size)
    stay[holding.states] = holding.probability * holding.mean + (1 + 1e-12 - holding.probability) * beyond
    is_lee = laws.kind[graph.law] == Kind.LEE
    kind = np.where(is_lee, Kind.GENERAL, Kind.SLOW).astype(np.uint8)
    own = Laws(kind, laws.rate[graph.law], stay[graph.source] * is_lee, 0.0 * is_lee, laws.probability[graph.law])
    return replace(chain, graph=replace(graph, law=np.arange(len(kind), dtype=np.int32)), laws=own, holding=None)


def _initial(chain: Chain) -> Reals:
    return np.bincount(chain.initial.states, chain.initial.upper, chain.graph.size).astype(np.float64)


def _starting(chain: Chain, upper: Reals) -> Chain:
    states = np.flatnonzero(upper).astype(np.int32)
    return replace(chain, initial=StateBounds(states, np.zeros(len(states)), upper[states]))
