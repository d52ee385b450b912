"""The likeliest paths from the start to a death state."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from toolchain.results.explanation import FailurePath, State, Step
from toolchain.results.swept_model import ParametricModel
from toolchain.solvers.chain import Chain, Kind, Reals
from toolchain.solvers.exact import squaring
from toolchain.solvers.reachable import ReachableChain, ReachableStates
from toolchain.solvers.states.weights import Weights, exit_weights

_MAX_STATES = 300_000  # those nearest to the start
_MAX_EXTENSIONS = 20_000
_MAX_CANDIDATES = 300
_LONGEST = 200


@dataclass(frozen=True)
class ChainPath:
    """One path that enters no state twice. Its probability is exact in a Markov model, and an estimate otherwise."""

    start: int
    transitions: tuple[int, ...]
    probability: float


def likeliest_paths(chain: Chain, wanted: int) -> list[ChainPath]:
    if not chain.laws.distributions:
        return _likeliest(chain, wanted)
    from toolchain.solvers.symbolic.expansion import for_bounds

    # Ways that differ only in the stages of a distribution are one.
    expansion = for_bounds(chain, [chain.time])
    sums: dict[tuple[int, tuple[int, ...]], float] = {}
    for chain_path in _likeliest(expansion.chain, _MAX_CANDIDATES):
        key = (
            chain_path.start,
            tuple(int(expansion.origin[t]) for t in chain_path.transitions if not expansion.is_inner[t]),
        )
        sums[key] = sums.get(key, 0) + chain_path.probability
    return sorted(
        (ChainPath(*key, total) for key, total in sums.items()), key=lambda chain_path: -chain_path.probability
    )[:wanted]


def failure_path(model: ParametricModel, point: int, path: ChainPath, total: float) -> FailurePath:
    """A path in the model's own words. `total` is the probability of which it has a share."""
    chain = model.problems[point].chain

    def state(index: int, comment: str) -> State:
        states = np.array([index], dtype=np.int32)
        [number], [label] = model.numbers(point, states), model.labels(point, states)
        return State(number, model.state_values(comment), label)

    steps = []
    for transition in path.transitions:
        law = chain.graph.law[transition]
        kind = Kind(chain.laws.kind[law])
        rate = float(chain.laws.rate[law]) if kind <= Kind.FAST else None
        reached = state(int(chain.graph.dest[transition]), model.comments(point, transition)[1])
        steps.append(Step(" ".join(model.law_texts[law].split()), kind.name.lower(), rate, reached))
    start = state(path.start, model.comments(point, path.transitions[0])[0] if steps else "")
    return FailurePath(start, tuple(steps), path.probability, min(path.probability / total, 1.0))


def _likeliest(chain: Chain, wanted: int) -> list[ChainPath]:
    reachable = ReachableStates(chain).as_chain(_MAX_STATES)
    weights = exit_weights(reachable)
    initial = np.add(*reachable.initial()) / 2
    chain_paths: list[ChainPath] = []
    for tried, (bound, start, edges) in enumerate(_candidates(reachable, weights, initial)):
        if tried == _MAX_CANDIDATES or (len(chain_paths) == wanted and bound <= chain_paths[-1].probability):
            break
        probability = float(initial[start]) * _probability(reachable, weights, edges)
        if probability > 0:
            chain_paths.append(
                ChainPath(int(reachable.states[start]), tuple(reachable.transitions[edges].tolist()), probability)
            )
            # Rounded, so that equal paths stay in the order in which they were written.
            chain_paths = sorted(
                chain_paths, key=lambda chain_path: (-float(f"{chain_path.probability:.9e}"), chain_path.transitions)
            )[:wanted]
    return chain_paths


def _candidates(reachable: ReachableChain, weights: Weights, initial: Reals) -> Iterator[tuple[float, int, list[int]]]:
    """Paths in the order of an upper bound on their probability, by an A* search."""
    with np.errstate(divide="ignore", over="ignore"):
        left_in_time = -np.expm1(-max(reachable.chain.time, 1e-300) / weights.shortest_stay)
        cost = -np.log(np.minimum(weights.high * np.where(weights.is_general, 1, left_in_time)[reachable.source], 1))
    remaining = _cheapest_ends(reachable, cost)
    by_source = np.argsort(reachable.source, kind="stable")
    first = np.searchsorted(reachable.source[by_source], np.arange(reachable.size + 1))

    order = count()
    queue: list[tuple[float, int, int, float, tuple[int, ...], tuple[int, ...]]] = []

    def offer(spent: float, states: tuple[int, ...], edges: tuple[int, ...]) -> None:
        # Among equals the longest comes first, or a symmetric model would be searched breadth first.
        if math.isfinite(total := spent + remaining[states[-1]]) and len(edges) <= _LONGEST:
            heapq.heappush(queue, (round(total, 6), -len(edges), next(order), spent, states, edges))

    for start in np.argsort(-initial, kind="stable")[:_MAX_CANDIDATES].tolist():
        if initial[start] > 0:
            offer(-math.log(initial[start]), (start,), ())
    for _ in range(_MAX_EXTENSIONS):
        if not queue:
            return
        *_, spent, states, edges = heapq.heappop(queue)
        if states[-1] >= reachable.live:
            yield math.exp(-spent), states[0], list(edges)
        for edge in by_source[first[states[-1]] : first[states[-1] + 1]].tolist():
            if (dest := int(reachable.dest[edge])) not in states:
                offer(spent + cost[edge], (*states, dest), (*edges, edge))


def _cheapest_ends(reachable: ReachableChain, cost: Reals) -> Reals:
    deaths = reachable.live + np.flatnonzero(~reachable.is_prune)
    if not len(deaths):
        return np.full(reachable.size, np.inf)
    # Built row by row, so that parallel transitions stay apart. A cost of 0 would be no edge.
    usable = np.flatnonzero(np.isfinite(cost))
    usable = usable[np.argsort(reachable.dest[usable], kind="stable")]
    ends = np.searchsorted(reachable.dest[usable], np.arange(reachable.size + 1)).astype(np.int32)
    backward = csr_array(
        (cost[usable] + 1e-300, reachable.source[usable], ends), shape=(reachable.size, reachable.size)
    )
    cheapest: Reals = dijkstra(backward, indices=deaths, min_only=True)
    return cheapest


def _probability(reachable: ReachableChain, weights: Weights, edges: list[int]) -> float:
    """The probability that these transitions are taken, and that the stays before them end within the mission."""
    taken = float(np.prod(np.minimum((weights.low[edges] + weights.high[edges]) / 2, 1)))
    stays = weights.longest_stay[reachable.source[edges]]
    rates = 1 / stays[stays > 1e-20 * reachable.chain.time]
    if not len(rates):
        return taken
    size, fastest = len(rates), 1.05 * rates.max()
    step = (
        np.eye(size, size + 1) * (1 - rates / fastest)[:, None] + np.eye(size, size + 1, 1) * (rates / fastest)[:, None]
    )
    end = squaring.advance(step, size, fastest * reachable.chain.time, np.eye(1, size + 1))
    return taken * float(end[0, -1])
