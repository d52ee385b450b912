"""The operators and functions that the three languages share, on single numbers, with their limits."""

import math
import operator
from collections.abc import Callable
from typing import Any

Number = int | float

COMPARISONS: dict[str, Callable[..., Any]] = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
OPPOSITES = {"=": "<>", "<>": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}
"""The comparison that holds just where each one does not."""

# Whole numbers stay exact up to here, and are reals above it.
_LARGEST_WHOLE = 2**63 - 1
_LARGEST_FACTORIAL = 170

WHOLE_ROUNDING = 1e-13
"""The relative error by which rounding can keep a value from being whole."""
_MAX_ROUNDING = 1e-3


class NoValueError(ArithmeticError):
    """An operation has no finite, real result. The message says why, in the user's words."""


def parse_number(text: str) -> Number:
    """The value of a literal, which is an integer if it is all digits."""
    if text.isdigit() and len(text) <= 18:
        return int(text)
    value = float(text)
    if value == 0 and text.upper().partition("E")[0].strip("0.+-"):
        raise NoValueError("this number is too small to hold (below 5E-324)")
    return _checked(value)


def as_whole(value: Number) -> int | None:
    """The whole number that `value` is but for rounding, as `(0.1 + 0.2)*10` is 3. None if it is no such number."""
    if isinstance(value, int):
        return value
    if not math.isfinite(value):
        return None
    nearest = round(value)
    return nearest if abs(value - nearest) <= min(WHOLE_ROUNDING * abs(value), _MAX_ROUNDING) else None


def show(value: Number) -> str:
    """A number for a message that refuses it.

    It has all its digits, since 13.0000001 would look right with six.
    """
    return str(value).removesuffix(".0")


def brief(value: Number) -> str:
    """A number in six digits, unless those would make it look round when it is not, as they would 0.9999999."""
    text = f"{value:g}"
    digits = text.partition("e")[0].replace(".", "").lstrip("-0").rstrip("0")
    return text if len(digits) > 3 or float(text) == value else show(value)


def apply(name: str, *arguments: Number) -> Number:
    """The result of one of `OPERATORS` or `FUNCTIONS`."""
    return _checked(_unrounded(name, arguments))


def count(name: str, *arguments: Number) -> int:
    """The exact value of FACT, COMB or PERM."""
    return int(_unrounded(name, arguments))


def _unrounded(name: str, arguments: tuple[Number, ...]) -> Number:
    function = OPERATORS.get(name) or FUNCTIONS[name][1]
    try:
        value = function(*arguments)
        if not math.isfinite(value):
            raise OverflowError
        return value
    except ZeroDivisionError:
        raise NoValueError("division by zero") from None
    except OverflowError:
        raise NoValueError(TOO_LARGE) from None
    except ValueError:
        shown = ", ".join(map(show, arguments))
        raise NoValueError(f"{name}({shown}) has no value: {_DOMAINS.get(name, 'it is not a real number')}") from None


def _checked(value: Number) -> Number:
    if isinstance(value, int) and abs(value) > _LARGEST_WHOLE:
        value = float(value)
    if not math.isfinite(value):
        raise NoValueError(TOO_LARGE)
    return value


def _power(base: Number, exponent: Number) -> Number:
    if base == 0 and exponent < 0:
        raise ZeroDivisionError
    if base < 0 and as_whole(exponent) is None:
        raise NoValueError(f"({show(base)})**{show(exponent)} has no value: a negative number needs a whole power")
    real = math.pow(base, round(exponent) if base < 0 else exponent)
    if isinstance(base, int) and isinstance(exponent, int) and exponent >= 0 and abs(real) < _LARGEST_WHOLE:
        return int(base**exponent)
    return real


def _divide(left: Number, right: Number) -> tuple[Number, Number]:
    """The quotient and the remainder of two sizes. 0.1 goes into 0.3 three times, whatever their doubles do."""
    dividend, divisor = as_whole(left), as_whole(right)
    if dividend is not None and divisor is not None:
        quotient, remainder = divmod(dividend, divisor)
        return quotient, remainder if isinstance(left, int) and isinstance(right, int) else float(remainder)
    if times := as_whole(left / right):
        return times, 0.0
    return divmod(left, right)


def _div(left: Number, right: Number) -> Number:
    quotient = _divide(abs(left), abs(right))[0]
    return int(quotient if (left < 0) == (right < 0) else -quotient)


def _mod(left: Number, right: Number) -> Number:
    remainder = _divide(abs(left), abs(right))[1]
    return -remainder if left < 0 else remainder


def _count(value: Number) -> int:
    if (whole := as_whole(value)) is None or whole < 0:
        raise ValueError
    return whole


def _factorial(n: Number) -> int:
    if _count(n) > _LARGEST_FACTORIAL:
        raise OverflowError
    return math.factorial(_count(n))


def _combinations(n: Number, k: Number) -> int:
    # C(n, k) >= 2**min(k, n - k), which no real holds beyond 1024.
    if min(_count(k), _count(n) - _count(k)) > 1024:
        raise OverflowError
    return math.comb(_count(n), _count(k))


def _permutations(n: Number, k: Number) -> int:
    if _LARGEST_FACTORIAL < _count(k) <= _count(n):
        raise OverflowError
    return math.perm(_count(n), _count(k))


OPERATORS: dict[str, Callable[..., Number]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": _power,
    "DIV": _div,
    "MOD": _mod,
    "CYC": lambda left, right: 1 + _mod(left - 1, right),
}

FUNCTIONS: dict[str, tuple[int, Callable[..., Number]]] = {
    "ABS": (1, abs),
    "ARCCOS": (1, math.acos),
    "ARCSIN": (1, math.asin),
    "ARCTAN": (1, math.atan),
    "COMB": (2, _combinations),
    "COS": (1, math.cos),
    "EXP": (1, math.exp),
    "FACT": (1, _factorial),
    "GAM": (1, math.gamma),
    "LN": (1, math.log),
    "PERM": (2, _permutations),
    "SIN": (1, math.sin),
    "SQRT": (1, math.sqrt),
    "TAN": (1, math.tan),
}
"""Each function's number of arguments, and the function."""

WORD_OPERATORS = ("DIV", "MOD", "CYC")
ARITIES = {name: arity for name, (arity, _) in FUNCTIONS.items()} | dict.fromkeys(WORD_OPERATORS, 2)
"""The number of arguments of all that can be written as a call."""

TOO_LARGE = "this value is too large: numbers are limited to 1.8E308"
_DOMAINS = {
    "SQRT": "its argument must not be negative",
    "LN": "its argument must be above 0",
    "GAM": "its argument must not be 0 or a negative whole number",
    **dict.fromkeys(("ARCCOS", "ARCSIN"), "its argument must lie between -1 and 1"),
    **dict.fromkeys(("FACT", "COMB", "PERM"), "it takes whole numbers that are not negative"),
}
