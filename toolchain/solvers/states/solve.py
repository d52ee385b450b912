"""`--method states`: which states to follow and which to call fast, and the bounds that come of it."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from toolchain.solvers import CLOSE
from toolchain.solvers.chain import EPSILON, Chain, ChainError
from toolchain.solvers.clocks import interruptions
from toolchain.solvers.reachable import ReachableChain
from toolchain.solvers.recoveries import general_exits, recoveries
from toolchain.solvers.reducing.part import Part
from toolchain.solvers.reducing.survey import survey_of
from toolchain.solvers.settled import Goal, UnsettledError
from toolchain.solvers.solution import Remark, Solution
from toolchain.solvers.states.plan import passes, plan_states
from toolchain.solvers.states.steps import Absorbed, absorb
from toolchain.solvers.states.unrolling import unrolled
from toolchain.solvers.states.weights import GivenWeights, Weights, exit_weights

SMALLEST = 1e-280
"""Underflow may have taken this much, so a lower bound gives it up and an upper bound adds it."""


def solve_states(
    chain: Chain, times: Sequence[float], *, persistent: bool = True, precision: float = CLOSE
) -> list[Solution]:
    """Bounds at each of the times. Without `persistent`, bounds wider than `precision` get no second, slower pass."""
    if chain.holding is not None:
        raise ChainError("--method states needs means and deviations, which LEE omits", hint="use --method paths")
    if len(exits := general_exits(chain)):
        recoveries(chain, exits)
    interrupted = interruptions(chain)
    solve = partial(_solve, times=times, persistent=persistent, precision=min(precision, CLOSE))
    if interrupted is None or interrupted.unbounded is not None:
        return solve(chain, None)
    longer = unrolled(chain, interrupted, max(times))
    try:
        return [longer.folded(solution) for solution in solve(longer.chain, longer.weights)]
    except ChainError as failure:
        transition = None if failure.transition is None else int(longer.origin[failure.transition])
        raise type(failure)(failure.message, transition, failure.hint) from None


def _solve(
    chain: Chain, given: GivenWeights | None, times: Sequence[float], persistent: bool, precision: float
) -> list[Solution]:
    """Solves the plan's part, and a larger one for the times at which it loses too much."""
    plan = plan_states(survey_of(chain, max(times)), precision, persistent=persistent)
    part, pending = plan.part, list(dict.fromkeys(times))
    solutions: dict[float, Solution] = {}
    while True:
        reachable = part.reachable
        found = _best_passes(part, exit_weights(reachable, given), pending, persistent, precision, plan.lost_share)
        lost = {time: _lost_share(reachable, each) for time, each in found.items()}
        solutions |= {time: _solution(reachable, each) for time, each in found.items()}
        pending = [time for time in pending if lost[time] > plan.lost_share]
        if not pending:
            break
        part = plan.survey.larger(part, plan.lost_share, max(lost.values()))
    return [plan.quotient.shared_out(solutions[time], time) if plan.quotient else solutions[time] for time in times]


def _best_passes(
    part: Part, weights: Weights, times: list[float], persistent: bool, precision: float, most_lost: float
) -> dict[float, Absorbed]:
    """The absorbed probability at each time. Times that agree on which states are fast share one pass."""
    reachable = part.reachable
    rates = np.unique(weights.total_rate[reachable.can_end])
    queues = {time: passes(part, time, precision, persistent=persistent) for time in times}
    best: dict[float, Absorbed] = {}
    tried: dict[float, float] = {}
    may_settle = True

    def next_pass(time: float) -> tuple[float, Goal] | None:
        """The rate of the fastest slow state in the next pass that is worth making, and its goal."""
        if time in best and (not persistent or _width(reachable, best[time]) <= precision):
            return None
        if time in best and _lost_share(reachable, best[time]) > most_lost:  # Only a larger part can mend that.
            return None
        for width, each in queues[time]:
            fastest_slow = float(rates[np.searchsorted(rates, each.cut, side="right") - 1])
            is_needed = time not in best or (fastest_slow > tried[time] and _width(reachable, best[time]) > width)
            if is_needed and (may_settle or each.goal.most_steps == math.inf):
                return fastest_slow, each.goal
        return None

    while chosen := {time: choice for time in times if (choice := next_pass(time))}:
        for fastest_slow in dict.fromkeys(rate for rate, _ in chosen.values()):
            goals = {time: goal for time, (rate, goal) in chosen.items() if rate == fastest_slow}
            is_fast = weights.is_general | (weights.total_rate > fastest_slow)
            try:
                results = absorb(reachable, weights, is_fast, goals)
            except UnsettledError:
                may_settle = False
                continue
            for time, absorbed in zip(goals, results, strict=True):
                tried[time] = fastest_slow
                if time not in best or _width(reachable, absorbed) < _width(reachable, best[time]):
                    best[time] = absorbed
    return best


def _lost_share(reachable: ReachableChain, absorbed: Absorbed) -> float:
    return 0.0 if reachable.is_whole else (absorbed.lost - SMALLEST) / max(float(absorbed.upper.sum()), SMALLEST)


def _width(reachable: ReachableChain, absorbed: Absorbed) -> float:
    # What left a part of the model is mended by a larger part, not by more steps.
    upper = absorbed.upper.sum() + absorbed.lost + absorbed.excess
    gap = upper - absorbed.lower.sum() - (0 if reachable.is_whole else absorbed.lost)
    return float(gap / max(upper, SMALLEST))


def _solution(reachable: ReachableChain, absorbed: Absorbed) -> Solution:
    graph, is_prune = reachable.chain.graph, reachable.is_prune
    rounding = (len(absorbed.upper) + 256) * EPSILON
    lost = absorbed.lost + absorbed.excess + (SMALLEST if len(absorbed.upper) else 0.0)
    lower = np.clip(absorbed.lower * (1 - rounding) - SMALLEST, 0, 1)
    upper = absorbed.upper * (1 + rounding)
    each = np.minimum(upper + lost, 1)
    total = min(float(upper.sum()) + lost, 1.0) if len(upper) else 0.0
    return Solution(
        "states",
        lower=min(float(lower[~is_prune].sum()), total),
        upper=total,
        pruned=min(float(upper[is_prune].sum()) + absorbed.lost + absorbed.excess, total),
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
