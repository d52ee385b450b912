"""Ranks the parts of a chain with tests or DOWN states by how much a diagram needs them."""

import numpy as np

from toolchain.solvers.chain import Chain, Indices
from toolchain.solvers.service.likeliest import likeliest_states, step_costs

_CONDITIONS = 3  # the ways to so many are shown before anything else


def wanted_parts(chain: Chain, most: int) -> list[list[int]]:
    """The ways to the likeliest state of each likely condition, and then the `most` likeliest states one by one.

    The likeliest states alone would seldom include a failure.
    """
    graph, service = chain.graph, chain.service
    assert service is not None
    is_failed = np.zeros(graph.size, dtype=bool)
    for states in (graph.death_states, *service.down.values()):
        is_failed[states] = True
    usable = np.isfinite(step_costs(chain)) & (service.measure.goes_on | ~is_failed[graph.source])
    ranked = likeliest_states(chain, usable)
    rank = np.full(graph.size, len(ranked), dtype=np.int32)
    rank[ranked] = np.arange(len(ranked))
    # Each state but the start is entered from a likelier one, so these lead back to the start.
    before = np.full(graph.size, len(ranked), dtype=np.int32)
    np.minimum.at(before, graph.dest[usable], rank[graph.source[usable]])
    before = before[ranked]
    firsts = [rank[states].min(initial=len(ranked)) for states in service.down.values()]
    ends = np.union1d(rank[graph.death_states], np.array(firsts, dtype=np.int32))[:_CONDITIONS]
    ways = [_way_to(end, before, most) for end in ends[ends < len(ranked)].tolist()]
    return [*(ranked[way].tolist() for way in ways), *([state] for state in ranked[:most].tolist())]


def _way_to(end: int, before: Indices, most: int) -> list[int]:
    """The ranks of the states on a way from the start. One that is too long to draw is only the start."""
    way = [end]
    while way[-1] and len(way) < most:
        way.append(int(before[way[-1]]))
    return [0] if way[-1] else way[::-1]
