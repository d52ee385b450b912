"""Independent distributions that race to end the stay in a state: equation 2.1 of Sjogren's paper."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from flint import fmpq

from toolchain.solvers.chain import Chain, ChainError, Flags, Kind
from toolchain.solvers.symbolic.exponomial import UNIT, ZERO, Exponomial, real

MOST_TERMS = 1_000

_MOST_PRODUCTS = 50_000
_NEGLIGIBLE = 1e-13


@dataclass(frozen=True)
class Stage:
    """One of a row of exponential stages."""

    exits: tuple[float, ...]  # the rate of each exit of the race
    onward: float  # the rate into the next stage


@dataclass(frozen=True)
class Race:
    survival: Exponomial  # no exit has been taken yet
    densities: tuple[Exponomial, ...]  # of leaving by each exit

    @property
    def never(self) -> fmpq:
        return self.survival.constant_term

    @property
    def mean(self) -> float:
        return math.inf if self.never else real(self.survival.moment(0))

    def moments(self) -> list[tuple[float, float, float]]:
        """The mean and deviation of each exit in the cases where it wins, and the probability of those."""
        found = []
        for density in self.densities:
            chance, first, second = (density.moment(order) for order in range(3))
            if chance > 0 and first > 0:
                variance = max(second / chance - (first / chance) ** 2, ZERO)
                found.append((real(first / chance), math.sqrt(real(variance)), real(chance)))
            else:
                found.append((0.0, 0.0, 0.0))
        return found

    def stages(self, time: float) -> list[Stage] | None:
        """The same race in Cox's form, the fastest stage first. None if that would need a negative or complex rate.

        A negative share that is nothing beside its exit's probability by `time` is rounding, and counts as 0.
        """
        if any(shape.frequency for shape, _ in self.survival.terms):
            return None
        counts: dict[fmpq, int] = {}
        for shape, _ in (term for density in self.densities for term in density.terms):
            counts[-shape.exponent] = max(counts.get(-shape.exponent, 0), shape.power + 1)
        rates = [rate for rate in sorted(counts, reverse=True) for _ in range(counts[rate])]
        shares = []
        for density in self.densities:
            row = _shares(density, rates)
            if (negative := -sum((share for share in row if share < 0), ZERO)) and (
                real(negative) > _NEGLIGIBLE * time * min(density.at(time / 2), density.at(time))
                and real(negative) > _NEGLIGIBLE * _left_early(density, time)
            ):
                return None
            shares.append([max(share, ZERO) for share in row])
        later = self.never
        stages = [Stage((0.0,) * len(shares), 0.0)] if later else []
        for index, rate in reversed(list(enumerate(rates))):
            if here := sum((row[index] for row in shares), later):
                stages.append(Stage(tuple(real(rate * row[index] / here) for row in shares), real(rate * later / here)))
            later = here
        return stages[::-1]


@lru_cache(maxsize=1024)
def race(distributions: tuple[Exponomial, ...]) -> Race:
    survivals = [UNIT - distribution for distribution in distributions]
    densities = (
        _product([distribution.derivative(), *survivals[:index], *survivals[index + 1 :]])
        for index, distribution in enumerate(distributions)
    )
    return Race(_product(survivals), tuple(densities))


def racing_states(chain: Chain) -> Flags:
    """The states that have a distribution among their exits, once they are checked."""
    graph = chain.graph
    kind = chain.laws.kind[graph.law]
    flags = np.zeros(graph.size, dtype=bool)
    flags[graph.source[kind == Kind.DISTRIBUTION]] = True
    if (mixed := flags[graph.source] & (kind == Kind.GENERAL)).any():
        raise ChainError(
            f"state {graph.numbers[graph.source[mixed.argmax()]]} has both a distribution and a <mean, sd> among its "
            "exits, and two moments do not settle a race",
            int(mixed.argmax()),
            "give this recovery as CDF(...), ERLANG(...) or FAST too",
        )
    return flags


def _product(factors: Sequence[Exponomial]) -> Exponomial:
    product = UNIT
    for factor in factors:
        too_many = len(product.terms) * len(factor.terms) > _MOST_PRODUCTS
        if too_many or len((product := product * factor).terms) > MOST_TERMS:
            raise ChainError(f"the race between this state's exits has over {MOST_TERMS:,} terms, which is the limit")
    return product


def _shares(density: Exponomial, rates: Sequence[fmpq]) -> list[fmpq]:
    """The probability of taking this exit from each stage. Adding f'/rate to f takes one stage off it."""
    shares = []
    for rate in rates:
        shares.append(density.at_zero / rate)
        density += density.derivative().scaled(1 / rate)
    return shares


def _left_early(density: Exponomial, time: float) -> float:
    """No more than the probability of this exit by `time`, where that is long: Markov's inequality."""
    return real(density.moment(0)) - real(density.moment(1)) / time if time else 0.0
