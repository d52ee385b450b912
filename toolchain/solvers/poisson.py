"""The Poisson and Erlang probabilities of a uniformised chain, with no subtraction."""

import math
from typing import NamedTuple

import numpy as np

from toolchain.solvers.chain import EPSILON, Reals


class Poisson(NamedTuple):
    """The distribution of the number of uniformised steps in the mission. Its tables end where they underflow."""

    exactly: Reals  # P(k steps)
    at_least: Reals  # G_k(T), the Erlang distribution
    error: float  # relative, in any entry above 1e-300


class StepCounts:
    """The same distribution for a mission of any length. Its tables are made only if a pass gets as far as they."""

    def __init__(self, mean: float) -> None:
        self.mean = mean
        self._first = int(max(mean - 39 * math.sqrt(mean), 0))  # Fewer steps have a probability below 1e-320.
        self._table: Poisson | None = None

    @property
    def error(self) -> float:
        """The relative error in what has been read so far."""
        return self._table.error if self._table else EPSILON

    def exactly(self, steps: int) -> float:
        return self._entry(0, steps) if steps >= self._first else 0.0

    def at_least(self, steps: int) -> float:
        return self._entry(1, steps) if steps >= self._first else 1.0

    def block(self, start: int, length: int) -> tuple[Reals, Reals]:
        """`exactly` and `at_least`, for `length` numbers of steps from `start` on."""
        if start + length <= self._first:
            return np.zeros(length), np.ones(length)
        table, index = self._tables(), np.arange(start - self._first, start + length - self._first)
        return table.exactly.take(index, mode="clip") * (index >= 0), table.at_least.take(index, mode="clip")

    def slope(self, steps: int) -> float:
        """g_k/Λ for k ≥ 1 steps, where G_k falls by at most D·g_k if the mission is cut short by any D."""
        ahead = self.mean - (steps - 1)
        if ahead <= 0:
            return self.exactly(steps - 1) * (1 + self.error)
        return min(1 / math.sqrt(max(2 * math.pi * (steps - 1), 1)) * (1 + 8 * EPSILON), 1.000001 / ahead)

    def _tables(self) -> Poisson:
        self._table = self._table or poisson(self.mean, self._first)
        return self._table

    def _entry(self, which: int, steps: int) -> float:
        column = self._tables()[:2][which]
        return float(column[min(steps - self._first, len(column) - 1)])


def step_count(mean: float) -> float:
    """A number of steps whose probability is below 1e-320, by Bernstein's inequality."""
    return mean + 39 * math.sqrt(mean) + 500


def poisson(mean: float, first: int = 0) -> Poisson:
    """The tables from `first` steps on. They grow outward from the mode and are normalised, as Fox and Glynn do."""
    mode, end = int(mean), int(step_count(mean))
    weights = np.ones(end - first)
    weights[mode + 1 - first :] = np.cumprod(mean / np.arange(mode + 1, end))
    weights[: mode - first] = np.cumprod(np.arange(mode, first, -1) / mean)[::-1]
    weights /= weights.sum()
    weights = np.append(weights[: np.flatnonzero(weights)[-1] + 1], 0.0)
    at_least = np.minimum(np.cumsum(weights[::-1])[::-1], 1.0)
    at_least[0] = 1.0
    return Poisson(weights, at_least, 4 * len(weights) * EPSILON)


def steepest_density(steps: Poisson, rate: float, time: float) -> Reals:
    """An upper bound on the density of each G_k over [0, T]. For k = 0 it is 1/T, by Markov's inequality."""
    before = np.arange(len(steps.exactly) - 1)
    # Where the mode lies inside the mission, the peak is j^j e^-j / j! <= 1/sqrt(2 pi j), by Stirling's formula.
    peak = 1 / np.sqrt(np.maximum(2 * np.pi * before, 1))
    density = rate * np.where(before >= rate * time, steps.exactly[:-1], peak)
    return np.append(1 / max(time, 1e-300), density * (1 + steps.error))
