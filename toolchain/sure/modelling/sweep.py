"""The sweep: the values that a model's variable takes."""

import math
from decimal import Context, Decimal
from fractions import Fraction
from itertools import accumulate, repeat
from typing import NamedTuple

from toolchain.core import ratios, reals
from toolchain.core.arithmetic import brief
from toolchain.core.diagnostics import error
from toolchain.core.dialect import MAX_POINTS
from toolchain.core.real_terms import Real
from toolchain.core.source import Span

# A last step that misses the end by less than this part of a step lands on it.
_SLACK = Fraction(1, 10**9)
_DIGITS = 30  # of a geometric range's points, beyond those in which two neighbours agree
_GUARD_DIGITS = 12


class Point(float):
    """A double that remembers its true value, which for 1 - 1E-20 is not 1."""

    true: Real

    @staticmethod
    def of(true: Real) -> "Point":
        point = Point(reals.nearest(true))
        point.true = true
        return point


def true_value(value: float) -> Real:
    """The exact value of a point. A plain double counts as its shortest decimal."""
    return value.true if isinstance(value, Point) else ratios.of_literal(repr(value))


class Range(NamedTuple):
    """The points of `a TO b BY c`.

    They are worked out from the true ends, so that `0 TO 1 BY 0.1` holds 0.3 and not a neighbour of it.
    """

    first: Point
    last: Point
    geometric: bool
    step: Point | None
    span: Span

    def __str__(self) -> str:
        step = "" if self.step is None else f" BY {brief(self.step)}"
        return f"{brief(self.first)} {'TO*' if self.geometric else 'TO'} {brief(self.last)}{step}"

    def check(self) -> None:
        if self.geometric and not (min(self.first, self.last) > 0 or max(self.first, self.last) < 0):
            raise error("a geometric range cannot touch or cross 0", self.span.place, hint="use TO without the *")
        if self.step is None:
            return
        step = _fraction(self.step)
        stalls = (step <= 0 or step == 1) if self.geometric else step == 0
        if stalls or self._steps(step) < 0:
            message = f"BY {brief(self.step)} never leads from {brief(self.first)} to {brief(self.last)}"
            raise error(message, self.span.place)
        if self._steps(step) + _SLACK >= MAX_POINTS:
            raise error(f"this range has more than {MAX_POINTS:,} points, which is the limit", self.span.place)

    def stepped(self) -> list[Point]:
        assert self.step is not None
        step = _fraction(self.step)
        steps = self._steps(step)
        gaps = math.floor(steps + _SLACK)
        lands = gaps > 0 and abs(steps - gaps) <= _SLACK
        count = gaps - 1 if lands else gaps
        inner = self._multiples(step, 1, count) if self.geometric else self._sums(step, count)
        return [self.first, *inner, self.last][: gaps + 1]

    def divided(self, count: int) -> list[Point]:
        first, last, gaps = _fraction(self.first), _fraction(self.last), max(count - 1, 1)
        if self.geometric:
            inner = self._multiples(last / first, gaps, gaps - 1)
        else:
            inner = self._sums((last - first) / gaps, gaps - 1)
        return [self.first, *inner, self.last][:count]

    def _sums(self, step: Fraction, count: int) -> list[Point]:
        first = _fraction(self.first)
        return [Point.of((first + step * i).as_integer_ratio()) for i in range(1, count + 1)]

    def _multiples(self, ratio: Fraction, root: int, count: int) -> list[Point]:
        """The points after the first, each a root of `ratio` times the one before."""
        wide = _context(ratio)
        kept = Context(prec=wide.prec - _GUARD_DIGITS)
        factor = wide.power(_decimal(ratio, wide), wide.divide(1, root))
        values = accumulate(repeat(factor, count), wide.multiply, initial=_decimal(_fraction(self.first), wide))
        return [Point.of(kept.plus(value).as_integer_ratio()) for value in values][1:]

    def _steps(self, step: Fraction) -> Fraction:
        first, last = _fraction(self.first), _fraction(self.last)
        return _logarithm(last / first) / _logarithm(step) if self.geometric else (last - first) / step


def _fraction(point: Point) -> Fraction:
    return reals.as_fraction(point.true)


def _context(ratio: Fraction) -> Context:
    """A decimal context with the more digits, the nearer `ratio` is to 1."""
    leading_zeros = -_decimal(ratio - 1, Context()).adjusted()
    return Context(prec=_DIGITS + _GUARD_DIGITS + max(leading_zeros, 0))


def _decimal(value: Fraction, context: Context) -> Decimal:
    return context.divide(value.numerator, value.denominator)


def _logarithm(ratio: Fraction) -> Fraction:
    context = _context(ratio)
    return Fraction(context.ln(_decimal(ratio, context)))
