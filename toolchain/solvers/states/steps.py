"""One pass of the method by states: uniformised steps, each closed through the fast states."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from toolchain.core import progress
from toolchain.solvers.chain import EPSILON, Flags, Reals
from toolchain.solvers.poisson import StepCounts
from toolchain.solvers.reachable import ReachableChain, matrices
from toolchain.solvers.settled import Delays, Goal, Stride, Watch
from toolchain.solvers.states.closure import MARGINS, Closure, Flow, UncertifiedError
from toolchain.solvers.states.weights import Weights

_NEGLIGIBLE = 1e-12  # beside the total
_NEGLIGIBLE_EACH = 1e-8  # beside each absorbing state, which is sought only while it is cheap
_CHEAP_WORK = 1e7  # steps times transitions
_DIVERGED = 1e200
_NOISE = 32 * EPSILON  # about the rounding of one step, which the weights have allowed for already
_MANY_STEPS, _SURPLUS = 400, 1.05  # In a long pass every state has a loop, or a periodic flow would never settle.


@dataclass(frozen=True, eq=False)
class Absorbed:
    """Bounds on being in each absorbing state of a reachable chain by some time."""

    lower: Reals
    upper: Reals
    lost: float  # could be in any of them, and is in none of these bounds
    excess: float  # likewise, for having stopped at a settled flow
    has_endless_cycle: bool


def absorb(reachable: ReachableChain, weights: Weights, is_fast: Flags, goals: Mapping[float, Goal]) -> list[Absorbed]:
    """The bounds at each of the times in `goals`."""
    for margin in MARGINS[:-1]:
        try:
            return _absorb(reachable, weights, is_fast, goals, margin)
        except UncertifiedError:
            continue
    return _absorb(reachable, weights, is_fast, goals, MARGINS[-1])


def _absorb(
    reachable: ReachableChain, weights: Weights, is_fast: Flags, goals: Mapping[float, Goal], margin: float | None
) -> list[Absorbed]:
    closure = Closure(reachable, weights, is_fast, margin)
    rate, step_low, step_high = uniformise(reachable, weights, is_fast, max(goals))
    low, high = reachable.initial()
    flow = before = Flow(low * reachable.can_end, high * reachable.can_end, np.zeros(reachable.size))
    tallies = pending = [_Tally(reachable, rate, time, goal) for time, goal in goals.items()]
    step, has_fast = 0, bool(is_fast.any())
    while pending:
        progress.report(f"solving by states: step {step:,} of at most about {int(rate * max(goals)) + 20:,}")
        closure.close(flow)
        resting = float(flow.high[: reachable.live].sum())
        has_diverged = not resting + flow.delay.sum() < _DIVERGED
        if not has_diverged and rate < 1e100:
            pending = [tally for tally in pending if not tally.settle(step - 1, before, flow)]
        pending = [tally for tally in pending if tally.add(step, flow, resting, last=has_diverged)]
        before = flow
        flow = Flow(step_low @ flow.low, step_high @ flow.high, step_high @ flow.delay if has_fast else flow.delay)
        step += 1
    return [tally.result(closure.has_endless_cycle) for tally in tallies]


def uniformise(
    reachable: ReachableChain, weights: Weights, is_fast: Flags, time: float
) -> tuple[float, csr_array, csr_array]:
    """Λ, and one step of the slow states by low and by high weights. Absorbing states lose what they held."""
    slow = np.flatnonzero((reachable.can_end & ~is_fast)[: reachable.live]).astype(np.int32)
    total, rounding = weights.total_rate[slow], weights.rounding[slow]
    rate = float((total * (1 + rounding)).max(initial=1e-300))
    rate *= _SURPLUS if rate * time > _MANY_STEPS else 1
    edges = ~is_fast[reachable.source] & reachable.can_end[reachable.dest]
    source = reachable.source[edges]
    places = (np.concatenate([reachable.dest[edges], slow]), np.concatenate([source, slow]))
    moves = weights.total_rate[source] / rate
    # The subtraction's error is absolute.
    stays, error = 1 - total / rate, rounding + np.bincount(places[0], minlength=reachable.size)[slow] * EPSILON

    sides = (weights.low, np.maximum(stays - error, 0)), (weights.high, stays + error)
    values = (np.concatenate([exits[edges] * moves, stay]) for exits, stay in sides)
    low, high = matrices(*places, (reachable.size, reachable.size), values)
    return rate, low, high


class _Tally:
    """Sums the arrivals for one mission time."""

    def __init__(self, reachable: ReachableChain, rate: float, time: float, goal: Goal) -> None:
        self._reachable, self._rate, self._time = reachable, rate, time
        self._steps, self._watch = StepCounts(rate * time), Watch(rate * time, goal, _NOISE)
        self._lower, self._upper = np.zeros(reachable.size - reachable.live), np.zeros(reachable.size - reachable.live)
        self._count, self._excess = 0, 0.0

    def add(self, step: int, flow: Flow, resting: float, *, last: bool) -> bool:
        """Counts what arrives after `step` steps, and tells whether later steps still matter."""
        reachable, in_time = self._reachable, self._steps.at_least(step)
        ended = slice(reachable.live, None)
        self._count += 1
        self._upper += flow.high[ended] * in_time
        with np.errstate(over="ignore"):
            late = flow.delay[ended] * (self._rate * self._steps.slope(step) if step else 1 / max(self._time, 1e-300))
        self._lower += np.fmax(flow.low[ended] * (in_time * (1 - self._steps.error)) - late, 0)
        rest = min(resting, 2.0) * self._steps.at_least(step + 1)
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

    def settle(self, taken: int, before: Flow, after: Flow) -> bool:
        """Bounds the step after `taken` and all later ones, if it shows that the flow has settled."""
        if not self._watch.is_due(taken):
            return False
        live = self._reachable.live
        low, high, delay = (
            (old[:live], new[:live], new[live:])
            for old, new in ((before.low, after.low), (before.high, after.high), (before.delay, after.delay))
        )
        delays = Delays(*(each * (self._rate * (1 + 4 * EPSILON)) for each in delay))
        if (rest := self._watch.rest(taken, Stride(*low), Stride(*high), self._upper, delays)) is None:
            return False
        self._lower += rest.lower
        self._upper += rest.upper
        self._excess = rest.excess
        return True

    def result(self, has_endless_cycle: bool) -> Absorbed:
        error = self._steps.error + (self._count + 4) * EPSILON
        lower, upper = self._lower * (1 - error), self._upper * (1 + 2 * error)
        return Absorbed(lower[:-1], upper[:-1], float(upper[-1]), self._excess * (1 + error), has_endless_cycle)
