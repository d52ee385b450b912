"""Ball arithmetic for numbers that are no short fractions, at the precision that each needs. See docs/rounding.md."""

import operator
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

from flint import arb

from toolchain.core.flint_precision import working_precision
from toolchain.core.ratios import Ratio
from toolchain.core.real_terms import Real, RealTerm

_PRECISIONS = (128, 512, 2048, 8192)
_SETTLED_BITS = 64
_IDENTITY_BITS = 4096  # a ball this narrow around a whole number is that number
_BELOW_DOUBLES = 1080
_WHOLE_DOUBLES = 2.0**53  # from here on, every double is whole

_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": operator.pow,
    "ARCCOS": arb.acos,
    "ARCSIN": arb.asin,
    "ARCTAN": arb.atan,
    "COS": arb.cos,
    "EXP": arb.exp,
    "GAM": arb.gamma,
    "LN": arb.log,
    "SIN": arb.sin,
    "SQRT": arb.sqrt,
    "TAN": arb.tan,
}


def settle(term: RealTerm) -> Real | None:
    """The term with its double and its sign, or the whole number that it is. None if no precision gives those."""
    for bits in _PRECISIONS:
        with working_precision(bits):
            ball = _ball(term, bits)
            if ball.rel_accuracy_bits() < _SETTLED_BITS and not abs(ball) < _power_of_half(_BELOW_DOUBLES):
                continue
            term.value = value = float(ball)
            if value and not (value.is_integer() and abs(value) < _WHOLE_DOUBLES):
                term.sign = 1 if value > 0 else -1
                return term
            whole = int(value)
            if not ball.contains(whole):
                term.sign = 1 if ball > 0 else -1
                term.is_delicate |= not whole
                return term
            # EXP(-1E300) has only a bound at any precision, and is not 0.
            term.is_delicate |= not whole and term.name in ("EXP", "**", "GAM")
            if ball.is_exact() or (not term.is_delicate and ball.rad() < _power_of_half(_IDENTITY_BITS)):
                return whole, 1
            if bits == _PRECISIONS[-1] or (term.is_delicate and whole):
                term.sign, term.is_delicate = (1 if whole > 0 else -1) if whole else None, True
                return term
    return None


def approximation(term: RealTerm, bits: int) -> Ratio:
    """A fraction within a relative 2**-bits of a settled term, or as near as the highest precision gets."""
    for precision in _PRECISIONS:
        with working_precision(precision):
            if (ball := _ball(term, precision)).rel_accuracy_bits() >= bits:
                break
    with working_precision(precision):
        if abs(ball) < _power_of_half(_IDENTITY_BITS):
            return 0, 1
        mantissa, exponent = map(int, ball.mid().man_exp())
    return (mantissa << exponent, 1) if exponent >= 0 else (mantissa, 1 << -exponent)


def _ball(root: RealTerm, bits: int) -> Any:
    """A ball that encloses the term.

    It does not recurse, since a chain of constants may be too long for that.
    """
    pending = [root] if root.bits < bits else []
    while pending:
        term, balls = pending[-1], []
        for operand in term.operands:
            if not isinstance(operand, RealTerm):
                balls.append(_enclosure(operand, bits))
            elif operand.bits >= bits:
                balls.append(operand.ball)
            else:
                pending.append(operand)
                break
        else:
            term.ball, term.bits = _OPERATIONS[term.name](*balls), bits
            pending.pop()
    return root.ball


@lru_cache(maxsize=256)
def _enclosure(ratio: Ratio, _bits: int) -> arb:
    top, bottom = ratio
    return arb(top) if bottom == 1 else arb(top) / bottom


@cache
def _power_of_half(exponent: int) -> arb:
    return arb((1, -exponent))
