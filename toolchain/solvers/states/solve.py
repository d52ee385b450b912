"""`--method states`: which states to follow and which to call fast, and the bounds that come of it."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache

import numpy as np

from toolchain.solvers.chain import EPSILON, Chain, ChainError
from toolchain.solvers.clocks import interruptions
from toolchain.solvers.reachable import ReachableChain, ReachableStates
from toolchain.solvers.recoveries import general_exits, recoveries
from toolchain.solvers.solution import Remark, Solution
from toolchain.solvers.states.steps import Absorbed, absorb
from toolchain.solvers.states.unrolling import unrolled
from toolchain.solvers.states.weights import GivenWeights, Weights, exit_weights

SMALLEST = 1e-280
"""Underflow may have taken this much, so a lower bound gives it up and an upper bound adds it."""

# A large model is solved first on the states nearest to its start, and on eight times as many until the rest is
# negligible.
_FEWEST_STATES = 10_000
_GROWTH = 8
_NEGLIGIBLE = 1e-9

# An exponential state is slow up to about this rate × time. Bounds that are still wider than a rung's relative
# width get another pass, with as many states slow as that rung's work (steps × transitions) allows.
_USUAL_STEPS = 300
_RUNGS = ((1e-3, 1e8), (0.3, 1e9))
_STEP_OVERHEAD = 10_000


def solve_states(chain: Chain, times: Sequence[float], *, persistent: bool = True) -> list[Solution]:
    """Bounds at each of the times. Without `persistent`, wide bounds get no second, slower pass."""
    if chain.holding is not None:
        raise ChainError("--method states needs means and deviations, which LEE omits", hint="use --method paths")
    if len(exits := general_exits(chain)):
        recoveries(chain, exits)
    interrupted = interruptions(chain)
    if interrupted is None or interrupted.unbounded is not None:
        return _solve(chain, None, times, persistent)
    longer = unrolled(chain, interrupted, max(times))
    try:
        return [longer.folded(solution) for solution in _solve(longer.chain, longer.weights, times, persistent)]
    except ChainError as failure:
        transition = None if failure.transition is None else int(longer.origin[failure.transition])
        raise type(failure)(failure.message, transition, failure.hint) from None


def _solve(chain: Chain, given: GivenWeights | None, times: Sequence[float], persistent: bool) -> list[Solution]:
    reach = ReachableStates(chain)
    sizes = [reach.live]
    while sizes[-1] >= _GROWTH * _FEWEST_STATES:
        sizes.append(sizes[-1] // _GROWTH)

    @cache
    def part(size: int) -> tuple[ReachableChain, Weights]:
        reachable = reach.as_chain(size)
        return reachable, exit_weights(reachable, given)

    solutions: dict[float, Solution] = {}
    for size in reversed(sizes):
        if pending := [time for time in dict.fromkeys(times) if time not in solutions]:
            reachable, weights = part(size)
            for time, absorbed in _passes(reachable, weights, pending, persistent).items():
                if reachable.is_whole or absorbed.lost <= _NEGLIGIBLE * absorbed.upper.sum() + SMALLEST:
                    solutions[time] = _solution(reachable, absorbed)
    return [solutions[time] for time in times]


def _passes(reachable: ReachableChain, weights: Weights, times: list[float], persistent: bool) -> dict[float, Absorbed]:
    """The absorbed probability at each time. Times that agree on which states are fast share one pass."""
    rates = np.unique(weights.total_rate[reachable.can_end])
    best: dict[float, Absorbed] = {}
    tried: dict[float, float] = {}
    rungs = [(width, work / (len(reachable.source) + _STEP_OVERHEAD)) for width, work in _RUNGS if persistent]
    for width, steps in [(0, None), *rungs]:
        groups = defaultdict(list)
        for time in times:
            cut = usual_cut(time) if steps is None else steps / max(time, 1e-300)
            fastest_slow = float(rates[np.searchsorted(rates, cut, side="right") - 1])
            if time not in best or (fastest_slow > tried[time] and _width(reachable, best[time]) > width):
                groups[fastest_slow].append(time)
                tried[time] = fastest_slow
        for fastest_slow, group in groups.items():
            is_fast = weights.is_general | (weights.total_rate > fastest_slow)
            for time, absorbed in zip(group, absorb(reachable, weights, is_fast, group), strict=True):
                if time not in best or _width(reachable, absorbed) < _width(reachable, best[time]):
                    best[time] = absorbed
    return best


def usual_cut(time: float) -> float:
    """The rate above which a state is fast at first."""
    # One to a decade, so that a sweep needs few passes, and not a round number, at which a rate might sit.
    return math.sqrt(2) * 10.0 ** math.floor(math.log10(_USUAL_STEPS / math.sqrt(2) / max(time, 1e-300)))


def _width(reachable: ReachableChain, absorbed: Absorbed) -> float:
    # What left a part of the model is mended by a larger part, not by more steps.
    upper = absorbed.upper.sum() + absorbed.lost
    gap = upper - absorbed.lower.sum() - (0 if reachable.is_whole else absorbed.lost)
    return float(gap / max(upper, SMALLEST))


def _solution(reachable: ReachableChain, absorbed: Absorbed) -> Solution:
    graph, is_prune = reachable.chain.graph, reachable.is_prune
    rounding = (len(absorbed.upper) + 256) * EPSILON
    lost = absorbed.lost + (SMALLEST if len(absorbed.upper) else 0.0)
    lower = np.clip(absorbed.lower * (1 - rounding) - SMALLEST, 0, 1)
    upper = absorbed.upper * (1 + rounding)
    each = np.minimum(upper + lost, 1)
    total = min(float(upper.sum()) + lost, 1.0) if len(upper) else 0.0
    return Solution(
        "states",
        lower=min(float(lower[~is_prune].sum()), total),
        upper=total,
        pruned=min(float(upper[is_prune].sum()) + absorbed.lost, total),
        deaths=reachable.bounds_of(graph.death_states, lower, each, first=reachable.live),
        prunes=reachable.bounds_of(graph.prune_states, lower, each, first=reachable.live),
        remarks=_remarks(absorbed, total),
    )


def _remarks(absorbed: Absorbed, total: float) -> tuple[Remark, ...]:
    if absorbed.lost <= 1e-3 * total or absorbed.lost <= SMALLEST:
        return ()
    what = "is left too rarely to follow" if absorbed.has_endless_cycle else "was not followed to its end"
    message = f"a cycle of fast states {what}, so the upper bound counts what stays in it as failed"
    return (Remark("fast-cycle", message, "FAST CYCLE", is_warning=True),)
