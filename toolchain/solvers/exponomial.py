"""Exponomials: sums of terms c·t^k·exp(a·t)·cos(b·t), or sin, with exact rational numbers in them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from flint import arb, fmpq

from toolchain.core.flint_precision import working_precision

ZERO, ONE = fmpq(0), fmpq(1)


def rational(number: float | str) -> fmpq:
    """The exact value of a decimal. A double counts as its shortest decimal, so that 0.1 is 1/10."""
    return fmpq(*Fraction(str(number)).as_integer_ratio())


def real(number: fmpq) -> float:
    """The nearest double, which may be infinite."""
    try:
        return int(number.p) / int(number.q)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


class Shape(NamedTuple):
    """A term without its coefficient."""

    power: int = 0
    exponent: fmpq = ZERO
    frequency: fmpq = ZERO
    is_sine: bool = False

    def slope(self) -> list[tuple["Shape", fmpq]]:
        """The terms of its derivative."""
        terms = [
            (self, self.exponent),
            (self._replace(power=self.power - 1), fmpq(self.power)),
            (self._replace(is_sine=not self.is_sine), self.frequency if self.is_sine else -self.frequency),
        ]
        return [term for term in terms if term[1]]

    @property
    def at_zero(self) -> fmpq:
        return ZERO if self.power or self.is_sine else ONE


@dataclass(frozen=True)
class Exponomial:
    """A sum of terms. Build one with `of`, which gives equal functions equal terms."""

    terms: tuple[tuple[Shape, fmpq], ...] = ()

    @staticmethod
    def of(terms: Iterable[tuple[Shape, fmpq]]) -> "Exponomial":
        sums: dict[Shape, fmpq] = {}
        for shape, coefficient in terms:
            key = shape._replace(frequency=-shape.frequency) if shape.frequency < 0 else shape
            if shape.frequency or not shape.is_sine:
                sums[key] = sums.get(key, ZERO) + (-coefficient if shape.is_sine and key != shape else coefficient)
        return Exponomial(tuple(sorted(term for term in sums.items() if term[1])))

    @staticmethod
    def constant(value: fmpq) -> "Exponomial":
        return Exponomial.of([(Shape(), value)])

    @staticmethod
    def decay(rate: fmpq) -> "Exponomial":
        return Exponomial.of([(Shape(exponent=-rate), ONE)])

    def __add__(self, other: "Exponomial") -> "Exponomial":
        return Exponomial.of(self.terms + other.terms)

    def __sub__(self, other: "Exponomial") -> "Exponomial":
        return self + other.scaled(-ONE)

    def __mul__(self, other: "Exponomial") -> "Exponomial":
        return Exponomial.of(term for x, c in self.terms for y, d in other.terms for term in _product(x, y, c * d))

    def scaled(self, factor: fmpq) -> "Exponomial":
        return Exponomial(tuple((shape, c * factor) for shape, c in self.terms if factor))

    def derivative(self) -> "Exponomial":
        return Exponomial.of((part, c * factor) for shape, c in self.terms for part, factor in shape.slope())

    @property
    def constant_term(self) -> fmpq:
        return next((c for shape, c in self.terms if shape == Shape()), ZERO)

    @property
    def at_zero(self) -> fmpq:
        return sum((c * shape.at_zero for shape, c in self.terms), ZERO)

    def moment(self, order: int) -> fmpq:
        """The integral of t^order times this, from 0 to ∞. Every term must decay."""
        total = ZERO
        for shape, coefficient in self.terms:
            power, a, b = shape.power + order, -shape.exponent, shape.frequency
            re, im = ONE, ZERO  # of (a - ib)^-(power + 1)
            if b:
                for _ in range(power + 1):
                    re, im = (re * a - im * b) / (a * a + b * b), (re * b + im * a) / (a * a + b * b)
            else:
                re /= a ** (power + 1)
            total += coefficient * math.factorial(power) * (im if shape.is_sine else re)
        return total

    def transform(self, pace: fmpq) -> fmpq:
        """The integral of exp(-pace·t) times this, from 0 to ∞."""
        slowed = tuple((shape._replace(exponent=shape.exponent - pace), c) for shape, c in self.terms)
        return Exponomial(slowed).moment(0)

    def _ball(self, time: float) -> arb:
        """The value, at the working precision."""
        t, total = arb(time), arb(0)
        for shape, coefficient in self.terms:
            term = coefficient * t**shape.power * (t * shape.exponent).exp()
            if shape.frequency:
                term *= (t * shape.frequency).sin() if shape.is_sine else (t * shape.frequency).cos()
            total += term
        return total

    def at(self, time: float) -> float:
        """The value, however far the terms cancel."""
        bits = 128
        while True:
            with working_precision(bits):
                value = self._ball(time)
                if value.rel_accuracy_bits() > 53 or value.rad() < 1e-320:
                    return float(value)
            bits *= 2


UNIT = Exponomial.constant(ONE)


def _product(x: Shape, y: Shape, coefficient: fmpq) -> list[tuple[Shape, fmpq]]:
    shape = Shape(x.power + y.power, x.exponent + y.exponent, x.frequency + y.frequency, x.is_sine != y.is_sine)
    if not (x.frequency and y.frequency):
        return [(shape, coefficient)]
    half = coefficient / 2
    return [
        (shape, -half if x.is_sine and y.is_sine else half),
        (shape._replace(frequency=x.frequency - y.frequency), -half if y.is_sine and not x.is_sine else half),
    ]
