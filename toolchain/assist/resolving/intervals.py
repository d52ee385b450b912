"""Bounds on the result of an operation, from bounds on its operands."""

import math
import sys
from collections.abc import Sequence
from fractions import Fraction

from toolchain.assist.limits import MAX_WHOLE
from toolchain.assist.resolving.nodes import Node
from toolchain.assist.resolving.values import Bound, as_whole, of_bound

Interval = tuple[Bound, Bound]

UNBOUNDED = (-math.inf, math.inf)

_LARGEST = int(sys.float_info.max)
_KEPT_BITS = 400
_MOST_BITS = 1600


def result_bounds(op: str, args: Sequence[Node]) -> Interval:
    """Finite bounds also promise that the operation cannot fail, unless it is DIV or MOD by zero."""
    if not all(is_bounded((arg.low, arg.high)) for arg in args):
        return UNBOUNDED
    low, high = _bounds(op, args)
    if not is_bounded((low, high)):
        return UNBOUNDED
    return (_shortened(low), -_shortened(-high)) if int(low) >= -_LARGEST and int(high) <= _LARGEST else UNBOUNDED


def is_bounded(interval: Interval) -> bool:
    return not any(isinstance(end, float) for end in interval)


def whole_bounds(low: Bound, high: Bound) -> tuple[int, int]:
    """For those of the reals in `low..high` that count as whole."""
    first, last = (min(max(end, 1 - MAX_WHOLE), MAX_WHOLE - 1) for end in (low, high))
    return as_whole(of_bound(first)) or int(first), as_whole(of_bound(last)) or int(last)


def may_be_zero(node: Node) -> bool:
    return node.low <= 0 <= node.high


def _shortened(low: Bound) -> Bound:
    """Rounded down, if a long product has made it long."""
    if not isinstance(low, Fraction) or low.denominator.bit_length() < _MOST_BITS:
        return low
    shift = min(_MOST_BITS, max(0, _KEPT_BITS + low.denominator.bit_length() - low.numerator.bit_length()))
    return Fraction((low.numerator << shift) // low.denominator, 1 << shift)


def _bounds(op: str, args: Sequence[Node]) -> Interval:
    left, right = args[0], args[-1]
    largest = max(-left.low, left.high)
    match op:
        case "+" | "SUM" | "COUNT":
            return sum(arg.low for arg in args), sum(arg.high for arg in args)
        case "-":
            return left.low - right.high, left.high - right.low
        case "negate":
            return -left.high, -left.low
        case "*" | "/" if op == "*" or not may_be_zero(right):
            factors = (right.low,) if right.low is right.high else (right.low, right.high)
            ends = [a * b if op == "*" else Fraction(a) / b for a in (left.low, left.high) for b in factors]
            return min(ends), max(ends)
        case "DIV":
            return (0 if min(left.low, right.low) >= 0 else -largest), largest
        case "MOD":
            largest = min(largest, max(-right.low, right.high))
            return (0 if left.low >= 0 else -largest), largest
        case "ABS":
            return 0, largest
        case "MIN":
            return min(arg.low for arg in args), min(arg.high for arg in args)
        case "MAX":
            return max(arg.low for arg in args), max(arg.high for arg in args)
    return UNBOUNDED
