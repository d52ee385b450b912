"""The Laplace transforms of a phase system, as exact rational functions."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from graphlib import TopologicalSorter

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_mat, fmpz_poly
from scipy.sparse.csgraph import connected_components

from toolchain.solvers.chain import TooCostlyError
from toolchain.solvers.exponomial import ONE, ZERO
from toolchain.solvers.symbolic.phase_system import Phase, Vector, add

MAX_IN_A_CYCLE = 80

Factor = tuple[fmpq, ...]  # the coefficients of a monic, irreducible polynomial, the constant first

_S = fmpq_poly([0, 1])


@dataclass(frozen=True, eq=False)
class Transform:
    """A rational function in lowest terms."""

    numerator: fmpq_poly
    denominator: fmpq_poly
    factors: dict[Factor, int]  # of the denominator, with their multiplicities

    @property
    def start(self) -> fmpq:
        """The function's value at time 0."""
        return self.numerator[self.denominator.degree() - 1] if self.factors else ZERO

    @cached_property
    def summary(self) -> tuple[fmpq, fmpq | None, fmpq | None]:
        """The limit; and the mean and variance, if the function is read as a distribution with that total."""
        if self.factors.get((ZERO, ONE)) != 1:
            return ZERO, None, None
        top, bottom = self.numerator, self.denominator // _S
        limit = top[0] / bottom[0]
        first = (top[1] - limit * bottom[1]) / bottom[0]
        second = (top[2] - limit * bottom[2] - first * bottom[1]) / bottom[0]
        return limit, -first / limit, 2 * second / limit - (first / limit) ** 2


def transforms(phases: Sequence[Phase], start: Vector, outputs: Sequence[Vector]) -> Iterator[Transform]:
    """The transform of each output, which is a weighted sum of the phases.

    A transform is Σ m_k/s^(k+1), where m_k is the k-th derivative at time 0. Given a common denominator of degree n,
    the first n of those settle the numerator.
    """
    rows = [dict(phase.drift) for phase in phases]
    for row, phase in zip(rows, phases, strict=True):
        add(row, phase.jumps, ONE)
    factors = _common_denominator(rows)
    common = math.prod((fmpq_poly(list(factor)) ** count for factor, count in factors.items()), start=fmpq_poly([1]))
    degree = common.degree()
    (matrix, scale), (vector, start_scale) = _whole(rows, len(rows)), _whole([start], len(rows))
    weights, weight_scale = _whole(outputs, len(rows))
    weights = weights.transpose()
    derivatives = []
    for order in range(degree):
        derivatives.append((vector * weights * scale ** (degree - 1 - order)).entries())
        vector *= matrix
    for column in zip(*reversed(derivatives), strict=True):
        series = fmpq_poly(fmpz_poly(list(column))) / (scale ** (degree - 1) * start_scale * weight_scale)
        yield _reduced((series * common).right_shift(degree), common, factors)


def _whole(rows: Sequence[Vector], width: int) -> tuple[fmpz_mat, int]:
    """A matrix of whole numbers, and what to divide it by."""
    scale = math.lcm(*(int(value.q) for row in rows for value in row.values()))
    matrix = fmpz_mat(len(rows), width)
    for index, row in enumerate(rows):
        for column, value in row.items():
            matrix[index, column] = (value * scale).p
    return matrix, scale


def _common_denominator(rows: Sequence[Vector]) -> dict[Factor, int]:
    """Each cycle brings its characteristic polynomial. A factor is needed as often as one route can meet it."""
    edges = np.zeros((len(rows), len(rows)), dtype=bool)
    for index, row in enumerate(rows):
        edges[index, [column for column, value in row.items() if value]] = True
    count, label = connected_components(edges, connection="strong")
    if (largest := np.bincount(label).max()) > MAX_IN_A_CYCLE:
        raise TooCostlyError(
            f"this model is too large for a closed form: {largest} of its states lie on cycles through one another, "
            f"and the limit is {MAX_IN_A_CYCLE} (a state counts once for each term of its distributions)",
            hint="sure --method states gives bounds at any size",
        )
    before = {part: set(label[edges[:, label == part].any(axis=1)].tolist()) - {part} for part in range(count)}
    needed: dict[int, dict[Factor, int]] = {}
    for part in TopologicalSorter(before).static_order():
        members = np.flatnonzero(label == part).tolist()
        block = fmpq_mat([[rows[i].get(j, ZERO) for j in members] for i in members])
        needed[part] = own = _most([needed[earlier] for earlier in before[part]])
        for polynomial, multiplicity in block.charpoly().factor()[1]:
            factor = tuple((polynomial / polynomial.leading_coefficient()).coeffs())
            own[factor] = own.get(factor, 0) + multiplicity
    return _most(list(needed.values()))


def _most(counts: Sequence[dict[Factor, int]]) -> dict[Factor, int]:
    most = dict(counts[0]) if counts else {}
    for other in counts[1:]:
        most |= {factor: count for factor, count in other.items() - most.items() if count > most.get(factor, 0)}
    return most


def _reduced(numerator: fmpq_poly, denominator: fmpq_poly, factors: dict[Factor, int]) -> Transform:
    shared = numerator.gcd(denominator)
    numerator, denominator = numerator // shared, denominator // shared
    rest, left = denominator.numer(), {}
    for factor, most in factors.items():
        divisor = fmpq_poly(list(factor)).numer()
        for count in range(1, most + 1):
            quotient, remainder = divmod(rest, divisor)
            if remainder:
                break
            rest, left[factor] = quotient, count
    return Transform(numerator, denominator, left)
