"""Exact arithmetic on pairs of integers, which is several times as fast as `Fraction` for not reducing them."""

import math
from collections.abc import Callable
from decimal import Context, Decimal

Ratio = tuple[int, int]
"""A numerator, and a denominator above 0."""

MAX_BITS = 2400

# Beyond the highest precision of a ball, so that the digits left out can never show.
_LITERALS = Context(prec=4000)


def of_literal(text: str) -> Ratio:
    """The exact value of a decimal literal within the range of the doubles."""
    return (Decimal(text) if len(text) < _LITERALS.prec else _LITERALS.create_decimal(text)).as_integer_ratio()


def height(ratio: Ratio) -> int:
    return max(ratio[0].bit_length(), ratio[1].bit_length())


def reduced(ratio: Ratio) -> Ratio:
    divisor = math.gcd(*ratio)
    return ratio[0] // divisor, ratio[1] // divisor


def power(base: Ratio, exponent: int) -> Ratio | None:
    """The exact power of a base above 0, or None if it has too many digits."""
    top, bottom = base = reduced(base)
    if top != bottom and height(base) * abs(exponent) > MAX_BITS:
        return None
    return (top**exponent, bottom**exponent) if exponent >= 0 else (bottom**-exponent, top**-exponent)


def square_root(ratio: Ratio) -> Ratio | None:
    """The exact square root, or None if it is no fraction."""
    top, bottom = ratio
    root = math.isqrt(abs(top) * bottom)
    return (root, bottom) if root * root == top * bottom else None


def _divide(left: Ratio, right: Ratio) -> Ratio:
    """The exact quotient. The divisor must not be 0."""
    top, bottom = left[0] * right[1], left[1] * right[0]
    return (top, bottom) if bottom > 0 else (-top, -bottom)


OPERATORS: dict[str, Callable[[Ratio, Ratio], Ratio]] = {
    "+": lambda left, right: (left[0] * right[1] + right[0] * left[1], left[1] * right[1]),
    "-": lambda left, right: (left[0] * right[1] - right[0] * left[1], left[1] * right[1]),
    "*": lambda left, right: (left[0] * right[0], left[1] * right[1]),
    "/": _divide,
}
