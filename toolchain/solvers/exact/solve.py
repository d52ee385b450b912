"""Chooses between uniformisation and squaring, and gives bounds that only rounding keeps apart."""

import math
from collections.abc import Sequence

import numpy as np

from toolchain.solvers.chain import Chain, Reals, TooCostlyError
from toolchain.solvers.error_bounds import ROUNDING, TINY, Error, negligible, widened
from toolchain.solvers.exact import squaring, uniformisation
from toolchain.solvers.exact.step import Reached, Step, uniformised
from toolchain.solvers.markov import as_markov, markov_remarks
from toolchain.solvers.perturbation import start_error
from toolchain.solvers.reachable import ReachableChain, ReachableStates
from toolchain.solvers.solution import Remark, Solution

MAX_SECONDS = 120.0
"""The limit on the cost, by an estimate that is the same on every machine."""

_MOMENT = 1e-3  # seconds; so few steps give narrower bounds than squaring does


def solve_exact(
    chain: Chain, times: Sequence[float], *, operational: bool = False, max_seconds: float = MAX_SECONDS
) -> list[Solution]:
    """Bounds at each of the times. If they would cost too much, it raises `TooCostlyError` before any work."""
    remarks = markov_remarks(chain)
    reachable = ReachableStates(as_markov(chain)).as_chain()
    step = uniformised(reachable)
    means = [step.rate * time for time in times]
    by_steps, by_squaring = uniformisation.seconds(step, means), squaring.seconds(step, means)
    if min(by_steps, by_squaring) > max_seconds:
        raise TooCostlyError(
            f"this model is too large and too stiff for --method exact: it has {reachable.live:,} live states, "
            f"and its largest rate × time is {max(means):.3g}",
            hint="--method states gives bounds at any size",
        )
    low, high = reachable.initial()
    start = np.array([low] if np.array_equal(low, high) else [low, high])
    if by_steps <= max(by_squaring, _MOMENT):
        ends = uniformisation.reached(step, means, start, operational=operational)
    else:
        ends = [squaring.reached(step, mean, start) for mean in means]
    mass = float(high.sum())

    def solution(time: float, end: Reached) -> Solution:
        if time == 0:
            at_start = _solution(reachable, start, 0.0, operational, remarks)
            return widened(at_start, Error(start_error(chain) + ROUNDING), mass)
        unwidened = _solution(reachable, end.values, 2 * mass * end.rest + TINY, operational, remarks)
        return widened(unwidened, _error(chain, step, end, negligible(unwidened)), mass)

    return [solution(time, end) for time, end in zip(times, ends, strict=True)]


def _error(chain: Chain, step: Step, end: Reached, left_out: float) -> Error:
    distance = end.jumps.error([step.inputs, *end.perturbations], left_out).distance
    return Error(end.relative + start_error(chain) + 2 * ROUNDING, distance, left_out + end.underflow)


def _solution(
    reachable: ReachableChain, end: Reals, rest: float, operational: bool, remarks: tuple[Remark, ...]
) -> Solution:
    """The solution from the final probabilities.

    `rest` is added to the upper bound of each state that can be reached, and once to that of a sum.
    """
    graph, is_prune = reachable.chain.graph, reachable.is_prune
    low, high = end[0, :-1], end[-1, :-1]

    def total(values: Reals, more: float) -> float:
        return min(math.fsum(values) + more, 1.0) if len(values) else 0.0

    each = np.minimum(low, 1), np.minimum(high + rest, 1)
    others = np.flatnonzero(~graph.absorbing).astype(np.int32)
    return Solution(
        "exact",
        lower=total(low[reachable.live :][~is_prune], 0.0),
        upper=total(high[reachable.live :], rest),
        pruned=total(high[reachable.live :][is_prune], rest),
        deaths=reachable.bounds_of(graph.death_states, *each, first=0),
        prunes=reachable.bounds_of(graph.prune_states, *each, first=0),
        operational=reachable.bounds_of(others, *each, first=0) if operational else None,
        is_estimate=bool(remarks),
        remarks=remarks,
    )
