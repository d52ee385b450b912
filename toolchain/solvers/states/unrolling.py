"""Copies of the states of an interrupted recovery, one for each number of slow events since it began.

docs/clocks.md derives their weights, which hold whether an event restarts the recovery's clock or not.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from toolchain.solvers.chain import Chain, Graph, Indices, Kind, Laws, Reals, StateBounds
from toolchain.solvers.clocks import Interruptions
from toolchain.solvers.solution import Solution
from toolchain.solvers.states.weights import GivenWeights, phi, stretch

_MARGIN = 1e-10  # covers the rounding of each formula here, and of the numbers in it
_NEGLIGIBLE = 1e-30  # beside the probability of one event
_MIN_LEVELS, _MAX_LEVELS = 2, 200
_CHEAP_TRANSITIONS = 300_000
_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class Unrolled:
    """A chain whose first states are the original's. Its last is a prune state, for more events than it has levels."""

    chain: Chain
    weights: GivenWeights
    origin: Indices  # each transition's index in the original

    def folded(self, solution: Solution) -> Solution:
        """The solution for the original, in which any state that can be reached may get what that last state has."""
        deaths, prunes = solution.deaths, solution.prunes
        beyond = float(prunes.upper[-1])

        def raised(bounds: StateBounds) -> StateBounds:
            return replace(bounds, upper=np.where(bounds.upper > 0, np.minimum(bounds.upper + beyond, 1), 0))

        others = StateBounds(prunes.states[:-1], prunes.lower[:-1], prunes.upper[:-1])
        return replace(solution, deaths=raised(deaths), prunes=raised(others))


def unrolled(chain: Chain, interrupted: Interruptions, time: float) -> Unrolled:
    """The chain with its interrupted recoveries unrolled. Its weights hold for missions up to `time`."""
    graph, laws = chain.graph, chain.laws
    starts = np.unique(graph.source[interrupted.transitions])
    members = np.union1d(starts, graph.dest[interrupted.transitions])
    position = np.full(graph.size, -1)
    position[members] = np.arange(len(members))
    exits = np.flatnonzero(position[graph.source] >= 0)

    # Each member's exits, and then a loop that brings its slow rate up to the highest among those of its recovery.
    member = np.concatenate([position[graph.source[exits]], np.arange(len(members))])
    dest = np.concatenate([graph.dest[exits], members])
    law = np.concatenate([graph.law[exits], np.full(len(members), len(laws.kind))])
    origin = np.concatenate([exits, exits[np.unique(member[: len(exits)], return_index=True)[1]]])
    goes_on = np.concatenate([interrupted.transitions[exits], np.ones(len(members), dtype=bool)])
    is_recovery = np.append(laws.kind, Kind.SLOW)[law] == Kind.GENERAL
    moments, recovery = np.unique(
        np.column_stack([interrupted.mean[members], interrupted.deviation[members]]), axis=0, return_inverse=True
    )
    recovery = recovery.ravel()
    rate = laws.rate[graph.law[exits]]
    total = np.bincount(member[: len(exits)], rate, len(members))
    highest = np.zeros(len(moments))
    np.maximum.at(highest, recovery, total * (1 + _MARGIN))
    share = np.concatenate([rate, highest[recovery] - total]) / highest[recovery[member]]
    slack = np.concatenate([np.zeros(len(exits)), np.full(len(members), _MARGIN)])
    share = np.where(is_recovery, np.append(laws.probability, 0)[law], share)

    affordable = max(_CHEAP_TRANSITIONS, len(graph.source)) // len(member)
    table = _level_weights(highest, moments[:, 0], moments[:, 1], time, min(max(affordable, _MIN_LEVELS), _MAX_LEVELS))
    levels = table.shape[1] - 1
    beyond = graph.size + levels * len(members)

    # A member that is never interrupted itself keeps its own exits at level 0.
    is_start = np.isin(members, starts)
    first = np.flatnonzero(is_start[member])
    row = np.concatenate([first, np.tile(np.arange(len(member)), levels)])
    level = np.concatenate([np.zeros(len(first), dtype=np.intp), np.repeat(np.arange(1, levels + 1), len(member))])
    sources = np.where(level == 0, members[member[row]], graph.size + (level - 1) * len(members) + member[row])
    deeper = np.minimum(graph.size + level * len(members) + position[dest[row]], beyond)
    low, high, delay = table[:, level, is_recovery[row].astype(np.intp), recovery[member[row]]]
    least, most = np.maximum(share - slack, 0)[row] * (1 - _MARGIN), (share + slack)[row] * (1 + _MARGIN)

    kept = np.flatnonzero(~np.isin(graph.source, starts))
    longer = Graph(
        np.concatenate([graph.numbers, np.tile(graph.numbers[members], levels), graph.numbers[members[:1]]]),
        _joined(graph.source[kept], sources),
        _joined(graph.dest[kept], np.where(goes_on[row], deeper, dest[row])),
        _joined(graph.law[kept], law[row]),
        _joined(graph.prune_states, np.array([beyond])),
    )
    return Unrolled(
        replace(chain, graph=longer, laws=_with_loop(laws), clocks_run_on=False),
        GivenWeights(len(kept), low * least, high * most, delay * most),
        _joined(kept, origin[row]),
    )


