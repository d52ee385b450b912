"""Estimates where the probability that leaves a partly generated model goes. No bound rests on these figures."""

from dataclasses import replace

import numpy as np

from toolchain.solvers.chain import Chain, Graph, Indices, Reals
from toolchain.solvers.methods import by_states
from toolchain.solvers.solution import Problem

_EARLIER = 0.9


def arrivals(chain: Chain, transitions: Indices, targets: Indices, count: int) -> tuple[Reals, Reals]:
    """For each of `count` states that were not generated, the probability of reaching it, and its order.

    These `transitions` lead to these `targets`. The order is the power of the time by which the probability grows,
    which is about the number of slow events on the way.
    """
    graph = chain.graph
    dest, size = graph.dest.copy(), graph.size + count
    dest[transitions] = graph.size + targets
    frontier = np.arange(graph.size, size, dtype=np.int32)
    apart = replace(chain, graph=Graph(np.arange(size), graph.source, dest, graph.law, frontier), clocks_run_on=False)
    problems = [Problem(replace(apart, time=share * chain.time)) for share in (_EARLIER, 1)]
    earlier, reached = (np.maximum(each.prunes.upper, 1e-300) for each in by_states(problems, persistent=False))
    return reached, np.maximum(np.log(earlier / reached) / np.log(_EARLIER), 0)
