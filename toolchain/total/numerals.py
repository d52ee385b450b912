"""A number as a cell spells it, with all its digits: as a fraction, and as ASSIST text."""

from decimal import Context, Decimal
from fractions import Fraction

from toolchain.core.arithmetic import parse_number

_LONGEST = 30  # characters of a number in the generated file, whose lines must stay short
_DIGITS_IN_A_PIECE = 22
_MIN_EXPONENT = -307
_SPAN_OF_DOUBLES = Context(prec=700)


def value_of(number: str) -> Fraction:
    """The exact value of a number. Raises `NoValueError` if no double comes near it."""
    plain = _plain(number)
    return Fraction(_SPAN_OF_DOUBLES.create_decimal(plain)) if parse_number(plain) else Fraction(0)


def literal(number: str) -> str:
    """A number as ASSIST and SURE read it. One that is too long for them becomes a sum of pieces."""
    if len(plain := _plain(number)) <= _LONGEST:
        return plain
    if not float(plain):
        return "0"
    value = _SPAN_OF_DOUBLES.create_decimal(plain)
    digits = "".join(map(str, value.as_tuple().digits))
    pieces: list[str] = []
    for start in range(0, len(digits), _DIGITS_IN_A_PIECE):
        piece = Decimal(f"0.{digits[start : start + _DIGITS_IN_A_PIECE]}E{value.adjusted() + 1 - start}")
        if not pieces or (piece and piece.adjusted() >= _MIN_EXPONENT):
            pieces.append(format(piece.normalize(_SPAN_OF_DOUBLES), "E").replace("E+", "E"))
    return pieces[0] if len(pieces) == 1 else f"({' + '.join(pieces)})"


def _plain(number: str) -> str:
    """A number's text with no percent sign, no bare point, and no whole number past 9 digits."""
    digits = number.rstrip("% ")
    mantissa, _, exponent = digits.upper().partition("E")
    if digits != number:
        mantissa = format(Decimal(f"{mantissa}E-2"), "f")
    whole, _, fraction = mantissa.partition(".")
    whole = whole.lstrip("0") or "0"
    if fraction or len(whole) > 9:
        whole += f".{fraction or 0}"
    return f"{whole}E{exponent}" if exponent else whole