def _level_weights(rate: Reals, mean: Reals, deviation: Reals, time: float, max_levels: int) -> Reals:
    """The low, high and time weights of a share of 1: by level, then for an event and for the end, then by recovery."""
    second = mean**2 + deviation**2
    expected, stretched = rate * mean, rate * stretch(mean, second)
    at_least = _at_least(expected, stretched, rate * time, max_levels)
    some = expected * phi(stretched)  # a lower bound on the probability of any event

    table = np.zeros((3, len(at_least) - 1, 2, len(rate)))
    low, high, delay = table
    high[:, 0], high[:, 1] = at_least[1:] / at_least[:-1], 1
    low[0], high[0, 1], delay[0] = (some, np.exp(-expected)), 1 + _MARGIN - some, (rate * second / 2, mean)
    low[1, 1] = np.minimum(np.exp(-stretched) / phi(stretched), np.exp(-expected))
    delay[1, 1] = np.maximum(rate * second / 2 / at_least[1], mean)
    return table


def _at_least(expected: Reals, stretched: Reals, in_mission: Reals, max_levels: int) -> Reals:
    """Row k bounds the probability of k events before a recovery ends, whichever of them restart its clock."""
    with np.errstate(over="ignore"):
        pairs = expected * stretched  # the mean of N(N - 1), for N events
        running = [np.ones_like(expected), np.maximum(-np.expm1(-expected), _TINY)]
        either, within_mission = running.copy(), np.full_like(expected, 1 / 2)
        for k in range(2, max_levels + 2):
            running.append(np.clip(pairs * np.minimum(1 / (k * (k - 1)), within_mission), _TINY, running[-1]))
            either.append((np.array(running[1:]) * np.array(either[::-1])).max(axis=0))
            within_mission = within_mission * in_mission / (k + 1)
            if k > _MIN_LEVELS and (either[-1] <= _NEGLIGIBLE * either[1]).all():
                break
    return np.array(either)


def _with_loop(laws: Laws) -> Laws:
    """The laws with one more slow rate. It only has to be above 0, since its transitions' weights are given."""
    kind = np.append(laws.kind, np.uint8(Kind.SLOW))
    mean, deviation, probability = (np.append(column, 0) for column in (laws.mean, laws.deviation, laws.probability))
    return Laws(kind, np.append(laws.rate, _TINY), mean, deviation, probability)


def _joined(*parts: NDArray[np.integer]) -> Indices:
    return np.concatenate(parts).astype(np.int32)
