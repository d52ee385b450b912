"""A system's bounds at other times than the mission's, and from them its mean time to failure."""

from collections.abc import Sequence

import numpy as np

from toolchain.analysis.mean_time import MeanTime
from toolchain.analysis.system_model import SystemModel
from toolchain.core import progress
from toolchain.solvers.chain import ChainError
from toolchain.solvers.combining.clusters import Bounds
from toolchain.solvers.combining.occupation import at_the_end, at_times

_MAX_TRANSITIONS = 300_000
_PER_DOUBLING = 4
_BATCH = 12  # times
_MAX_BATCHES = 12
_LONGEST = 1e30  # missions
_NEGLIGIBLE, _CLOSE = 1e-5, 1e-3


def bounds_at(system: SystemModel, point: int, times: Sequence[float]) -> Bounds:
    """The bounds at each of the times. A rate that is written in terms of TIME keeps its value."""
    combined = system.combined
    ends = {key: at_the_end(at_times(solved, point, times)) for key, solved in combined.distinct.items()}
    return combined.total([ends[id(solved)] for solved in combined.subsystems])


def mean_time_of(system: SystemModel, point: int) -> MeanTime:
    """Integrates the probability of survival, by the trapezoidal rule in the logarithm of the time."""
    subsystems = system.distinct
    if any(each.problems[point].chain.service for each in subsystems):
        return MeanTime(reason="it is not computed for a system with tests")
    if sum(len(each.problems[point].chain.graph.source) for each in subsystems) > _MAX_TRANSITIONS:
        return MeanTime(reason=f"it is not computed for subsystems with over {_MAX_TRANSITIONS:,} transitions in all")
    try:
        start = _early_time(system, point)
        (least, most), is_settled = _integrals(system, point, start) if start else ((0.0, np.inf), False)
    except ChainError:
        return MeanTime(reason="the subsystems cannot be solved for so long a time")
    if is_settled and most <= least * (1 + _CLOSE):
        return MeanTime((least + most) / 2)
    if any(each.prune_labels for each in subsystems):
        return MeanTime(reason="the model does not say how long the system lives after a prune state", at_least=least)
    reason = "the model does not determine it closely" if is_settled else "the system may never fail"
    return MeanTime(reason=reason, at_least=least)


def _early_time(system: SystemModel, point: int) -> float | None:
    """A time by which the system has failed with a probability of 0.1% at most, and not far less."""
    time = mission = system.problems[point].chain.time

    def is_early(time: float) -> bool:
        return bool(bounds_at(system, point, [time]).upper[0] <= _CLOSE)

    factor = 8 if is_early(time) else 1 / 8
    while mission / _LONGEST < time < mission * _LONGEST:
        if is_early(time * factor) != (factor > 1):
            return min(time, time * factor)
        time *= factor
    return None


def _integrals(system: SystemModel, point: int, start: float) -> tuple[tuple[float, float], bool]:
    """The integrals of the two bounds on survival, and whether they have converged."""
    ratio = 2 ** (1 / _PER_DOUBLING)
    terms = np.zeros((2, 0))
    for batch in range(_MAX_BATCHES):
        times = start * ratio ** np.arange(batch * _BATCH, (batch + 1) * _BATCH)
        progress.report(f"working out the mean time to failure: up to {times[-1]:.3g}")
        lower, upper = bounds_at(system, point, times.tolist())
        terms = np.hstack([terms, (1 - np.array([upper, lower])) * times])
        if terms[0, -1] <= _NEGLIGIBLE * terms[0].sum():
            break
    # Before the start the system all but surely lives, so those terms are a geometric series.
    fine = np.log(ratio) * (terms.sum(axis=1) + start / (ratio - 1))
    coarse = 2 * np.log(ratio) * (terms[:, ::2].sum(axis=1) + start / (ratio**2 - 1))
    is_settled = terms[1, -1] <= _CLOSE * terms[1].sum() and abs(coarse[0] - fine[0]) <= 10 * _CLOSE * fine[0]
    return (float(fine[0]) * (1 if is_settled else 1 - _CLOSE), float(fine[1])), bool(is_settled)
