"""Bounds at evenly spaced times, from the bounds on one interval's matrix: section 6 of docs/exact.md."""

import numpy as np

from toolchain.solvers.chain import Chain, Reals, TooCostlyError
from toolchain.solvers.error_bounds import NEGLIGIBLE, ROUNDING, TINY, Error, outwards
from toolchain.solvers.exact import squaring
from toolchain.solvers.exact.step import uniformised
from toolchain.solvers.reachable import ReachableStates


def exact_history(chain: Chain, intervals: int) -> tuple[Reals, Reals]:
    """Lower and upper bounds with a row for each state, and a column for the end of each interval.

    The chain must be small, have rates alone, and start in one state. `intervals` is a power of 2.
    """
    reachable = ReachableStates(chain).as_chain()
    step = uniformised(reachable)
    if squaring.seconds(step.live, step.size, [step.rate * chain.time]) == np.inf:
        raise TooCostlyError("this model is too stiff for squaring")
    end = squaring.reached(step, step.rate * chain.time / intervals, np.eye(step.live, step.size))
    left_out = max(NEGLIGIBLE * float(end.values.min(initial=1, where=end.values > 0)), TINY)
    distance = end.jumps.error([step.inputs, *end.perturbations], left_out).distance
    down, up = outwards(Error(end.relative + 2 * ROUNDING, distance, left_out + end.underflow), 1.0)
    slack = (step.size + 2) * ROUNDING
    matrices = np.stack([np.eye(step.size)] * 2)
    matrices[0, : step.live], matrices[1, : step.live] = down(end.values), up(end.values + TINY)
    matrices *= np.array([1 - slack, 1 + slack])[:, None, None]
    rows, seen = np.array(reachable.initial())[:, None], []
    for _ in range(intervals):
        seen.append(rows := rows @ matrices)
    lower, upper = np.zeros((2, chain.graph.size, intervals))
    lower[reachable.states], upper[reachable.states] = np.concatenate(seen, axis=1).transpose(0, 2, 1)[:, :-1]
    upper[reachable.states] += intervals * step.size * TINY
    return np.maximum(lower - intervals * step.size * TINY, 0), np.minimum(upper, 1)
