"""One operation on columns of doubles, with a bound on how far each result is from the true one."""

from collections.abc import Sequence
from functools import reduce
from itertools import product

import numpy as np

from toolchain.assist.exploring.packing import Column

Ball = tuple[Column, Column]
"""A middle and a radius."""

ULP = 2.0**-52
TINY = 1e-300  # covers what underflows

_LIBRARY_ERROR = 16 * ULP
_MONOTONE = {"EXP": np.exp, "LN": np.log, "SQRT": np.sqrt, "ARCSIN": np.arcsin, "ARCCOS": np.arccos}
_MONOTONE |= {"ARCTAN": np.arctan}


def estimate(op: str, args: Sequence[Ball]) -> Ball:
    """The result of an operation as a ball. Its radius is infinite or NaN where doubles cannot tell."""
    (a, a_radius), (b, b_radius) = args[0], args[-1]
    match op:
        case "negate":
            return -a, a_radius
        case "ABS":
            return np.abs(a), a_radius
        case "+" | "SUM":
            return reduce(_sum, args)
        case "-":
            return _sum(args[0], (-b, b_radius))
        case "MIN" | "MAX":
            middles, radii = zip(*args, strict=True)
            return reduce(np.minimum if op == "MIN" else np.maximum, middles), reduce(np.maximum, radii)
        case "*":
            middle, a_most, b_most = a * b, np.abs(a) + a_radius, np.abs(b) + b_radius
            return middle, a_most * b_radius + b_most * a_radius + _own(middle, (a_most > 0) & (b_most > 0))
        case "/":
            middle = a / b
            spread = (a_radius + np.abs(middle) * b_radius) / np.maximum(np.abs(b) - b_radius, 0)
            return middle, spread + _own(middle, np.abs(a) + a_radius > 0)
        case "**":
            corners = [np.power(np.where(x > 0, x, np.nan), y) for x, y in product(*map(_ends, args))]
            return _hull(np.power(a, b), corners)
        case _ if op in _MONOTONE:
            return _hull(_MONOTONE[op](a), [_MONOTONE[op](end) for end in _ends(args[0])])
    unknown = np.full(np.broadcast_shapes(a.shape, b.shape), np.inf)
    return np.zeros_like(unknown), unknown


def _sum(left: Ball, right: Ball) -> Ball:
    middle = left[0] + right[0]
    return middle, left[1] + right[1] + ULP * np.abs(middle)


def _own(middle: Column, may_underflow: Column) -> Column:
    return np.asarray(ULP * np.abs(middle) + TINY * may_underflow)


def _ends(ball: Ball) -> tuple[Column, Column]:
    """The two ends of a ball. They lie twice as far out as the radius, since they are rounded too."""
    return ball[0] - 2 * ball[1], ball[0] + 2 * ball[1]


def _hull(middle: Column, corners: Sequence[Column]) -> Ball:
    farthest = reduce(np.maximum, [np.abs(corner - middle) for corner in corners])
    return middle, farthest + _LIBRARY_ERROR * np.abs(middle) + TINY
