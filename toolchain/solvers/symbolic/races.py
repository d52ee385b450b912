"""Independent distributions that race to end the stay in a state: equation 2.1 of Sjogren's paper."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from operator import mul

from flint import fmpq

from toolchain.solvers.chain import ChainError
from toolchain.solvers.exponomial import ONE, UNIT, ZERO, Exponomial, real

MAX_TERMS = 1_000

_MAX_PRODUCTS = 50_000
_NEGLIGIBLE = 1e-12


@dataclass(frozen=True)
class Stage:
    """One of a row of exponential stages."""

    exits: tuple[float, ...]  # the rate of each exit of the race
    onward: float  # the rate into the next stage


@dataclass(frozen=True)
class Race:
    """The stay in a state, as its survival function and the density of leaving by each exit."""

    survival: Exponomial  # no exit has been taken yet
    densities: tuple[Exponomial, ...]  # of leaving by each exit
    atoms: tuple[fmpq, ...] = ()  # the probability of leaving by each exit at once

    @property
    def never(self) -> fmpq:
        return self.survival.constant_term

    @property
    def mean(self) -> float:
        return math.inf if self.never else real(self.survival.moment(0))

    def moments(self) -> list[tuple[float, float, float]]:
        """The mean and deviation of each exit in the cases where it wins, and the probability of those."""
        triples = []
        for density, atom in zip(self.densities, self.atoms, strict=True):
            chance, first, second = atom + density.moment(0), density.moment(1), density.moment(2)
            if chance > 0 and first > 0:
                variance = max(second / chance - (first / chance) ** 2, ZERO)
                triples.append((real(first / chance), math.sqrt(real(variance)), real(chance)))
            else:
                triples.append((0.0, 0.0, 0.0))
        return triples

    def chances(self, pace: fmpq) -> list[fmpq]:
        """The probability of each exit, if they also race an exponential one of this rate."""
        return [atom + density.transform(pace) for density, atom in zip(self.densities, self.atoms, strict=True)]

    def stages(self, paces: Sequence[fmpq]) -> tuple[list[Stage], float] | None:
        """What follows the atoms, in Cox's form, fastest stage first. None if that needs a negative or complex rate.

        Negative shares count as 0 if that changes next to nothing at any of the paces. The number is that change.
        """
        if any(shape.frequency for shape, _ in self.survival.terms):
            return None
        counts: dict[fmpq, int] = {}
        for shape, _ in (term for density in self.densities for term in density.terms):
            counts[-shape.exponent] = max(counts.get(-shape.exponent, 0), shape.power + 1)
        rates = [rate for rate in sorted(counts, reverse=True) for _ in range(counts[rate])]
        signed = [_shares(density, rates) for density in self.densities]
        shares = [[max(share, ZERO) for share in row] for row in signed]
        dropped = 0.0 if shares == signed else max(self._dropped(signed, rates, pace) for pace in paces)
        if dropped > _NEGLIGIBLE:
            return None
        later = self.never
        stages = [Stage((0.0,) * len(shares), 0.0)] if later else []
        for index, rate in reversed(list(enumerate(rates))):
            if here := sum((row[index] for row in shares), later):
                stages.append(Stage(tuple(real(rate * row[index] / here) for row in shares), real(rate * later / here)))
            later = here
        return stages[::-1], dropped

    def _dropped(self, shares: list[list[fmpq]], rates: list[fmpq], pace: fmpq) -> float:
        """The negative shares, beside the probability of their exit and beside the length of the stay."""
        passed = list(accumulate((rate / (rate + pace) for rate in rates), mul))
        stay, worst = self.survival.transform(pace), 0.0
        for row, chance in zip(shares, self.chances(pace), strict=True):
            negative = [(-share, through) for share, through in zip(row, passed, strict=True) if share < 0]
            in_chance = sum((share * through for share, through in negative), ZERO)
            in_stay = sum((share * (ONE - through) / pace for share, through in negative), ZERO)
            worst = max(worst, share_of(in_chance, chance), share_of(in_stay, stay))
        return worst


def share_of(part: fmpq, whole: fmpq) -> float:
    if not part:
        return 0.0
    return real(part / whole) if whole > 0 else math.inf


@lru_cache(maxsize=1024)
def race(distributions: tuple[Exponomial, ...]) -> Race:
    survivals = [UNIT - distribution for distribution in distributions]
    densities = (
        _product([distribution.derivative(), *survivals[:index], *survivals[index + 1 :]])
        for index, distribution in enumerate(distributions)
    )
    survival, jumps = _product(survivals), [distribution.at_zero for distribution in distributions]
    # Jumps that tie share the win in proportion to their sizes.
    total = sum(jumps, ZERO)
    atoms = (jump * (1 - survival.at_zero) / total if total else jump for jump in jumps)
    return Race(survival, tuple(densities), tuple(atoms))


def _product(factors: Sequence[Exponomial]) -> Exponomial:
    product = UNIT
    for factor in factors:
        too_many = len(product.terms) * len(factor.terms) > _MAX_PRODUCTS
        if too_many or len((product := product * factor).terms) > MAX_TERMS:
            raise ChainError(f"the race between this state's exits has over {MAX_TERMS:,} terms, which is the limit")
    return product


def _shares(density: Exponomial, rates: Sequence[fmpq]) -> list[fmpq]:
    """The probability of taking this exit from each stage. Adding f'/rate to f takes one stage off it."""
    shares = []
    for rate in rates:
        shares.append(density.at_zero / rate)
        density += density.derivative().scaled(1 / rate)
    return shares
