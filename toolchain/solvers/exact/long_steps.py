"""The probabilities of a large stiff chain, by ever longer steps whose errors are bounded afterwards.

Section 3 of docs/long-missions.md derives the bound. Times are in units of the longest mission.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from toolchain.core import progress
from toolchain.solvers.chain import INPUT_ERROR, Reals, TooCostlyError
from toolchain.solvers.error_bounds import ROUNDING
from toolchain.solvers.exact.plan import Prices
from toolchain.solvers.exact.resolvent import Resolvent
from toolchain.solvers.reachable import ReachableChain

_SPAN = 8  # a step's length times its shift σ
_GROWTH = 4  # of the step, from one shift to the next
_MAX_TERMS = 80
_EASY_TERMS = 25, 12  # With no more terms than these, the step grows once or twice.
_OWN_WEIGHTS = 16  # Up to this many absorbing states each have their own bound on the error.
_TOLERANCE = 1e-7  # of the precision: what each step may leave over
_FLOOR = 1e-270  # keeps the weights clear of underflow
_UNDERFLOW = 1e-290  # what one step can lose in one state


class StalledError(TooCostlyError):
    """The steps stay too short to cross the mission."""


class Enclosure(NamedTuple):
    """The probability of each absorbing state, give or take its error."""

    values: Reals
    errors: Reals


class LongSteps:
    """Follows a chain through missions of these lengths."""

    def __init__(self, reachable: ReachableChain, times: Sequence[float], prices: Prices, max_seconds: float) -> None:
        self._live, size, longest = reachable.live, reachable.size, max(times)
        self._times = [Fraction(time) / Fraction(longest) for time in times]
        self._prices, self._left = prices, max_seconds
        away = reachable.source != reachable.dest
        source, dest = reachable.source[away], reachable.dest[away]
        rate = reachable.chain.laws.rate[reachable.law[away]] * longest
        self._rates, self._totals = csr_array((rate, (source, dest)), (size, size)), np.bincount(source, rate, size)
        self._into = csr_array(self._rates.T)
        # The relative error in a state's flows: from the rates and the time, and from its sums.
        terms = np.bincount(source, minlength=size) + np.bincount(dest, minlength=size)
        self._noise = 2.01 * INPUT_ERROR + (terms + 8) * ROUNDING
        self._resolvent = Resolvent(self._rates, self._totals.astype(np.float64))
        self._levels = {time: _level_for(time) for time in self._times if time}
        self._weights = {level: self._weights_for(level) for level in sorted(set(self._levels.values()))}

    def lost_share(self, start: Reals) -> float:
        """An estimate of what the lost state gets, beside the other absorbing ones."""
        visits = self._resolvent.forward(_shift(0), start)[self._live :]
        return float(visits[-1] / max(visits.sum(), _FLOOR))

    def enclosures(self, start: Reals, precision: float) -> list[Enclosure]:
        """The result at each time. Its errors are meant to be well below the precision, or near those of rounding."""
        tolerance = max(precision * _TOLERANCE, 1e-14)
        results = {Fraction(0): Enclosure(start[self._live :], np.zeros(len(start) - self._live))}
        pending = sorted(self._levels)
        level = ceiling = max(math.ceil(math.log(max(self._totals.max(), 1) / _SPAN, _GROWTH)), 0)
        now, row, error, hold = Fraction(0), start, np.zeros(len(start)), 0
        while pending:
            progress.report(f"solving exactly: long steps have covered {float(now):.2g} of the mission")
            shift, gauge = _shift(level), self._gauge(start, pending)
            if (step := self._step(row, shift, gauge, tolerance)) is None:
                level, hold = level + 1, 2 * hold + 4
                if level > ceiling + 2:
                    raise StalledError("its steps do not converge")
                continue
            terms, error = step[0], error + step[1]
            while pending and (reach := (pending[0] - now) * int(shift)) <= _SPAN:
                values, rounding = _value_at(terms, reach)
                weights = self._weights[self._levels[pending[0]]]
                errors = (error + rounding) @ weights * (1 + (len(start) + 10_000) * ROUNDING) + _UNDERFLOW
                results[pending.pop(0)] = Enclosure(values[self._live :], errors + np.zeros(len(start) - self._live))
            row, rounding = _value_at(terms, Fraction(_SPAN))
            now, error = now + Fraction(_SPAN, int(shift)), error + rounding
            # What has died away by now no longer holds the step back. After a step that failed, it waits longer.
            if (lengths := now * int(shift) / _SPAN) >= hold:
                growth = sum(len(terms) <= most for most in _EASY_TERMS) or lengths >= 4 + 2 * hold
                level = max(level - growth, 0)
        return [results[time] for time in self._times]

    def _step(self, row: Reals, shift: float, gauge: Reals, tolerance: float) -> tuple[Reals, Reals] | None:
        """The coefficients of the Laguerre polynomials, and a bound on what the step adds to each state's error."""
        self._pay(shift)
        terms: list[Reals] = []
        rests, sizes = [row], [float(np.abs(row) @ gauge)]
        while sizes[-1] > tolerance * sizes[0] or not terms:
            # It is given up as soon as the last ten terms show that the rest would be too many.
            pace = (sizes[-1] / sizes[-11]) ** 0.1 if len(sizes) > 20 else 0.0
            if not min(pace, 1) ** (_MAX_TERMS - len(terms)) * sizes[-1] <= tolerance * sizes[0]:
                return None
            terms.append(self._resolvent.forward(shift, shift * rests[-1]))
            rests.append(rests[-1] - terms[-1])
            sizes.append(float(np.abs(rests[-1]) @ gauge))
            self._left -= self._prices.solve
        return (stacked := np.array(terms)), self._step_error(stacked, np.array(rests[1:]), shift)

    def _step_error(self, terms: Reals, rests: Reals, shift: float) -> Reals:
        count, swing = len(terms), math.exp(_SPAN / 2)
        areas = np.append(_SPAN, np.full(count - 1, swing))  # under the absolute value of each polynomial
        residuals = np.abs(shift * rests + ((self._into @ terms.T).T - terms * self._totals))
        spread, left = areas @ np.abs(terms), np.abs(rests).sum(axis=0)
        flows = self._into @ spread + spread * self._totals
        of_equation = (areas @ residuals + self._noise * flows) / shift
        of_sums = 4 * ROUNDING * left * (1 + count * swing)
        return np.asarray(of_equation + of_sums + np.abs(rests[-1]) * (1 + math.sqrt(count) * swing) + _UNDERFLOW)

    def _weights_for(self, level: int) -> Reals:
        """Upper bounds on the probability of ending in each absorbing state, from any state, within a step's time."""
        size, ends = len(self._totals), len(self._totals) - self._live
        targets = np.full((size, ends if ends <= _OWN_WEIGHTS else 1), _FLOOR)
        targets[self._live :] += np.eye(ends) if ends <= _OWN_WEIGHTS else 1
        weights, totals = np.ones_like(targets), self._totals[:, None]
        for shift in (_shift(level - 1), _shift(level)):
            self._pay(shift)
            x = np.fmax(self._resolvent.backward(shift, shift * targets), targets).clip(max=2)
            onward = self._rates @ x
            growth = (onward - totals * x + self._noise[:, None] * (onward + totals * x)) / x
            exponent = np.maximum(growth.max(axis=0), 0) * (_SPAN / _shift(level)) + 1e-6
            weights = np.where(exponent < 600, np.minimum(weights, x * np.exp(np.minimum(exponent, 600))), weights)
        return weights

    def _gauge(self, start: Reals, pending: Sequence[Fraction]) -> Reals:
        """One weight for each state, in which every absorbing state counts alike at every time still ahead."""
        gauge = np.zeros(len(start))
        for level in {self._levels[time] for time in pending}:
            reached = start @ self._weights[level]
            gauge += self._weights[level] @ (1 / (reached + reached[-1] + 1e-12 * reached.sum() + _FLOOR))
        return gauge

    def _pay(self, shift: float) -> None:
        self._left -= self._prices.solve if self._resolvent.has(shift) else self._prices.factorise
        if self._left < 0:
            raise StalledError("its steps stay too short")


def _shift(level: int) -> float:
    """At level 0 one step spans the mission."""
    return _SPAN * float(_GROWTH) ** level


def _level_for(time: Fraction) -> int:
    """The level of the shortest step that spans this time."""
    return (int(1 / time).bit_length() - 1) // 2


def _value_at(terms: Reals, reach: Fraction) -> tuple[Reals, Reals]:
    """The sum of the terms, each times its polynomial, and a bound on the rounding of that."""
    values = _laguerre(reach)[: len(terms)]
    return values @ terms, (len(terms) + 2) * ROUNDING * (np.abs(values) @ np.abs(terms))


@lru_cache(maxsize=4)
def _laguerre(x: Fraction) -> Reals:
    """The Laguerre polynomials at x, each rounded once."""
    values = [Fraction(1), 1 - x]
    for k in range(1, _MAX_TERMS + 1):
        values.append(((2 * k + 1 - x) * values[k] - k * values[k - 1]) / (k + 1))
    return np.array([float(value) for value in values])
