"""The Poisson and Erlang probabilities of a uniformised chain, with no subtraction."""

import math
from dataclasses import dataclass

import numpy as np

from toolchain.solvers.chain import EPSILON, Reals


@dataclass(frozen=True, eq=False)
class Poisson:
    """The distribution of the number of uniformised steps in the mission. Its tables end where they underflow."""

    exactly: Reals  # P(k steps)
    at_least: Reals  # G_k(T), the Erlang distribution
    error: float  # relative, in any entry above 1e-300


def step_count(mean: float) -> float:
    """A number of steps whose probability is below 1e-320, by Bernstein's inequality."""
    return mean + 39 * math.sqrt(mean) + 500


def poisson(mean: float) -> Poisson:
    """Works outward from the mode and normalises, as Fox and Glynn do, so that nothing overflows."""
    mode, size = int(mean), int(step_count(mean))
    weights = np.ones(size)
    weights[mode + 1 :] = np.cumprod(mean / np.arange(mode + 1, size))
    weights[:mode] = np.cumprod(np.arange(mode, 0, -1) / mean)[::-1]
    weights /= weights.sum()
    weights = np.append(weights[: np.flatnonzero(weights)[-1] + 1], 0.0)
    at_least = np.minimum(np.cumsum(weights[::-1])[::-1], 1.0)
    at_least[0] = 1.0
    return Poisson(weights, at_least, 4 * len(weights) * EPSILON)


def steepest_density(steps: Poisson, rate: float, time: float) -> Reals:
    """g_k, an upper bound on the density of G_k over [0, T]. For k = 0 it is 1/T, by Markov's inequality."""
    before = np.arange(len(steps.exactly) - 1)
    # Where the mode lies inside the mission, the peak is j^j e^-j / j! <= 1/sqrt(2 pi j), by Stirling's formula.
    peak = 1 / np.sqrt(np.maximum(2 * np.pi * before, 1))
    density = rate * np.where(before >= rate * time, steps.exactly[:-1], peak)
    return np.append(1 / max(time, 1e-300), density * (1 + steps.error))
