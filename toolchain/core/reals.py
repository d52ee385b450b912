"""The languages' operators and functions without rounding. docs/rounding.md has the rules.

`core.arithmetic` says where each has a value, and what to say where it has none.
"""

import math
import sys
from collections.abc import Callable
from fractions import Fraction
from functools import cache

from toolchain.core import arithmetic, ratios
from toolchain.core.arithmetic import COMPARISONS, TOO_LARGE, NoValueError, Number, as_whole
from toolchain.core.ratios import MAX_BITS, OPERATORS, Ratio
from toolchain.core.real_terms import Real, RealTerm

ZERO, ONE, _MINUS_ONE = (0, 1), (1, 1), (-1, 1)

COUNTING = ("FACT", "COMB", "PERM")

_SHORT = 1 << 400  # fractions of smaller parts need neither reducing nor a look at their range
_LARGEST_WHOLE = 2**63 - 1
_APPROXIMATION_BITS = 400
_UNSETTLED = "even 2,400 digits do not settle"


def apply(name: str, left: Real, right: Real = ZERO) -> Real:
    """The result of an operator, a function, a comparison or "negate". Raises `NoValueError` if there is none."""
    if operator := OPERATORS.get(name):
        if isinstance(left, RealTerm) or isinstance(right, RealTerm) or (not right[0] and name == "/"):
            return _enclosed(name, left, right)
        top, bottom = ratio = operator(left, right)
        if bottom < _SHORT and -_SHORT < top < _SHORT:
            return ratio
        ratio = ratios.reduced(ratio)
        return _in_range(ratio) if ratios.height(ratio) <= MAX_BITS else _enclosed(name, left, right)
    if name in COMPARISONS:
        return ONE if COMPARISONS[name](sign(_gap(left, right)), 0) else ZERO
    if name in COUNTING:
        counts = [whole_or_double(operand) for operand in (left, right)[: arithmetic.FUNCTIONS[name][0]]]
        return arithmetic.count(name, *counts), 1
    match name:
        case "negate":
            return apply("*", left, _MINUS_ONE)
        case "ABS":
            return apply("negate", left) if sign(left) < 0 else left
        case "**":
            return _power(left, right)
        case "DIV":
            return _truncated(apply("/", left, right))
        case "MOD":
            return apply("-", left, apply("*", right, _truncated(_unlimited_quotient(left, right))))
        case "CYC":
            return apply("+", ONE, apply("MOD", apply("-", left, ONE), right))
        case "SQRT" if not isinstance(left, RealTerm) and (root := ratios.square_root(left)):
            return root
    return _enclosed(name, left)


def nearest(real: Real) -> Number:
    """The nearest double, or the integer where the value is plainly one."""
    if isinstance(real, RealTerm):
        return real.value
    top, bottom = real
    return top if bottom == 1 and -_LARGEST_WHOLE <= top <= _LARGEST_WHOLE else top / bottom


def whole_or_double(real: Real) -> Number:
    """The value as an integer if it is whole but for rounding, as 3*0.3333333333333333 is, and else as a double."""
    if not isinstance(real, RealTerm) and real[0] % real[1] == 0:
        return real[0] // real[1]
    whole = as_whole(value := nearest(real))
    return value if whole is None else whole


def sign(real: Real) -> int:
    if not isinstance(real, RealTerm):
        return (real[0] > 0) - (real[0] < 0)
    if real.sign is None:
        raise NoValueError(f"{_UNSETTLED} on which side of a threshold this value lies")
    return real.sign


def may_be_below(left: Real, right: Real) -> bool:
    try:
        return apply("<", left, right) == ONE
    except NoValueError:
        return True


def underflows(real: Real) -> bool:
    """Whether the value is not 0, and yet too small for a double to hold all its digits."""
    if isinstance(real, RealTerm):
        return abs(real.value) < sys.float_info.min
    return real[1] >= _SHORT and real[0] != 0 and abs(nearest(real)) < sys.float_info.min


def as_fraction(real: Real) -> Fraction:
    """The value as a fraction: exact if it is one, and else good to at least 120 digits."""
    if not isinstance(real, RealTerm):
        return Fraction(*real)
    from toolchain.core.balls import approximation

    return Fraction(*approximation(real, _APPROXIMATION_BITS))


def _in_range(ratio: Ratio) -> Ratio:
    try:
        nearest(ratio)
    except OverflowError:
        raise NoValueError(TOO_LARGE) from None
    return ratio


def _gap(left: Real, right: Real) -> Real:
    """A number with the sign of `left - right`. The difference itself may be too large to hold."""
    if left is right:
        return ZERO
    if not isinstance(left, RealTerm) and not isinstance(right, RealTerm):
        return OPERATORS["-"](left, right)
    if not math.isclose(nearest(left), nearest(right), rel_tol=1e-9, abs_tol=sys.float_info.min):
        return ONE if nearest(left) > nearest(right) else _MINUS_ONE
    return apply("-", left, right)


def _unlimited_quotient(left: Real, right: Real) -> Real:
    """The quotient, with no limit on the size of a fraction. It may be huge where the remainder is not."""
    if isinstance(left, RealTerm) or isinstance(right, RealTerm) or not right[0]:
        return apply("/", left, right)
    return OPERATORS["/"](left, right)


def _truncated(real: Real) -> Ratio:
    """The value rounded towards 0."""
    if not isinstance(real, RealTerm):
        return abs(real[0]) // real[1] * sign(real), 1
    if abs(real.value) < 0.5:
        return ZERO
    whole = round(real.value)
    while abs(nearest(rest := apply("-", real, (whole, 1)))) >= 1:  # it has more digits than a double
        whole += round(nearest(rest))
    return (whole - sign(real) if sign(rest) == -sign(real) else whole), 1


def _power(base: Real, exponent: Real) -> Real:
    if not isinstance(exponent, RealTerm) and not exponent[0]:
        return ONE
    if not sign(base):
        return ZERO if sign(exponent) > 0 else apply("/", ONE, ZERO)
    if sign(base) < 0:
        if not isinstance(count := whole_or_double(exponent), int):
            raise _no_value("**", base, exponent)
        size = _power(apply("negate", base), (count, 1))
        return apply("negate", size) if count % 2 else size
    if not isinstance(base, RealTerm) and not isinstance(exponent, RealTerm):
        count, rest = divmod(exponent[0], exponent[1])
        if not rest and (ratio := ratios.power(base, count)):
            return _in_range(ratio)
    return _enclosed("**", base, exponent)


def _enclosed(name: str, *operands: Real) -> Real:
    if name == "/" and not sign(operands[1]):
        raise NoValueError("division by zero")
    if (settled := _settler()(RealTerm(name, operands))) is None:
        if name in ("ARCSIN", "ARCCOS") and abs(edge := nearest(operands[0])) == 1:  # past it by rounding alone
            return _enclosed(name, (int(edge), 1))
        raise _no_value(name, *operands)
    if isinstance(settled, RealTerm) and math.isinf(settled.value):
        raise NoValueError(TOO_LARGE)
    return settled


@cache
def _settler() -> Callable[[RealTerm], Real | None]:
    """`balls.settle`, imported only when it is needed, since it loads python-flint."""
    from toolchain.core.balls import settle

    return settle


def _no_value(name: str, *operands: Real) -> NoValueError:
    try:
        arithmetic.apply(name, *map(nearest, operands))
    except NoValueError as failure:
        return failure
    return NoValueError(f"{_UNSETTLED} this value: it may be infinite or no real number, or too much of it cancels")
