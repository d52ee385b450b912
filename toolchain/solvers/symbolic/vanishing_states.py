"""Eliminates vanishing states, which are left as soon as they are entered."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from toolchain.solvers.chain import Chain, Indices, Kind, Laws, StateBounds, TooCostlyError
from toolchain.solvers.error_bounds import ROUNDING

_MAX_ROUTES = 10_000_000


@dataclass(frozen=True, eq=False)
class Bypassed:
    chain: Chain
    origin: Indices  # each transition's index in the chain as it was
    error: float  # relative, that this adds to each rate and initial probability


def bypassed(chain: Chain, instants: Indices) -> Bypassed:
    """The chain in which whatever enters one of `instants` goes straight to where it would come to rest."""
    graph, laws = chain.graph, chain.laws
    row = np.full(graph.size, -1)
    row[instants] = np.arange(len(instants))
    leaves, enters = row[graph.source] >= 0, row[graph.dest] >= 0
    branches = np.flatnonzero(leaves & (laws.kind[graph.law] == Kind.GENERAL)).astype(np.int32)
    landing, rounds = _landings(chain, branches, row, instants)

    kept, turned = np.flatnonzero(~leaves & ~enters), np.flatnonzero(~leaves & enters)
    split = landing[row[graph.dest[turned]]].tocoo()
    parents = turned[split.row]
    # Each keeps an exit of rate 0, so that it does not count as a death state.
    idle = branches[np.unique(graph.source[branches], return_index=True)[1]]
    origin = np.concatenate([kept, parents, idle]).astype(np.int32)
    rows, shares = graph.law[origin[len(kept) :]], np.append(split.data, np.zeros(len(idle)))
    new_laws = Laws(
        np.concatenate([laws.kind, laws.kind[graph.law[parents]], np.zeros(len(idle), dtype=np.uint8)]),
        np.append(laws.rate, laws.rate[rows] * shares),
        np.append(laws.mean, laws.mean[rows]),
        np.append(laws.deviation, laws.deviation[rows]),
        np.append(laws.probability, laws.probability[rows] * shares),
    )
    dest = np.concatenate([graph.dest[kept], split.col, graph.source[idle]]).astype(np.int32)
    law = np.append(graph.law[kept], len(laws.kind) + np.arange(len(rows))).astype(np.int32)
    new_graph = replace(graph, source=graph.source[origin], dest=dest, law=law)

    start = chain.initial
    moved = row[start.states] >= 0
    spread = landing[row[start.states[moved]]].tocoo()
    initial = StateBounds(
        np.append(start.states[~moved], spread.col).astype(np.int32),
        *(np.append(side[~moved], side[moved][spread.row] * spread.data) for side in (start.lower, start.upper)),
    )
    error = (rounds * (np.bincount(graph.source[branches]).max() + 2) + 1) * ROUNDING
    return Bypassed(replace(chain, graph=new_graph, laws=new_laws, initial=initial), origin, error)


def _landings(chain: Chain, branches: Indices, row: Indices, instants: Indices) -> tuple[csr_array, int]:
    """From each instant, the probability of coming to rest in each state; and the terms of the series for that."""
    graph = chain.graph
    places = (row[graph.source[branches]], graph.dest[branches])
    step = csr_array((chain.laws.probability[graph.law[branches]], places), shape=(len(instants), graph.size))
    onward, term = step[:, instants], step.copy()
    term.data[row[term.indices] >= 0] = 0
    term.eliminate_zeros()
    total, rounds = term, 1
    # Only a jump leads from one instant to another, and jumps are so small that the terms soon underflow.
    while (term := onward @ term).nnz:
        term.eliminate_zeros()
        total, rounds = total + term, rounds + 1
        if total.nnz > _MAX_ROUTES:
            raise TooCostlyError(f"the jumps of this model's distributions at time 0 form over {_MAX_ROUTES:,} routes")
    return total, rounds
