"""One pass of the method by states: uniformised steps, each closed through the fast states."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from toolchain.core import progress
from toolchain.solvers.chain import Flags, Reals
from toolchain.solvers.poisson import poisson, steepest_density
from toolchain.solvers.reachable import Network
from toolchain.solvers.recoveries import EPSILON
from toolchain.solvers.states.closure import MARGINS, Closure, Flow, UncertifiedError
from toolchain.solvers.states.weights import Weights

_NEGLIGIBLE = 1e-12  # beside the total
_NEGLIGIBLE_EACH = 1e-8  # beside each absorbing state, which is sought only while it is cheap
_CHEAP_WORK = 1e7  # steps times transitions
_RUNAWAY = 1e200


@dataclass(frozen=True, eq=False)
class Absorbed:
    """Bounds on being in each absorbing state of a network by some time."""

    lower: Reals
    upper: Reals
    lost: float  # could be in any of them, and is in none of these bounds
    has_endless_cycle: bool


def absorb(network: Network, weights: Weights, is_fast: Flags, times: Sequence[float]) -> list[Absorbed]:
    for margin in MARGINS[:-1]:
        try:
            return _absorb(network, weights, is_fast, times, margin)
        except UncertifiedError:
            continue
    return _absorb(network, weights, is_fast, times, MARGINS[-1])


def _absorb(
    network: Network, weights: Weights, is_fast: Flags, times: Sequence[float], margin: float | None
) -> list[Absorbed]:
    closure = Closure(network, weights, is_fast, margin)
    rate, step_low, step_high = uniformise(network, weights, is_fast)
    low, high = network.initial()
    flow = Flow(low * network.can_end, high * network.can_end, np.zeros(network.size))
    tallies = pending = [_Tally(network, rate, time) for time in times]
    step = 0
    while pending:
        progress.report(f"solving by states: step {step:,} of about {int(rate * max(times)) + 20:,}")
        closure.close(flow)
        resting = float(flow.high[: network.live].sum())
        runaway = not resting + flow.delay.sum() < _RUNAWAY
        pending = [tally for tally in pending if tally.add(step, flow, resting, last=runaway)]
        flow = Flow(step_low @ flow.low, step_high @ flow.high, step_high @ flow.delay)
        step += 1
    return [tally.result(closure.has_endless_cycle) for tally in tallies]


def uniformise(network: Network, weights: Weights, is_fast: Flags) -> tuple[float, csr_array, csr_array]:
    """Λ, and one step of the slow states by low and by high weights. Absorbing states lose what they held."""
    slow = np.flatnonzero((network.can_end & ~is_fast)[: network.live])
    total, rounding = weights.total_rate[slow], weights.rounding[slow]
    rate = float((total * (1 + rounding)).max(initial=1e-300))
    edges = ~is_fast[network.source] & network.can_end[network.dest]
    source = network.source[edges]
    places = (np.concatenate([network.dest[edges], slow]), np.concatenate([source, slow]))
    moves = weights.total_rate[source] / rate
    # The subtraction's error is absolute.
    stays, error = 1 - total / rate, rounding + np.bincount(places[0], minlength=network.size)[slow] * EPSILON

    def matrix(exits: Reals, stay: Reals) -> csr_array:
        return csr_array((np.concatenate([exits[edges] * moves, stay]), places), shape=(network.size, network.size))

    return rate, matrix(weights.low, np.maximum(stays - error, 0)), matrix(weights.high, stays + error)


class _Tally:
    """Sums the arrivals for one mission time."""

    def __init__(self, network: Network, rate: float, time: float) -> None:
        self._network = network
        steps = poisson(rate * time)
        self._in_time, self._error = steps.at_least, steps.error
        self._density = steepest_density(steps, rate, time)
        self._lower, self._upper = np.zeros(network.size - network.live), np.zeros(network.size - network.live)

    def add(self, step: int, flow: Flow, resting: float, *, last: bool) -> bool:
        """Counts what arrives after `step` steps, and tells whether later steps still matter."""
        network, in_time = self._network, self._in_time[step]
        ended = slice(network.live, None)
        self._upper += flow.high[ended] * in_time
        with np.errstate(over="ignore"):
            late = flow.delay[ended] * self._density[step]
        self._lower += np.fmax(flow.low[ended] * (in_time * (1 - self._error)) - late, 0)
        rest = min(resting, 2.0) * self._in_time[step + 1]
        if not last and (
            rest > _NEGLIGIBLE * self._upper.sum()
            or (
                network.is_whole
                and step * len(network.source) < _CHEAP_WORK
                and rest > _NEGLIGIBLE_EACH * (self._upper[:-1].min(initial=1) + self._upper[-1])
            )
        ):
            return True
        self._upper[-1] += rest
        return False

    def result(self, has_endless_cycle: bool) -> Absorbed:
        upper = self._upper * (1 + 2 * self._error)
        return Absorbed(self._lower[:-1] * (1 - self._error), upper[:-1], float(upper[-1]), has_endless_cycle)
