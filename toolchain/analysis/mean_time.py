"""The mean time to failure."""

from dataclasses import dataclass

import numpy as np

from toolchain.solvers.chain import Chain, Reals
from toolchain.solvers.reachable import ReachableChain, ReachableStates
from toolchain.solvers.recoveries import recoveries
from toolchain.solvers.states.closure import MARGINS, Closure, Flow, UncertifiedError
from toolchain.solvers.states.weights import Weights, exit_weights

_MAX_DENSE = 1000
_MAX_TRANSITIONS = 20_000_000
_CLOSE = 1e-3


@dataclass(frozen=True)
class MeanTime:
    """A mean time to failure, or the reason that there is none."""

    value: float | None = None
    reason: str | None = None
    at_least: float | None = None


def mean_time_to_failure(chain: Chain) -> MeanTime:
    if len(chain.graph.source) > _MAX_TRANSITIONS:
        return MeanTime(reason=f"it is not computed for models of over {_MAX_TRANSITIONS:,} transitions")
    if chain.laws.distributions:
        from toolchain.solvers.symbolic.expansion import for_bounds

        chain = for_bounds(chain, [chain.time]).chain
    reachable = ReachableStates(chain).as_chain()
    if not reachable.can_end.all():
        state = chain.graph.numbers[reachable.states[np.argmin(reachable.can_end)]]
        return MeanTime(reason=f"it is infinite: the system can reach state {state}, from which it never fails")
    weights = exit_weights(reachable)
    least, most = (
        _by_elimination(reachable, weights) if reachable.live <= _MAX_DENSE else _by_closure(reachable, weights)
    )
    if reachable.is_prune.any():
        return MeanTime(reason="the model does not say how long the system lives after a prune state", at_least=least)
    if not most <= least * (1 + _CLOSE):
        return MeanTime(reason="the model and double precision do not determine it closely", at_least=least)
    return MeanTime((least + most) / 2)


def _by_elimination(reachable: ReachableChain, weights: Weights) -> tuple[float, float]:
    """Removes one state at a time, never subtracting (Grassmann, Taksar and Heyman), so that rare exits survive."""
    live = reachable.live
    exits = np.zeros((live, live + 1))
    np.add.at(exits, (reachable.source, np.minimum(reachable.dest, live)), (weights.low + weights.high) / 2)
    stay, mean = (weights.shortest_stay + weights.longest_stay)[:live] / 2, np.zeros(live + 1)
    with np.errstate(all="ignore"):
        for state in range(live):
            later = slice(state + 1, None)
            leaving = exits[state, later].sum()
            exits[state] /= leaving
            stay[state] /= leaving
            entering = state + 1 + np.flatnonzero(exits[later, state])
            stay[entering] += exits[entering, state] * stay[state]
            exits[entering, later] += np.outer(exits[entering, state], exits[state, later])
        for state in reversed(range(live)):
            mean[state] = stay[state] + exits[state, state + 1 :] @ mean[state + 1 :]
    if not np.isfinite(mean).all():
        return 0.0, np.inf
    # Two moments leave the chance of a fault during a recovery open by this much.
    doubt = float(np.max(weights.longest_stay / np.maximum(weights.shortest_stay, 1e-300), initial=1))
    # What recoveries with a probability near 1 leave to the FAST exits has few digits.
    doubt *= 1 + float(recoveries(reachable.chain).uncertainty[reachable.states].max(initial=0))
    low, high = reachable.initial()
    return float(low[:live] @ mean[:live]) / doubt, float(high[:live] @ mean[:live]) * doubt


def _by_closure(reachable: ReachableChain, weights: Weights) -> tuple[float, float]:
    """Finds the mean time by treating every state as fast, so that one closure counts the visits to each."""
    is_live = np.arange(reachable.size) < reachable.live
    for margin in MARGINS:
        flow = Flow(*reachable.initial(), np.zeros(reachable.size))
        visits: tuple[Reals, Reals] = np.zeros(reachable.size), np.zeros(reachable.size)
        try:
            Closure(reachable, weights, is_live, margin).close(flow, visits)
        except UncertifiedError:
            continue
        break
    finished = flow.high[reachable.lost] <= 1e-9
    return float(visits[0] @ weights.shortest_stay), float(visits[1] @ weights.longest_stay) if finished else np.inf
