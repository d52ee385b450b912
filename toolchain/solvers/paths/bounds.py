"""The bounds of single paths: on ending one within the mission, and on being at the end of one when the mission ends.

docs/bounds.md derives the second kind. Both are for a path whose first state has the probability 1.
"""

import numpy as np

from toolchain.solvers.chain import Flags, Indices, Reals
from toolchain.solvers.paths.budget import Budget
from toolchain.solvers.paths.hypoexponential import Bounds, algebraic, occupancy, passed
from toolchain.solvers.paths.steps import Steps
from toolchain.solvers.paths.tree import Paths

_LONG_MISSION = 0.1  # the paper's threshold for QTCALC = 2


def is_long(steps: Steps, paths: Paths, slow: Indices) -> Flags:
    """Whether the mission is too long for the algebraic Q(T). `slow` holds the paths' class 1 steps."""
    expected = (steps.chain.time - paths["delay"]) * steps.total[slow].sum(axis=1)
    return np.asarray(expected / (slow.shape[1] + 1) >= _LONG_MISSION)


def completed(steps: Steps, paths: Paths, slow: Indices, is_exact: Flags, budget: Budget) -> Bounds:
    """LB and UB of White's theorem, or of Lee's."""
    time, on_path, total = steps.chain.time, steps.rate[slow], steps.total[slow]
    left = steps.time_left(paths["delay"])
    shortened = np.maximum(left, 0)
    lower, upper = algebraic(on_path, total, time, shortened)
    if is_exact.any():
        rates = total[is_exact]
        branching = (on_path[is_exact] / rates).prod(axis=1)
        low, high = passed(np.concatenate([rates * shortened[is_exact, None], rates * time]), budget)
        lower[is_exact], upper[is_exact] = branching * low[: len(rates)], branching * high[len(rates) :]
    return np.where(left >= 0, lower * paths["low"], 0), upper * paths["high"]


def in_slow_state(steps: Steps, paths: Paths, slow: Indices, budget: Budget) -> Bounds:
    time, total = steps.chain.time, steps.total[slow]
    leaving = steps.states.slow_rate[paths["state"]]
    arrived, steepest = _arrival(total, time, budget)
    ceiling = np.fmin(arrived, steepest / leaving * (1 + steps.drift))
    least, at_end = _ends(steps, np.column_stack([total, leaving]), paths["delay"], budget)
    # A delay of at most Δ can add no more than the probability that leaves within Δ.
    prompt = np.fmin(ceiling, at_end * np.exp(leaving * paths["delay"] * (1 + steps.drift)))
    upper = paths["low"] * prompt + np.maximum(paths["high"] - paths["low"], 0) * ceiling
    branching = (steps.rate[slow] / total).prod(axis=1)
    return branching * paths["low"] * least, branching * upper


def in_fast_state(steps: Steps, paths: Paths, slow: Indices, budget: Budget) -> Bounds:
    time, total, state, stay = steps.chain.time, steps.total[slow], paths["state"], steps.states.stay
    mean_stay = np.fmin(stay.high[state], 1 / steps.states.slow_rate[state])
    if slow.shape[1] == 0:
        # Markov's inequality, on the time left after the steps before.
        still_there = np.fmin(mean_stay / np.maximum(steps.time_left(paths["delay"]), 0), 1)
        return np.zeros(len(paths)), paths["low"] * still_there + np.maximum(paths["high"] - paths["low"], 0)
    arrived, steepest = _arrival(total, time, budget)
    density = total[:, -1] * _ends(steps, total, paths["delay"] + stay.delay[state], budget)[0]
    branching = (steps.rate[slow] / total).prod(axis=1)
    lower = paths["low"] * density * stay.low[state]
    return branching * lower, branching * paths["high"] * np.fmin(arrived, steepest * mean_stay)


def _arrival(rates: Reals, time: float, budget: Budget) -> Bounds:
    """Upper bounds on the probability of passing these stages in time, and on its density during the mission."""
    if rates.shape[1] == 0:
        return np.ones(len(rates)), np.full(len(rates), np.inf)
    ordered = np.sort(rates, axis=1)
    return passed(rates * time, budget)[1], ordered[:, 0] * passed(ordered[:, 1:] * time, budget)[1]


def _ends(steps: Steps, rates: Reals, delay: Reals, budget: Budget) -> Bounds:
    """Bounds on being in the last stage: a lower one from T − `delay` to T, and an upper one at T.

    The probability is log-concave in time, so it is least at one end of the interval.
    """
    (count, stages), time, left = rates.shape, steps.chain.time, steps.time_left(delay)
    low, high = occupancy(np.concatenate([rates * time, rates * np.maximum(left, 0)[:, None]]), budget)
    # It falls as exp(−rate × time) at the slowest rate, which magnifies their errors, until it underflows.
    error = steps.drift * (2 * stages + np.minimum(rates.min(axis=1) * time, 2 * (1e3 + stages)))
    return np.where(left >= 0, np.minimum(low[:count], low[count:]), 0) * (1 - error), high[:count] * np.exp(error)
