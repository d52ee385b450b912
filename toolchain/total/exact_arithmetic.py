"""The operators and functions on fractions, so that no check of a cell is misled by cancellation.

What is no short fraction keeps 2,400 bits. The error of that is too small for a double to show, so a check that
compares `nearest(a - b)` with 0 takes SQRT(2)**2 for 2. The generated file gets the expression, not this value.
"""

import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from toolchain.core import arithmetic
from toolchain.core.arithmetic import Number, as_whole
from toolchain.core.flint_precision import working_precision

_BITS = 2400
_LARGEST_WHOLE = 2**63 - 1
_RATIONAL: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv,
}  # fmt: skip
_BALL_METHODS = {
    "ARCCOS": "acos", "ARCSIN": "asin", "ARCTAN": "atan", "COS": "cos", "EXP": "exp", "GAM": "gamma", "LN": "log",
    "SIN": "sin", "SQRT": "sqrt", "TAN": "tan", "**": "__pow__",
}  # fmt: skip


def nearest(value: Fraction) -> Number:
    return value.numerator if value.denominator == 1 and abs(value) <= _LARGEST_WHOLE else float(value)


def apply(name: str, *arguments: Fraction) -> Fraction:
    """The result of an operator or a function. Raises `NoValueError`, in the words of `arithmetic`."""
    try:
        value = _precisely(name, *arguments)
        if value is not None:
            nearest(value)
            return value if _size(value) <= 2 * _BITS else Fraction(round(value * 4**_BITS), 4**_BITS)
    except (ZeroDivisionError, OverflowError):
        pass
    return Fraction(arithmetic.apply(name, *map(nearest, arguments)))


def _precisely(name: str, *arguments: Fraction) -> Fraction | None:
    """The result without rounding to a double, or None if the operation is on whole numbers or has no value."""
    first, last = arguments[0], arguments[-1]
    if name in _RATIONAL:
        return Fraction(_RATIONAL[name](first, last))
    if name == "ABS":
        return abs(first)
    if name == "MOD" and arithmetic.apply(name, nearest(first), nearest(last)):
        return first - last * apply("DIV", first, last)
    if name == "**":
        whole = as_whole(nearest(last)) if first < 0 or last.denominator == 1 else None
        if whole is not None and _size(first) * abs(whole) <= _BITS:
            return first**whole
    return _by_balls(name, arguments) if name in _BALL_METHODS else None


def _by_balls(name: str, arguments: tuple[Fraction, ...]) -> Fraction | None:
    from flint import arb, fmpq

    with working_precision(_BITS):
        first, *others = (arb(fmpq(value.numerator, value.denominator)) for value in arguments)
        ball = getattr(first, _BALL_METHODS[name])(*others)
        if not abs(ball) < arb((1, _BITS)):
            return None
        if ball.contains(0) or abs(ball) < arb((1, -2 * _BITS)):
            return Fraction(0)
        mantissa, exponent = map(int, ball.mid().man_exp())
    return Fraction(mantissa << exponent) if exponent >= 0 else Fraction(mantissa, 1 << -exponent)


def _size(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())
