"""From a rational transform to a formula in t, in ball arithmetic, at whatever precision makes its digits certain."""

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from flint import acb, acb_poly, arb, ctx, fmpq, fmpq_poly

from toolchain.core.flint_precision import working_precision
from toolchain.solvers.chain import TooCostlyError
from toolchain.solvers.error_bounds import TINY
from toolchain.solvers.exponomial import rational, real
from toolchain.solvers.solution import Formula, Term
from toolchain.solvers.symbolic.roots import roots
from toolchain.solvers.symbolic.transforms import Factor, Transform

_VALUE_DIGITS = 12
_SPARE_DIGITS = 3
_EARLY = 1000  # a formula stays right for missions this many times shorter, as a larger model may need
_FIRST_BITS = 256
_MAX_BITS = 16_384
_MAX_ORDERS = 400
_BITS_TO_A_DIGIT = math.log2(10)


class _Ball(NamedTuple):
    coefficient: acb
    power: int
    exponent: acb


class Value(NamedTuple):
    """A formula at one time. The ends of its ball are rounded to nearest."""

    formula: Formula
    lower: float
    upper: float


def invert(transform: Transform, times: Sequence[float], *, is_distribution: bool, time_error: float) -> list[Value]:
    """One formula, with its value at each of the times, which are known to the relative `time_error`."""
    limit, mean, variance = transform.summary if is_distribution else (transform.summary[0], None, None)
    moments = [rational(time) for time in times]
    first = min(filter(None, moments), default=fmpq(1))
    probes = [first / _EARLY, *filter(None, [*moments, mean and abs(mean)])]
    bits, exact = _FIRST_BITS, _at_rational_poles(transform)
    while bits <= _MAX_BITS:
        with working_precision(bits):
            balls = _balls(transform, exact)
            values = {time: _value(balls, time) for time in probes}
            if (terms := _certain_terms(balls, values, is_distribution)) is not None:
                summary = [None if number is None else real(number) for number in (mean, variance)]
                inverted = []
                for time in moments:
                    value = values[time][0] if time else arb(transform.start)
                    formula = Formula(terms, float(value), _decimal(value, _VALUE_DIGITS), real(limit), *summary)
                    if time and time_error and balls:
                        value += arb(0, _drift(balls, time, time_error, value))
                    upper = 0.0 if value.is_zero() else max(float(value.upper()), TINY)
                    inverted.append(Value(formula, min(max(float(value.lower()), 0.0), 1.0), min(upper, 1.0)))
                return inverted
        bits *= 2
    raise TooCostlyError(
        f"the terms of this closed form cancel so far that {_MAX_BITS:,} bits, the limit, do not settle them",
        hint="sure --method states gives bounds",
    )


def _balls(transform: Transform, exact: dict[Factor, list[fmpq]]) -> list[_Ball]:
    """The partial fractions. `exact` holds those of the rational poles."""
    others = {factor: count for factor, count in transform.factors.items() if len(factor) > 2}
    most = max(others.values(), default=0)
    tops = [*map(acb_poly, _taylor(transform.numerator, most))]
    bottoms = [*map(acb_poly, _taylor(transform.denominator, 2 * most))]
    poles: list[tuple[acb, list[Any]]] = [(acb(-factor[0]), series) for factor, series in exact.items()]
    for factor, count in others.items():
        poles += [(root, _coefficients(tops, bottoms, root, count)) for root in roots(factor, ctx.prec)]
    balls = [_Ball(acb(value), power, root) for root, series in poles for power, value in enumerate(series)]
    return sorted(balls, key=lambda ball: (-float(ball.exponent.real), float(ball.exponent.imag), ball.power))


def _at_rational_poles(transform: Transform) -> dict[Factor, list[fmpq]]:
    """The partial fractions at the rational poles. They are exact, so cancellation costs them no precision."""
    linear = {factor: count for factor, count in transform.factors.items() if len(factor) == 2}
    most = max(linear.values(), default=0)
    tops, bottoms = _taylor(transform.numerator, most), _taylor(transform.denominator, 2 * most)
    return {factor: _coefficients(tops, bottoms, -factor[0], count) for factor, count in linear.items()}


