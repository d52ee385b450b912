"""Interval arithmetic on exact numbers: bounds on an operation's result, from bounds on its operands."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TypeVar

from toolchain.core.arithmetic import COMPARISONS

Bound = int | float | Fraction
"""One end of an interval. A float is always an infinity."""
Interval = tuple[Bound, Bound]
End = TypeVar("End", int, Bound)

NEVER, ALWAYS = (0, 0), (1, 1)
"""The intervals of a condition that is surely false, and surely true."""
UNBOUNDED = (-math.inf, math.inf)

LOGIC = ("NOT", "AND", "OR", *COMPARISONS)


def is_bounded(interval: Interval) -> bool:
    return not any(isinstance(end, float) for end in interval)


def holds_zero(interval: Interval) -> bool:
    return interval[0] <= 0 <= interval[1]


def intersection(first: tuple[End, End], second: tuple[End, End]) -> tuple[End, End]:
    """The values in both intervals. If there are none, the low end is above the high one."""
    return max(first[0], second[0]), min(first[1], second[1])


def truth(op: str, operands: Sequence[Interval]) -> tuple[int, int]:
    """Bounds on one of the `LOGIC` operations, with 0 for false and 1 for true."""
    lows, highs = zip(*operands, strict=True)
    match op:
        case "NOT":
            return 1 - highs[0], 1 - lows[0]
        case "AND":
            return min(lows), min(highs)
        case "OR":
            return max(lows), max(highs)
        case "<":
            return int(highs[0] < lows[1]), int(lows[0] < highs[1])
        case "<=":
            return int(highs[0] <= lows[1]), int(lows[0] <= highs[1])
        case ">" | ">=":
            return truth(op.replace(">", "<"), operands[::-1])
        case "=":
            return int(min(lows) == max(highs)), int(max(lows) <= min(highs))
    assert op == "<>"
    return truth("NOT", [truth("=", operands)])


def total(operands: Sequence[tuple[End, End]]) -> tuple[End, End]:
    return sum(low for low, _ in operands), sum(high for _, high in operands)


def negated(operand: tuple[End, End]) -> tuple[End, End]:
    return -operand[1], -operand[0]


def product(left: tuple[End, End], right: tuple[End, End]) -> tuple[End, End]:
    factors = right[:1] if right[0] is right[1] else right  # a product of long fractions is slow
    corners = [a * b for a in left for b in factors]
    return min(corners), max(corners)


def arithmetic(op: str, operands: Sequence[Interval]) -> Interval:
    """Bounds on an operator or function of ASSIST, whose operands are bounded. `UNBOUNDED` if it has no rule here."""
    left, right = operands[0], operands[-1]
    largest = max(-left[0], left[1])
    match op:
        case "+" | "SUM" | "COUNT":
            return total(operands)
        case "-":
            return total([left, negated(right)])
        case "negate":
            return negated(left)
        case "*":
            return product(left, right)
        case "/" if not holds_zero(right):
            return product(left, (1 / Fraction(right[1]), 1 / Fraction(right[0])))
        case "DIV":
            return (0 if min(left[0], right[0]) >= 0 else -largest), largest
        case "MOD":
            largest = min(largest, max(-right[0], right[1]))
            return (0 if left[0] >= 0 else -largest), largest
        case "ABS":
            return 0, largest
        case "MIN" | "MAX":
            pick = min if op == "MIN" else max
            return pick(low for low, _ in operands), pick(high for _, high in operands)
    return UNBOUNDED
