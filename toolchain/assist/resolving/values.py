"""ASSIST's arithmetic on single numbers, without rounding. A whole number is an `int`, and any other a `Real`."""

import math
from fractions import Fraction
from functools import partial, reduce

from toolchain.assist.limits import MAX_WHOLE
from toolchain.core import arithmetic, ratios, reals
from toolchain.core.arithmetic import COMPARISONS, NoValueError
from toolchain.core.intervals import Bound
from toolchain.core.real_terms import Real, RealTerm

Value = int | Real

_OF_WHOLES = {"+", "-", "*", "**", "DIV", "MOD", "CYC", "ABS", *reals.COUNTING}
_PRINTED_ROUNDING = 1e-15
_SLACK = Fraction(1, 1 << 300)
_BELOW_DOUBLES = Fraction(1, 1 << 1100)


def of_literal(text: str) -> Value:
    """The exact value of a literal. Raises `NoValueError` if it is out of range."""
    rounded = arithmetic.parse_number(text)
    return rounded if isinstance(rounded, int) else ratios.of_literal(text) if rounded else reals.ZERO


def of_bound(bound: Bound) -> Value:
    return bound if isinstance(bound, int) else bound.as_integer_ratio()


def nearest(value: Value) -> float:
    return value if isinstance(value, int) else reals.nearest(value)


def as_whole(value: Value) -> int | None:
    """The whole number that a value is but for the rounding of its digits, or None."""
    whole = reals.whole_or_double(_real(value))
    return whole if isinstance(whole, int) else None


def enclosure(value: Value) -> tuple[Bound, Bound]:
    if isinstance(value, int):
        return value, value
    middle = reals.as_fraction(value)
    if not isinstance(value, RealTerm):
        return middle, middle
    slack = abs(middle) * _SLACK or _BELOW_DOUBLES
    return middle - slack, middle + slack


def compare(op: str, left: Value, right: Value) -> bool:
    """The result of a comparison. Numbers that the highest precision cannot tell apart are equal."""
    if isinstance(left, int) and isinstance(right, int):
        return bool(COMPARISONS[op](left, right))
    try:
        return reals.apply(op, _real(left), _real(right)) == reals.ONE
    except NoValueError:
        return bool(COMPARISONS[op](0, 0))


def calculate(op: str, *values: Value) -> Value:
    """The result of one operation. Raises `NoValueError` if there is none."""
    match op:
        case "negate":
            return calculate("-", 0, values[0])
        case "MIN" | "MAX":
            return reduce(
                lambda best, value: value if compare("<" if op == "MIN" else ">", value, best) else best, values
            )
        case "SUM" | "COUNT":
            return reduce(partial(calculate, "+"), values[1:], calculate("+", 0, values[0]))
        case "DIV" | "MOD" | "CYC" if not isinstance(values[0], int) and abs(nearest(values[0])) >= MAX_WHOLE:
            raise NoValueError(not_whole(values[0]))
        case "DIV" | "MOD" | "CYC":
            values = tuple(map(_unrounded, values))
    wholes = [value for value in values if isinstance(value, int)]
    if op in _OF_WHOLES and len(wholes) == len(values) and isinstance(exact := arithmetic.apply(op, *wholes), int):
        return exact
    real = reals.apply(op, *map(_real, values))
    if isinstance(real, RealTerm):
        return real
    return (
        real[0] // real[1]
        if op in ("DIV", *reals.COUNTING) and abs(nearest(real)) < MAX_WHOLE
        else ratios.reduced(real)
    )


def not_whole(value: Value) -> str:
    if abs(rounded := nearest(value)) >= MAX_WHOLE:
        return f"{rounded:.6g} is too large: whole numbers are limited to 9E15 here"
    return f"this must be a whole number, but it is {rounded!r}"


def _unrounded(value: Value) -> Value:
    """The whole number behind a double that another program printed, such as 2.9999999999999996."""
    if not isinstance(value, tuple) or value[1] == 1:
        return value
    double = nearest(value)
    is_near = math.isclose(double, round(double), rel_tol=_PRINTED_ROUNDING)
    return (round(double), 1) if is_near and Fraction(repr(double)) == Fraction(*value) else value


def _real(value: Value) -> Real:
    return (int(value), 1) if isinstance(value, int) else value