def _coefficients(tops: Sequence[Any], bottoms: Sequence[Any], pole: fmpq | acb, count: int) -> list[Any]:
    """The coefficient of each power of t, by dividing the two Taylor series at a pole of this multiplicity."""
    bottom = [polynomial(pole) for polynomial in bottoms[count : 2 * count]]
    series: list[Any] = []
    for order in range(count):
        series.append((tops[order](pole) - sum(bottom[order - k] * series[k] for k in range(order))) / bottom[0])
    return [coefficient / math.factorial(power) for power, coefficient in enumerate(reversed(series))]


def _taylor(polynomial: fmpq_poly, count: int) -> list[fmpq_poly]:
    """The polynomials that give a polynomial's first Taylor coefficients."""
    polynomials = []
    for order in range(1, count + 1):
        polynomials.append(polynomial)
        polynomial = polynomial.derivative() / order
    return polynomials


def _term(ball: _Ball, time: arb) -> acb:
    """The value of a term. Its real part stands for the term and its conjugate together."""
    return (
        ball.coefficient * time**ball.power * (ball.exponent * time).exp() * (1 if ball.exponent.imag.is_zero() else 2)
    )


def _value(balls: Sequence[_Ball], time: fmpq) -> tuple[arb, arb]:
    """The sum, and how far a relative error of 1 in every number could move it."""
    t, value, reach = arb(time), arb(0), arb(0)
    for ball in balls:
        term = _term(ball, t)
        value += term.real
        reach += abs(term) * (1 + abs(ball.exponent) * t)
    return value, reach


def _drift(balls: Sequence[_Ball], time: fmpq, error: float, value: arb) -> arb:
    """How far the sum can move when the time does, by Taylor's series, since a ball of times would not cancel.

    At the time t(1 + x), a term grows by (1 + x)^power·exp(zx), whose series lies below that of exp((power + |z|)x).
    """
    t, x = arb(time), arb(error)
    paces = [ball.exponent * t for ball in balls]
    speeds = [(ball.power + abs(z)) * x for ball, z in zip(balls, paces, strict=True)]
    before, now = [acb(0)] * len(balls), [_term(ball, t) for ball in balls]
    rests = [abs(term) * speed * speed.exp() for term, speed in zip(now, speeds, strict=True)]
    drift = arb(0)
    for order in range(1, _MAX_ORDERS):
        if sum(rests, arb(0)) < abs(value) * x:
            break
        steps = zip(balls, paces, now, before, strict=True)
        before, now = now, [((ball.power + z - order + 1) * a + z * b * x) * x / order for ball, z, a, b in steps]
        drift += abs(sum((term.real for term in now), arb(0)))
        rests = [rest * speed / (order + 1) for rest, speed in zip(rests, speeds, strict=True)]
    return (drift + sum(rests, arb(0))).upper()


def _certain_terms(
    balls: Sequence[_Ball], values: dict[fmpq, tuple[arb, arb]], is_distribution: bool
) -> tuple[Term, ...] | None:
    """The terms with enough digits to give each value, or None if the precision is too low for that."""
    if not balls:
        return ()
    if not all(value.rel_accuracy_bits() > 64 for value, _ in values.values()):
        return None
    # A distribution must also be 0 at time 0, to within far less than any of its values.
    at_zero = sum((abs(ball.coefficient) for ball in balls if is_distribution and not ball.power), arb(0))
    lost = max(float(((reach + at_zero) / abs(value)).log()) for value, reach in values.values()) / math.log(10)
    digits = _VALUE_DIGITS + _SPARE_DIGITS + math.ceil(max(lost, 0))
    bits = (digits + _SPARE_DIGITS) * _BITS_TO_A_DIGIT
    terms = []
    for coefficient, power, exponent in balls:
        parts = (coefficient.real, coefficient.imag, exponent.real, exponent.imag)
        if not all(part.rel_accuracy_bits() > bits or (part.contains(0) and ctx.prec > 2 * bits) for part in parts):
            return None
        if not coefficient.contains(0):
            a, b, c, d = (_decimal(part, digits) for part in parts)
            terms.append(Term((a, b), power, (c, d)))
            if d != "0":
                terms.append(Term((a, _decimal(-parts[1], digits)), power, (c, f"-{d}")))
    return tuple(terms)


def _decimal(number: arb, digits: int) -> str:
    if number.contains(0):
        return "0"
    mantissa, _, exponent = number.mid().str(digits, radius=False).partition("e")
    return re.sub(r"(\.[0-9]*?)0*$", r"\1", mantissa).removesuffix(".") + (f"E{exponent}" if exponent else "")
