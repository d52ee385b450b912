"""The least and the greatest value that a formula of whole numbers can have. False is 0 and true is 1."""

from collections.abc import Callable, Sequence
from functools import reduce

from toolchain.core import intervals
from toolchain.core.arithmetic import OPERATORS
from toolchain.total.limits import MAX_WHOLE
from toolchain.total.terms import Leaf, Op, Term

WholeInterval = tuple[int, int]


def bounds(term: Term, of_leaf: Callable[[Leaf], WholeInterval]) -> WholeInterval:
    if isinstance(term, Op):
        return combine(term.name, [bounds(part, of_leaf) for part in term.parts])
    return (term, term) if isinstance(term, int) else of_leaf(term)


def combine(operator: str, parts: Sequence[WholeInterval]) -> WholeInterval:
    """Bounds on the result of one operator. The rarer ones are bounded only where their operands are known."""
    if operator in intervals.LOGIC:
        return intervals.truth(operator, parts)
    match operator:
        case "+" | "COUNT":
            return intervals.total(parts)
        case "-":
            return intervals.negated(parts[0])
        case "*":
            return reduce(intervals.product, parts)
    if all(low == high for low, high in parts):
        value = int(OPERATORS[operator](*(low for low, _ in parts)))
        return value, value
    return -MAX_WHOLE, MAX_WHOLE
