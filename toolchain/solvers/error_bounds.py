"""Turning a bound on an error into bounds on probabilities: section 5 of docs/exact.md."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from toolchain.solvers.chain import Reals, StateBounds
from toolchain.solvers.solution import Solution

ROUNDING = 1.01 * 2.0**-53
"""What one operation in doubles can add to the logarithm of its result, with room for the rounding of error bounds."""

TINY = 1e-300
"""Stands for a probability that has underflowed, since an upper bound of 0 says that a state cannot be reached."""

_MAX_LEAKS = 1e6  # the times that what was left out can be counted
NEGLIGIBLE = 1e-24  # beside the least probability


class Error(NamedTuple):
    """How far a probability p may be from the truth. The three parts come on top of each other."""

    relative: float = 0.0  # in ln p
    distance: float = 0.0  # in sqrt(-ln p)
    left_out: float = 0.0  # the probability of the cases that the other two do not cover


def negligible(solution: Solution) -> float:
    """A probability that can be left out at no visible cost to any of these bounds."""
    sides = [side for part in _parts(solution) for side in (part.lower, part.upper)]
    return max(NEGLIGIBLE * min(float(side.min(initial=1, where=side > 0)) for side in sides), TINY)


def widened(solution: Solution, error: Error, start: float) -> Solution:
    """The solution widened by an error. `start` is the sum of the upper initial probabilities, and may be over 1."""
    down, up = outwards(error, start)

    def each(bounds: StateBounds) -> StateBounds:
        return StateBounds(bounds.states, down(bounds.lower), up(bounds.upper))

    upper, pruned = up(np.array([solution.upper, solution.pruned])).tolist()
    return replace(
        solution,
        lower=float(down(np.array([solution.lower]))[0]),
        upper=upper,
        pruned=min(pruned, upper),
        deaths=each(solution.deaths),
        prunes=each(solution.prunes),
        operational=solution.operational and each(solution.operational),
    )


def outwards(error: Error, start: float) -> tuple[Callable[[Reals], Reals], Callable[[Reals], Reals]]:
    """The two functions that turn computed probabilities into lower and into upper bounds."""
    mass, distance = max(start * (1 + 1e-6), 1.0), min(error.distance, 100.0)
    slack = error.relative + 16 * ROUNDING
    absolute = 0.0
    if error.left_out:
        depth = math.sqrt(-math.log(min(error.left_out, 1.0)))
        absolute = _MAX_LEAKS * mass * math.exp(-(max(depth - 2 * distance, 0) ** 2))

    def shift(values: Reals) -> Reals:
        return 2 * distance * np.sqrt(math.log(mass) + slack - np.log(np.where(values > 0, values, 1))) + slack

    def down(values: Reals) -> Reals:
        values = np.where(values > TINY, np.maximum(values - absolute, 0), 0)
        return values * np.exp(-shift(values) - distance**2)

    def up(values: Reals) -> Reals:
        with np.errstate(over="ignore"):
            return np.where(values > 0, np.minimum(values * np.exp(shift(values)) + absolute, 1), 0)

    return down, up


def _parts(solution: Solution) -> list[StateBounds]:
    return [part for part in (solution.deaths, solution.prunes, solution.operational) if part is not None]
