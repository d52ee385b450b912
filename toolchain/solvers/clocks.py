"""Finds recoveries that keep their elapsed time (age memory) across a slow transition."""

from dataclasses import dataclass

import numpy as np

from toolchain.solvers.chain import Chain, Flags, Kind, Reals

_SAME = 1e-9


@dataclass(frozen=True, eq=False)
class Interruptions:
    """The slow transitions during a recovery that lead to a state with a recovery of the same mean and deviation."""

    transitions: Flags
    mean: Reals  # of each state's recovery
    deviation: Reals
    unbounded: int | None  # a state whose interruption is of a kind that has no bound


def interruptions(chain: Chain) -> Interruptions | None:
    """The chain's interruptions, or None if its clocks restart by definition or none is ever interrupted."""
    graph, laws = chain.graph, chain.laws
    if not chain.clocks_run_on or not (laws.kind > Kind.FAST).any():
        return None
    source, dest, law = graph.source, graph.dest, graph.law
    is_timed = ((laws.kind == Kind.GENERAL) & (laws.probability > 0) & (laws.mean > 0))[law]
    is_other = (laws.kind > Kind.GENERAL)[law]
    has_clock = np.zeros(graph.size, dtype=bool)
    has_clock[source[is_timed | is_other]] = True
    between = ((laws.kind <= Kind.FAST) & (laws.rate > 0))[law] & has_clock[source] & has_clock[dest]
    if not between.any():
        return None

    mean, deviation = np.zeros((2, graph.size))
    mean[source[is_timed]], deviation[source[is_timed]] = laws.mean[law[is_timed]], laws.deviation[law[is_timed]]
    differs = (laws.mean[law] != mean[source]) | (laws.deviation[law] != deviation[source])
    races = ((laws.kind == Kind.FAST) & (laws.rate > 0))[law]
    is_general = ((laws.kind == Kind.GENERAL) & (laws.probability > 0))[law]
    has_several = np.zeros(graph.size, dtype=bool)
    has_several[source[is_other | races | (is_general & differs)]] = True

    same, near = between.copy(), between.copy()
    for moment in (mean, deviation):
        same &= moment[source] == moment[dest]
        near &= np.isclose(moment[source], moment[dest], rtol=_SAME, atol=0)
    doubtful = (between & (has_several[source] | has_several[dest])) | (near & ~same)
    if doubtful.any():
        return Interruptions(same, mean, deviation, int(source[doubtful.argmax()]))
    return Interruptions(same, mean, deviation, None) if same.any() else None
