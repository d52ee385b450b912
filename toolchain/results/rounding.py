"""Numbers as listings show them. A bound stays a bound when it is rounded."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from functools import cache


def nearest(value: float, digits: int = 6) -> str:
    return f"{value:.{digits - 1}E}"


def down(value: float, digits: int = 6) -> str:
    text = nearest(value, digits)
    return text if float(text) <= value else _directed(value, digits, ROUND_FLOOR)


def up(value: float, digits: int = 6) -> str:
    text = nearest(value, digits)
    return text if float(text) >= value else _directed(value, digits, ROUND_CEILING)


def _directed(value: float, digits: int, rounding: str) -> str:
    return nearest(float(_context(digits, rounding).create_decimal_from_float(value)), digits)


@cache
def _context(digits: int, rounding: str) -> Context:
    return Context(prec=digits, rounding=rounding)
