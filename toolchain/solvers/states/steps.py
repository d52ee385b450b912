"""One pass of the method by states: uniformised steps, each closed through the fast states."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from toolchain.core import progress
from toolchain.solvers.chain import EPSILON, Flags, Reals
from toolchain.solvers.poisson import poisson, steepest_density
from toolchain.solvers.reachable import ReachableChain
from toolchain.solvers.states.closure import MARGINS, Closure, Flow, UncertifiedError
from toolchain.solvers.states.weights import Weights

_NEGLIGIBLE = 1e-12  # beside the total
_NEGLIGIBLE_EACH = 1e-8  # beside each absorbing state, which is sought only while it is cheap
_CHEAP_WORK = 1e7  # steps times transitions
_DIVERGED = 1e200


@dataclass(frozen=True, eq=False)
class Absorbed:
    """Bounds on being in each absorbing state of a reachable chain by some time."""

    lower: Reals
    upper: Reals
    lost: float  # could be in any of them, and is in none of these bounds
    has_endless_cycle: bool


def absorb(reachable: ReachableChain, weights: Weights, is_fast: Flags, times: Sequence[float]) -> list[Absorbed]:
    for margin in MARGINS[:-1]:
        try:
            return _absorb(reachable, weights, is_fast, times, margin)
        except UncertifiedError:
            continue
    return _absorb(reachable, weights, is_fast, times, MARGINS[-1])


def _absorb(
    reachable: ReachableChain, weights: Weights, is_fast: Flags, times: Sequence[float], margin: float | None
) -> list[Absorbed]:
    closure = Closure(reachable, weights, is_fast, margin)
    rate, step_low, step_high = uniformise(reachable, weights, is_fast)
    low, high = reachable.initial()
    flow = Flow(low * reachable.can_end, high * reachable.can_end, np.zeros(reachable.size))
    tallies = pending = [_Tally(reachable, rate, time) for time in times]
    step = 0
    while pending:
        progress.report(f"solving by states: step {step:,} of about {int(rate * max(times)) + 20:,}")
        closure.close(flow)
        resting = float(flow.high[: reachable.live].sum())
        has_diverged = not resting + flow.delay.sum() < _DIVERGED
        pending = [tally for tally in pending if tally.add(step, flow, resting, last=has_diverged)]
        flow = Flow(step_low @ flow.low, step_high @ flow.high, step_high @ flow.delay)
        step += 1
    return [tally.result(closure.has_endless_cycle) for tally in tallies]


def uniformise(reachable: ReachableChain, weights: Weights, is_fast: Flags) -> tuple[float, csr_array, csr_array]:
    """Λ, and one step of the slow states by low and by high weights. Absorbing states lose what they held."""
    slow = np.flatnonzero((reachable.can_end & ~is_fast)[: reachable.live])
    total, rounding = weights.total_rate[slow], weights.rounding[slow]
    rate = float((total * (1 + rounding)).max(initial=1e-300))
    edges = ~is_fast[reachable.source] & reachable.can_end[reachable.dest]
    source = reachable.source[edges]
    places = (np.concatenate([reachable.dest[edges], slow]), np.concatenate([source, slow]))
    moves = weights.total_rate[source] / rate
    # The subtraction's error is absolute.
    stays, error = 1 - total / rate, rounding + np.bincount(places[0], minlength=reachable.size)[slow] * EPSILON

    def matrix(exits: Reals, stay: Reals) -> csr_array:
        return csr_array((np.concatenate([exits[edges] * moves, stay]), places), shape=(reachable.size, reachable.size))

    return rate, matrix(weights.low, np.maximum(stays - error, 0)), matrix(weights.high, stays + error)


class _Tally:
    """Sums the arrivals for one mission time."""

    def __init__(self, reachable: ReachableChain, rate: float, time: float) -> None:
        self._reachable = reachable
        steps = poisson(rate * time)
        self._in_time, self._error = steps.at_least, steps.error
        self._density = steepest_density(steps, rate, time)
        self._lower, self._upper = np.zeros(reachable.size - reachable.live), np.zeros(reachable.size - reachable.live)

    def add(self, step: int, flow: Flow, resting: float, *, last: bool) -> bool:
        """Counts what arrives after `step` steps, and tells whether later steps still matter."""
        reachable, in_time = self._reachable, self._in_time[step]
        ended = slice(reachable.live, None)
        self._upper += flow.high[ended] * in_time
        with np.errstate(over="ignore"):
            late = flow.delay[ended] * self._density[step]
        self._lower += np.fmax(flow.low[ended] * (in_time * (1 - self._error)) - late, 0)
        rest = min(resting, 2.0) * self._in_time[step + 1]
        if not last and (
            rest > _NEGLIGIBLE * self._upper.sum()
            or (
                reachable.is_whole
                and step * len(reachable.source) < _CHEAP_WORK
                and rest > _NEGLIGIBLE_EACH * (self._upper[:-1].min(initial=1) + self._upper[-1])
            )
        ):
            return True
        self._upper[-1] += rest
        return False

    def result(self, has_endless_cycle: bool) -> Absorbed:
        upper = self._upper * (1 + 2 * self._error)
        return Absorbed(self._lower[:-1] * (1 - self._error), upper[:-1], float(upper[-1]), has_endless_cycle)
