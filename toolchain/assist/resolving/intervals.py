"""Bounds on the result of an operation, from bounds on its operands."""

import math
from collections.abc import Sequence

from toolchain.assist.resolving.nodes import Node

UNBOUNDED = (-math.inf, math.inf)


def result_bounds(op: str, args: Sequence[Node]) -> tuple[float, float]:
    """Finite bounds also promise that the operation cannot fail, unless it is DIV or MOD by zero."""
    if not all(math.isfinite(arg.low) and math.isfinite(arg.high) for arg in args):
        return UNBOUNDED
    low, high = _bounds(op, args)
    return (low, high) if math.isfinite(low) and math.isfinite(high) else UNBOUNDED


def may_be_zero(node: Node) -> bool:
    return node.low <= 0 <= node.high


def _bounds(op: str, args: Sequence[Node]) -> tuple[float, float]:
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
            ends = [a * b if op == "*" else a / b for a in (left.low, left.high) for b in (right.low, right.high)]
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
