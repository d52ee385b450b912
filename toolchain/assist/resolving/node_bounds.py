"""Bounds on the result of an operation, from bounds on its operands."""

import sys
from collections.abc import Sequence
from fractions import Fraction

from toolchain.assist.limits import MAX_WHOLE
from toolchain.assist.resolving.values import as_whole, of_bound
from toolchain.core.intervals import UNBOUNDED, Bound, Interval, arithmetic, is_bounded

_LARGEST = int(sys.float_info.max)
_KEPT_BITS = 400
_MAX_BITS = 1600


def result_bounds(op: str, operands: Sequence[Interval]) -> Interval:
    """Bounds on an operation's result. Finite ones also promise that it has a value, bar DIV or MOD by zero."""
    if not all(map(is_bounded, operands)):
        return UNBOUNDED
    low, high = arithmetic(op, operands)
    if not is_bounded((low, high)):
        return UNBOUNDED
    return (_shortened(low), -_shortened(-high)) if int(low) >= -_LARGEST and int(high) <= _LARGEST else UNBOUNDED


def whole_bounds(low: Bound, high: Bound) -> tuple[int, int]:
    """Bounds on those of the reals in `low..high` that count as whole."""
    first, last = (min(max(end, 1 - MAX_WHOLE), MAX_WHOLE - 1) for end in (low, high))
    return as_whole(of_bound(first)) or int(first), as_whole(of_bound(last)) or int(last)


def _shortened(low: Bound) -> Bound:
    """A lower bound, rounded down if a long product has given it too many digits."""
    if not isinstance(low, Fraction) or low.denominator.bit_length() < _MAX_BITS:
        return low
    shift = min(_MAX_BITS, max(0, _KEPT_BITS + low.denominator.bit_length() - low.numerator.bit_length()))
    return Fraction((low.numerator << shift) // low.denominator, 1 << shift)
