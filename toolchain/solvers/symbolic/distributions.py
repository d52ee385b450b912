"""Exponomials that are distributions: Erlang's, those fitted to two moments, and the check on any other."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from flint import fmpq

from toolchain.solvers.exponomial import ONE, UNIT, ZERO, Exponomial, Shape, rational, real
from toolchain.solvers.recoveries import PROBABILITY_TOLERANCE

MAX_STAGES = 200

_NOTABLE = 1e-5  # rounding, as a share of the distribution's value at the end of the mission
_SAME = 1e-12
_POINTS_TO_A_DECADE = 50
_POINTS_TO_A_PERIOD = 32
_MAX_PERIODS = 1_000


class NoDistributionError(Exception):
    def __init__(self, message: str, hint: str | None = None) -> None:
        super().__init__(message, hint)
        self.message = message
        self.hint = hint


@dataclass(frozen=True)
class Mended(Exponomial):
    """What is solved in the place of a formula that only nearly is a distribution."""

    written: Exponomial = UNIT
    fall: float = 0.0  # the deepest, which is left in


def erlang(stages: int, rate: fmpq) -> Exponomial:
    return UNIT - Exponomial.of((Shape(k, -rate), rate**k / math.factorial(k)) for k in range(stages))


def fitted(mean: fmpq, variance: fmpq) -> Exponomial:
    """A distribution with these moments, both above 0: section 5 of Sjogren's paper, without its iteration."""
    spread = variance / mean**2
    if abs(real(spread) - 1) <= _SAME:
        return erlang(1, 1 / mean)
    if spread > 1:  # two exponentials, each with half of the mean
        rare = rational(real(1 / (spread + 1)) / (1 + math.sqrt(real((spread - 1) / (spread + 1)))))
        return erlang(1, 2 * rare / mean).scaled(rare) + erlang(1, 2 * (1 - rare) / mean).scaled(1 - rare)
    if spread * MAX_STAGES < 1:
        raise NoDistributionError(f"its deviation is so small that a fit needs over {MAX_STAGES} stages")
    stages = int((1 / spread).ceil())
    root = math.sqrt(real(stages * (1 + spread - stages * spread)))
    shorter = rational(min(max((real(stages * spread) - root) / real(1 + spread), 0), 1))
    rate = (stages - shorter) / mean
    return erlang(stages - 1, rate).scaled(shorter) + erlang(stages, rate).scaled(1 - shorter)


def checked(formula: Exponomial, time: float) -> Exponomial:
    """The distribution that a formula stands for, once the rounding of its coefficients is mended."""
    mended, rounding = _mended(formula)
    if rounding and time and rounding > _NOTABLE * (value := mended.at(time)):
        raise NoDistributionError(
            f"this formula has too few digits for TIME = {time:g}: it misses being a distribution by {rounding:.2g}, "
            f"and its value there is only {max(value, 0):.2g}",
            "give its numbers more digits; if sure printed it, print it again at this TIME",
        )
    return mended


@lru_cache(maxsize=256)
def _mended(formula: Exponomial) -> tuple[Exponomial, float]:
    """The formula made to start at no less than 0 and end at no more than 1, and how much may be rounding."""
    for shape, _ in formula.terms:
        if shape != Shape() and shape.exponent >= 0:
            raise _refusal("it has a term that does not die away", "each term but the constant needs EXP(-rate*T)")
        if shape != Shape() and not 1e-100 <= real(-shape.exponent) <= real(shape.frequency - shape.exponent) <= 1e100:
            raise NoDistributionError("the rates in a distribution must lie between 1E-100 and 1E100")
    start, limit = formula.at_zero, formula.constant_term
    if abs(real(start)) > PROBABILITY_TOLERANCE or (start and abs(start) * 2 > limit):
        raise _refusal(f"it is {real(start):.6g} at time 0, not 0", "write the probability of having left by then")
    if not 0 <= real(limit) <= 1 + PROBABILITY_TOLERANCE:
        raise _refusal(f"it tends to {real(limit):.9g}, which is no probability")
    mended = formula
    # A start above 0 stays: it is the probability of leaving at once.
    if (below := min(start, ZERO)) or limit > 1:
        mended = (formula - Exponomial.constant(below)).scaled(min(limit, ONE) / (limit - below))
    fall, top, bottom = _deepest_fall(mended)
    if fall > PROBABILITY_TOLERANCE * real(limit):
        raise _refusal(f"it falls by {fall:.3g} between the times {top:.3g} and {bottom:.3g}")
    if fall or mended is not formula:
        mended = Mended(mended.terms, formula, fall)
    return mended, max(abs(real(start)), fall)


def _deepest_fall(formula: Exponomial) -> tuple[float, float, float]:
    """How far a formula falls, from when and until when, on a grid that follows each term until it has died away."""
    density = formula.derivative().terms
    if all(coefficient > 0 and not shape.frequency for shape, coefficient in density):
        return 0.0, 0.0, 0.0
    ends, grids = [], [np.zeros(1)]
    for shape, coefficient in density:
        rate, frequency = real(-shape.exponent), real(shape.frequency)
        size = abs(coefficient) * math.factorial(shape.power) / (-shape.exponent) ** (shape.power + 1)
        ends.append((30 + 3 * shape.power + math.log(min(max(real(size), 1), 1e300))) / rate)
        if (periods := ends[-1] * frequency / math.tau) > _MAX_PERIODS:
            raise NoDistributionError(f"this formula swings over {_MAX_PERIODS:,} times, which is the limit")
        grids.append(np.linspace(0, ends[-1], int(periods * _POINTS_TO_A_PERIOD)))
    first = 1e-4 / max(real(shape.frequency - shape.exponent) for shape, _ in density)
    grids.append(np.geomspace(first, max(ends), int(_POINTS_TO_A_DECADE * math.log10(max(ends) / first))))
    times = np.unique(np.concatenate(grids))
    values = np.array([formula.at(time) for time in times.tolist()])
    falls = np.maximum.accumulate(values) - values
    falls[falls <= 1e-15 * values] = 0  # the rounding of the values themselves
    bottom = int(falls.argmax())
    return float(falls[bottom]), float(times[values[: bottom + 1].argmax()]), float(times[bottom])


def _refusal(reason: str, hint: str | None = None) -> NoDistributionError:
    return NoDistributionError(f"this is no distribution: {reason}", hint)
