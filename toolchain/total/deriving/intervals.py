"""The least and the greatest value that a formula can have. False is 0 and true is 1."""

from collections.abc import Callable, Sequence
from functools import reduce

from toolchain.core.arithmetic import OPERATORS
from toolchain.total.limits import MAX_WHOLE
from toolchain.total.terms import Leaf, Op, Term

Interval = tuple[int, int]

NEVER, MAYBE, ALWAYS = (0, 0), (0, 1), (1, 1)


def bounds(term: Term, of_leaf: Callable[[Leaf], Interval]) -> Interval:
    if isinstance(term, Op):
        return combine(term.name, [bounds(part, of_leaf) for part in term.parts])
    return (term, term) if isinstance(term, int) else of_leaf(term)


def combine(operator: str, parts: Sequence[Interval]) -> Interval:
    lows, highs = zip(*parts, strict=True)
    match operator:
        case "+" | "COUNT":
            return sum(lows), sum(highs)
        case "-":
            return -highs[0], -lows[0]
        case "*":
            return reduce(_product, parts)
        case "AND":
            return min(lows), min(highs)
        case "OR":
            return max(lows), max(highs)
        case "NOT":
            return 1 - highs[0], 1 - lows[0]
        case "<":
            return highs[0] < lows[1], lows[0] < highs[1]
        case "<=":
            return highs[0] <= lows[1], lows[0] <= highs[1]
        case ">" | ">=":
            return combine(operator.replace(">", "<"), parts[::-1])
        case "=":
            return min(lows) == max(highs), max(lows) <= min(highs)
        case "<>":
            return combine("NOT", [combine("=", parts)])
    if lows == highs:
        value = int(OPERATORS[operator](*lows))
        return value, value
    return -MAX_WHOLE, MAX_WHOLE


def overlap(first: Interval, second: Interval) -> Interval:
    return max(first[0], second[0]), min(first[1], second[1])


def _product(left: Interval, right: Interval) -> Interval:
    corners = [a * b for a in left for b in right]
    return min(corners), max(corners)
