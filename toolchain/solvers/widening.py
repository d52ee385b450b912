"""Making room in a solution for an error that its method did not see."""

from dataclasses import replace

import numpy as np

from toolchain.solvers.chain import StateBounds
from toolchain.solvers.solution import Solution


def widened(solution: Solution, error: float) -> Solution:
    """By a relative error."""

    def each(bounds: StateBounds) -> StateBounds:
        return StateBounds(bounds.states, bounds.lower * (1 - error), np.minimum(bounds.upper * (1 + error), 1))

    return replace(
        solution,
        lower=solution.lower * (1 - error),
        upper=min(solution.upper * (1 + error), 1.0),
        deaths=each(solution.deaths),
        prunes=each(solution.prunes),
        operational=solution.operational and each(solution.operational),
    )
