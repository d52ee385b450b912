"""A number as text for SURE, which is safe after any operator."""

import sys
from decimal import Context, Decimal, Inexact

from toolchain.assist.resolving.values import Value, nearest
from toolchain.core.ratios import Ratio
from toolchain.core.real_terms import RealTerm

_SHORT = 24
# A difference that cancels more digits than these is too small for a double.
_MAX_DIGITS = 350
_MAX_BITS = 1200
_LARGEST_PART = 10**300


def number_text(value: Value | float, *, may_round: bool = False) -> str:
    """Text that has the number's true value.

    Where no cancellation can follow, the nearest double may stand for a long text.
    """
    if isinstance(value, int | float):
        return _signed(str(value) if isinstance(value, int) else _of_double(value))
    text, rounded = _of_term(value) if isinstance(value, RealTerm) else _of_ratio(value), float(nearest(value))
    if may_round and len(text) > _SHORT and abs(rounded) >= sys.float_info.min:
        return _signed(_of_double(rounded))
    return text


def _signed(text: str) -> str:
    return f"({text})" if text.startswith("-") else text


def _of_double(value: float) -> str:
    return str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(value).upper()


def _of_ratio(ratio: Ratio) -> str:
    top, bottom = ratio
    context = Context(prec=_MAX_DIGITS)
    decimal = context.divide(top, bottom).normalize(context)
    if decimal == Decimal(short := _of_double(top / bottom)):
        return _signed(short)
    if decimal.adjusted() < sys.float_info.min_10_exp:  # SURE refuses such a literal.
        return f"({decimal.scaleb(-decimal.adjusted(), context)}*10**({decimal.adjusted()}))"
    texts = [] if context.flags[Inexact] else [_signed(str(decimal))]
    if max(abs(top), bottom) < _LARGEST_PART:
        texts.append(f"({top}/{bottom})")
    return min(texts, key=len, default=_signed(str(decimal)))


def _of_term(root: RealTerm) -> str:
    """A real as the operations that give it, or as its digits if those are shorter."""
    pieces, length, waiting = [], 0, list[str | RealTerm | Ratio]([root])
    while waiting and length <= _MAX_DIGITS:
        part = waiting.pop()
        if not isinstance(part, RealTerm):
            pieces.append(part if isinstance(part, str) else _of_ratio(part))
            length += len(pieces[-1])
        elif len(part.operands) == 1:
            waiting += [")", part.operands[0], f"{part.name}("]
        else:
            waiting += [")", part.operands[1], part.name, part.operands[0], "("]
    if not waiting:
        return "".join(pieces)
    from toolchain.core.balls import approximation

    return _of_ratio(approximation(root, _MAX_BITS))
