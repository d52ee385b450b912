"""Bounds on the probability of each exit, and on the time spent before it. docs/states.md derives them."""

from dataclasses import dataclass

import numpy as np

from toolchain.solvers.chain import EPSILON, INPUT_ERROR, Flags, Kind, Reals
from toolchain.solvers.reachable import ReachableChain, total_rates
from toolchain.solvers.recoveries import recoveries

# In units of EPSILON: a weight's own operations, and the errors of the numbers in it, which count 10 times at most.
_FORMULA = 16 + 10 * INPUT_ERROR / EPSILON


@dataclass(frozen=True, eq=False)
class Weights:
    """Bounds for each transition of a reachable chain, were its source treated as a fast state."""

    low: Reals
    high: Reals
    time: Reals  # an upper bound on E(time in the source; this exit is taken)
    # For each state.
    is_general: Flags
    total_rate: Reals  # 0 for a general state
    rounding: Reals  # relative, in that total
    shortest_stay: Reals  # bounds on the mean time in the state
    longest_stay: Reals


@dataclass(frozen=True, eq=False)
class GivenWeights:
    """Weights for the transitions of a chain from `first` on, which take the place of those from their laws."""

    first: int
    low: Reals
    high: Reals
    time: Reals


def exit_weights(
    reachable: ReachableChain, given: GivenWeights | None = None, *, first_moments_only: bool = False
) -> Weights:
    """The weights of every exit.

    With `first_moments_only`, the high weights and longest stays need no more than an upper bound on each mean.
    """
    laws, source, size = reachable.chain.laws, reachable.source, reachable.size
    assert not laws.distributions, "these must be expanded first, or they would count as rates of 0"
    is_general = reachable.is_general
    general = is_general[source]

    # An exponential self-loop changes nothing. In a general state it restarts the recovery, and stays.
    rate = np.where(general | (source == reachable.dest), 0.0, laws.rate[reachable.law])
    total = total_rates(reachable, rate)
    stay = 1 / np.where(total > 0, total, np.inf)
    low = rate * stay[source]
    high, time = low.copy(), low * stay[source]
    shortest, longest = stay, stay.copy()

    # A weight rounds in the sums over its source's exits, and again in the sum over its destination's entries.
    rounding = (np.bincount(source, minlength=size) + _FORMULA).astype(np.float64) * EPSILON
    error = rounding[source] + (np.bincount(reachable.dest, minlength=size) * EPSILON)[reachable.dest]
    if general.any():
        of_general = _general_weights(reachable, general, rounding, first_moments_only)
        low[general], high[general], time[general], uncertainty, least, most = of_general
        error[general] += uncertainty
        shortest[source[general]], longest[source[general]] = least, most
    if given is not None:
        chosen = np.flatnonzero(reachable.transitions >= given.first)
        row = reachable.transitions[chosen] - given.first
        low[chosen], high[chosen], time[chosen] = given.low[row], given.high[row], given.time[row]
    low *= np.maximum(1 - error, 0)
    high *= 1 + error
    time *= 1 + error
    return Weights(low, high, time, is_general, total, rounding, shortest, longest)


def _general_weights(
    reachable: ReachableChain, general: Flags, rounding: Reals, first_moments_only: bool
) -> tuple[Reals, ...]:
    chain, transitions = reachable.chain, reachable.transitions[general]
    moments = recoveries(chain, transitions)
    state, law, error = chain.graph.source[transitions], reachable.law[general], rounding[reachable.source[general]]
    epsilon, alpha = moments.slow_rate[state], chain.laws.rate[law]
    h1, h2 = moments.holding_mean[state], moments.holding_second_moment[state]
    rho, mu, m = moments.probability, moments.mean, moments.second_moment

    shortest, longest = h1 * phi(epsilon * stretch(h1, h2)), h1 * phi(epsilon * h1)
    is_slow = chain.laws.kind[law] == Kind.SLOW
    low = np.where(is_slow, alpha * shortest, rho * np.exp(-epsilon * mu * (1 + error)))
    high = np.where(is_slow, alpha * longest, rho * (1 + error - epsilon * mu * phi(epsilon * stretch(mu, m))))
    if first_moments_only:
        longest, high = h1, np.where(is_slow, np.minimum(alpha * h1, 1), rho)
    time = np.where(is_slow, alpha * h2 / 2, rho * mu)
    # Twice, since probabilities that sum to s are off by up to 1/s - 1.
    return low, high, time, 2 * moments.uncertainty[state], shortest, longest


def stretch(mean: Reals, second_moment: Reals) -> Reals:
    """m/μ, the far point of the extreme distribution. It is at least μ, also where m has underflowed."""
    return np.maximum(mean, second_moment / np.where(mean > 0, mean, np.inf))


def phi(x: Reals) -> Reals:
    """(1 - exp(-x))/x, which is 1 at 0."""
    x = np.maximum(x, 1e-300)
    return -np.expm1(-x) / x
