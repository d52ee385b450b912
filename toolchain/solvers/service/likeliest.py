"""Ranks the states of a chain with a service by the likeliest path to each. No bound rests on the order."""

import numpy as np

from toolchain.solvers.chain import Chain, Flags, Indices, Kind, Reals
from toolchain.solvers.reachable import matrices


def step_costs(chain: Chain) -> Reals:
    """Minus the logarithm of the chance that each transition is taken, within the mission, from its state."""
    graph, laws, service = chain.graph, chain.laws, chain.service
    assert service is not None
    rate = np.where(graph.source == graph.dest, 0, laws.rate[graph.law])
    # A state that waits for a test mostly gets one before anything else befalls it.
    waits = np.full(graph.size, chain.time)
    tests = np.flatnonzero((laws.kind == Kind.TEST)[graph.law])
    for test, (_, interval) in enumerate(service.schedules):
        tested = graph.source[tests[service.test[graph.law[tests]] == test]]
        waits[tested] = np.minimum(waits[tested], interval / 2)
    leaving = np.bincount(graph.source, rate, graph.size) + 1 / np.maximum(waits, 1e-100)
    is_timed = (laws.kind <= Kind.FAST)[graph.law]
    chance = np.where(is_timed, rate / np.maximum(leaving[graph.source], 1e-300), laws.probability[graph.law])
    with np.errstate(divide="ignore"):
        return np.asarray(1e-9 - np.log(np.minimum(np.where(rate > 0, np.maximum(chance, 1e-300), chance), 1)))


def distances(chain: Chain, usable: Flags | None = None) -> Reals:
    """The cost of the likeliest path to each state, by the `usable` transitions if those are given."""
    from scipy.sparse.csgraph import dijkstra

    graph, cost = chain.graph, step_costs(chain)
    kept = np.isfinite(cost) if usable is None else np.isfinite(cost) & usable
    [edges] = matrices(graph.source[kept], graph.dest[kept], (graph.size, graph.size), [cost[kept]])
    return np.asarray(dijkstra(edges, indices=chain.initial.states, min_only=True))


def likeliest_states(chain: Chain, usable: Flags | None = None) -> Indices:
    """All the states that can be reached, the likeliest first."""
    distance = distances(chain, usable)
    return np.argsort(distance, kind="stable")[: np.isfinite(distance).sum()].astype(np.int32)
