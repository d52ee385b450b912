"""Arithmetic on bounds for arrays that are never negative. The first axis holds the lower and the upper bound.

Bounds on a function of time within a span have two more rows: after those on its mean, its least and greatest value.
"""

import numpy as np

from toolchain.solvers.chain import Reals
from toolchain.solvers.error_bounds import ROUNDING

DUST = 1e-140
"""Added to each upper bound. It covers any underflow, and keeps products from going subnormal, which is slow."""


def around(values: Reals, error: float) -> Reals:
    """Bounds for values with a relative error."""
    return np.array([values * (1 - error - 2 * ROUNDING), values * (1 + error + 2 * ROUNDING)])


def outwards(bounds: Reals, roundings: float) -> Reals:
    """Widens bounds in place, after this many roundings on the way to each."""
    slack = (roundings + 3) * ROUNDING
    lower, upper = bounds[0::2], bounds[1::2]
    lower *= 1 - slack
    lower *= lower > DUST
    upper *= 1 + slack
    upper += DUST
    return bounds


def product(left: Reals, right: Reals) -> Reals:
    """Bounds on a product of matrices."""
    return outwards(left @ right, left.shape[-1])


def summing_to_one(bounds: Reals, axis: int = -1) -> Reals:
    """Narrows bounds in place, given that the true values add up to 1 along an axis.

    So the error of a probability near 1 is that of its complement, and does not double when a matrix is squared.
    """
    margin = (bounds.shape[axis] + 4) * ROUNDING
    sums = bounds.sum(axis=axis, keepdims=True)
    lower, upper = bounds[0::2], bounds[1::2]
    highest = lower + ((1 + margin) - sums[0::2] * (1 - margin))
    np.maximum(lower, upper - (sums[1::2] * (1 + margin) - (1 - margin)), out=lower)
    np.minimum(upper, highest, out=upper)
    return bounds


def times(left: Reals, right: Reals) -> Reals:
    """Bounds on the product of two numbers, or of two functions within a span."""
    result = left * right
    if len(result) == 4:
        # Grüss's inequality: the mean of a product is within this of the product of the means.
        covariance = (left[3] - left[2]) * (right[3] - right[2]) * (0.25 + 4 * ROUNDING)
        result[0] = np.maximum(result[0] * (1 - 2 * ROUNDING) - covariance, left[2] * right[0])
        result[1] = np.minimum(result[1] + covariance, left[3] * right[1])
        np.maximum(result[0], right[2] * left[0], out=result[0])
        np.minimum(result[1], right[3] * left[1], out=result[1])
    return outwards(result, 3)
