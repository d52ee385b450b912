"""Interval arithmetic against every choice of operands, by Python's own operators."""

import math
import operator
from fractions import Fraction
from itertools import combinations_with_replacement, product

import pytest

from toolchain.core import intervals

NUMBERS = list(combinations_with_replacement(range(-4, 5), 2))
TRUTHS = [(0, 0), (0, 1), (1, 1)]
EXACT = {"+": operator.add, "-": operator.sub, "*": operator.mul, "MIN": min, "MAX": max, "/": Fraction}
ENCLOSED = {"DIV": lambda a, b: math.trunc(Fraction(a, b)), "MOD": lambda a, b: int(math.fmod(a, b))}
COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}


def extremes(function, operands):
    values = [function(*choice) for choice in product(*(range(low, high + 1) for low, high in operands))]
    return min(values), max(values)


@pytest.mark.parametrize("op", EXACT)
def test_the_bounds_of_an_operator_are_its_extremes(op):
    for left, right in product(NUMBERS, repeat=2):
        by_zero = op == "/" and right[0] <= 0 <= right[1]
        expected = intervals.UNBOUNDED if by_zero else extremes(EXACT[op], [left, right])
        assert intervals.arithmetic(op, [left, right]) == expected


@pytest.mark.parametrize("op", ENCLOSED)
def test_the_bounds_of_a_whole_division_enclose_it(op):
    for left, right in product(NUMBERS, repeat=2):
        low, high = intervals.arithmetic(op, [left, right])
        for a, b in product(range(left[0], left[1] + 1), filter(None, range(right[0], right[1] + 1))):
            assert low <= ENCLOSED[op](a, b) <= high


def test_the_bounds_of_one_operand():
    for operand in NUMBERS:
        assert intervals.arithmetic("negate", [operand]) == extremes(operator.neg, [operand])
        assert intervals.arithmetic("ABS", [operand]) == (0, extremes(abs, [operand])[1])
        assert not intervals.is_bounded(intervals.arithmetic("EXP", [operand]))


@pytest.mark.parametrize("op", COMPARISONS)
def test_a_comparison_is_decided_exactly_when_all_choices_agree(op):
    for operands in product(NUMBERS, repeat=2):
        assert intervals.truth(op, operands) == extremes(COMPARISONS[op], operands)


def test_logic_is_decided_exactly_when_all_choices_agree():
    for operands in product(TRUTHS, repeat=3):
        assert intervals.truth("AND", operands) == extremes(lambda *values: all(values), operands)
        assert intervals.truth("OR", operands) == extremes(lambda *values: any(values), operands)
        assert intervals.truth("NOT", operands[:1]) == extremes(operator.not_, operands[:1])
