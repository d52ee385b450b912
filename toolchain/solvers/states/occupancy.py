"""Upper bounds on being in each state that hold throughout a mission, and not only at its end."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from toolchain.solvers.chain import Chain, Flags, Reals
from toolchain.solvers.poisson import poisson, steepest_density
from toolchain.solvers.reachable import ReachableChain, ReachableStates
from toolchain.solvers.states.closure import MARGINS, Closure, Flow, UncertifiedError
from toolchain.solvers.states.plan import usual_cut
from toolchain.solvers.states.solve import SMALLEST
from toolchain.solvers.states.steps import uniformise
from toolchain.solvers.states.weights import Weights, exit_weights

_NEGLIGIBLE = 1e-40  # beside the initial probabilities
_DIVERGED = 1e100
_MARGIN = 1e-6  # covers the rounding of the sums here


@dataclass(frozen=True, eq=False)
class Occupancy:
    """For each state of a chain, upper bounds that hold at the end of the mission however late the start was."""

    probability: Reals
    entry_rate: Reals  # at any time, into a state with a recovery
    otherwise: Reals  # the part of `probability` that `entry_rate` does not account for
    lost: float  # could be in any state, and is a part of each one's `probability` and `otherwise`


class _EveryState(ReachableChain):
    """A reachable chain in which the states that never lead to an absorbing one are followed too."""

    @cached_property
    def can_end(self) -> Flags:
        return np.ones(self.size, dtype=bool)


def occupancy(chain: Chain, lateness: float, *, first_moments_only: bool = False) -> Occupancy:
    """Bounds on being in each state.

    `lateness` bounds the sum, over the initial probabilities, of each one times the mean time at which it starts.

    With `first_moments_only`, a recovery's deviation is unknown, and its mean is only an upper bound.
    """
    reachable = _EveryState(**vars(ReachableStates(chain).as_chain()))
    weights = exit_weights(reachable, first_moments_only=first_moments_only)
    is_fast = weights.is_general | (weights.total_rate > usual_cut(chain.time))
    for margin in MARGINS[:-1]:
        try:
            return _occupancy(reachable, weights, is_fast, Closure(reachable, weights, is_fast, margin), lateness)
        except UncertifiedError:
            continue
    return _occupancy(reachable, weights, is_fast, Closure(reachable, weights, is_fast, MARGINS[-1]), lateness)


def _occupancy(
    reachable: ReachableChain, weights: Weights, is_fast: Flags, closure: Closure, lateness: float
) -> Occupancy:
    time, live, size = reachable.chain.time, reachable.live, reachable.size
    rate, _, step = uniformise(reachable, weights, is_fast, time)
    steps = poisson(rate * time)
    in_time, density = steps.at_least * (1 + steps.error), steepest_density(steps, rate, time)
    high = reachable.initial()[1]
    initial = float(high.sum())
    probability, entry_rate, at_once = np.zeros((3, size))
    for k in range(len(in_time) - 1):
        flow, visits = Flow(np.zeros(size), high, np.zeros(size)), (np.zeros(size), np.zeros(size))
        closure.close(flow, visits)
        if k == 0:
            at_once = visits[1]
        else:
            entry_rate += visits[1] * density[k]
        probability[live:] += high[live:] * in_time[k]
        probability[:live] += high[:live] * (density[k + 1] / rate)
        resting = float(high[:live].sum())
        if not _NEGLIGIBLE * initial < resting * in_time[k + 1] < _DIVERGED:
            break
        high = step @ high
    lost = min(float(probability[-1] + resting * in_time[k + 1]), initial) * (1 + _MARGIN)

    # What has taken no slow step is in a fast state at the end only if its delay fills the mission.
    delay = lateness + float(at_once @ weights.longest_stay)
    otherwise = np.minimum(at_once, delay / max(time, 1e-300)) + lost
    probability += entry_rate * weights.longest_stay + otherwise + SMALLEST

    def by_state(values: Reals) -> Reals:
        whole = np.zeros(reachable.chain.graph.size)
        whole[reachable.states] = values[:-1] * (1 + _MARGIN)
        return whole

    return Occupancy(by_state(np.minimum(probability, initial)), by_state(entry_rate), by_state(otherwise), lost)
