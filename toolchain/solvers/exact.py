"""`--method exact`: the probabilities of a Markov chain, by methods that never subtract."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from toolchain.core import progress
from toolchain.solvers import squaring
from toolchain.solvers.chain import Chain, Reals, TooCostlyError
from toolchain.solvers.markov import as_markov, markov_remarks
from toolchain.solvers.network import Network, Reach
from toolchain.solvers.poisson import poisson
from toolchain.solvers.solution import Remark, Solution
from toolchain.solvers.states.weights import total_rates
from toolchain.solvers.widening import widened

MOST_SECONDS = 120.0
"""The limit on the cost, by an estimate that is the same on every machine."""

_MOST_STEPS = 300_000  # each can add 1e-16 to the relative error
_MOST_DENSE = 3e7  # entries of the matrix that is squared
_NEGLIGIBLE = 1e-13


def solve_exact(
    chain: Chain, times: Sequence[float], *, operational: bool = False, most_seconds: float = MOST_SECONDS
) -> list[Solution]:
    """The probabilities at each of the times, or at once a `TooCostlyError`."""
    remarks = markov_remarks(chain)
    network = Reach(as_markov(chain)).network()
    rate, step = _uniformise(network)
    means = [rate * time for time in times]
    by_steps, by_squaring = _stepping_seconds(step, means), _squaring_seconds(step, means)
    if min(by_steps, by_squaring) > most_seconds:
        raise TooCostlyError(
            f"this model is too large and too stiff for --method exact: it has {network.live:,} live states, "
            f"and its largest rate × time is {max(means):.3g}",
            hint="--method states gives bounds at any size",
        )
    low, high = network.initial()
    start = np.array([low] if np.array_equal(low, high) else [low, high])
    if by_steps <= by_squaring:
        ends = _by_steps(step, means, start, first=0 if operational else network.live)
    else:
        ends = [squaring.advance(step, network.live, mean, start) for mean in means]
    return [widened(_solution(network, end, operational, remarks), 5e-13) for end in ends]


def _uniformise(network: Network) -> tuple[float, csr_array]:
    rate = np.where(network.source == network.dest, 0.0, network.chain.laws.rate[network.law])
    total = total_rates(network, rate)[: network.live]
    # The surplus keeps the one subtraction, for the diagonal, from cancelling.
    largest = 1.05 * float(total.max(initial=1e-300))
    live = np.arange(network.live, dtype=np.int32)
    places = (np.concatenate([network.source, live]), np.concatenate([network.dest, live]))
    values = np.concatenate([rate, largest - total]) / largest
    return largest, csr_array((values, places), shape=(network.live, network.size))


def _stepping_seconds(step: csr_array, means: Sequence[float]) -> float:
    steps = max(means) + 8 * math.sqrt(max(means)) + 20
    return steps * (2e-9 * step.nnz + 1e-5 * (1 + len(means))) if steps <= _MOST_STEPS else math.inf


def _squaring_seconds(step: csr_array, means: Sequence[float]) -> float:
    live, size = step.shape
    if live * size > _MOST_DENSE or max(means) > 1e100:
        return math.inf
    return sum(squaring.seconds(mean, live, size) for mean in means)


def _by_steps(step: csr_array, means: Sequence[float], start: Reals, first: int) -> list[Reals]:
    """Uniformisation, in one pass for all the times. Only the states from `first` on are summed."""
    live, forward = step.shape[0], step.T
    tables = [poisson(mean) for mean in means]
    ends = [np.zeros_like(start.T) for _ in means]
    pending, vector, count = list(range(len(means))), start.T.copy(), 0
    while pending:
        if count % 16 == 0:
            progress.report(f"solving exactly: step {count:,} of about {int(max(means)) + 20:,}")
        for index in list(pending):
            table, end = tables[index], ends[index]
            # `vector` holds what is in each live state, and what has just arrived in each absorbing one.
            end[live:] += table.at_least[count] * vector[live:]
            if first == 0:
                end[:live] += table.exactly[count] * vector[:live]
            rest = table.at_least[count + 1]
            if rest <= _NEGLIGIBLE and rest <= _NEGLIGIBLE * end[first:-1].min(initial=1):
                pending.remove(index)
        vector = forward @ vector[:live]
        count += 1
    return [end.T for end in ends]


def _solution(network: Network, end: Reals, operational: bool, remarks: tuple[Remark, ...]) -> Solution:
    graph, is_prune = network.chain.graph, network.is_prune
    low, high = np.minimum(end[0, :-1], 1), np.minimum(end[-1, :-1], 1)
    upper = min(float(high[network.live :].sum()), 1.0)
    others = np.flatnonzero(~graph.absorbing).astype(np.int32)
    return Solution(
        "exact",
        lower=min(float(low[network.live :][~is_prune].sum()), upper),
        upper=upper,
        pruned=min(float(high[network.live :][is_prune].sum()), upper),
        deaths=network.bounds_of(graph.death_states, low, high, first=0),
        prunes=network.bounds_of(graph.prune_states, low, high, first=0),
        operational=network.bounds_of(others, low, high, first=0) if operational else None,
        is_estimate=bool(remarks),
        remarks=remarks,
    )
