"""The transition probabilities of a stiff Markov chain, by squaring a short uniformised step."""

import math

import numpy as np
from scipy.sparse import csr_array

from toolchain.core import progress
from toolchain.solvers.chain import Reals
from toolchain.solvers.poisson import poisson

# The short step expects under half a jump, so these terms leave out under 1e-30 of it.
_TERMS = 24
# Products of entries above this never go subnormal, which would slow a large matrix product manyfold.
_FAST_FLOOR = 1e-150
_SMALL = 200


def halvings(mean_steps: float, live: int) -> int:
    """Enough that the jumps of any path, however long, rarely share one short step."""
    return math.ceil(math.log2(2 * (mean_steps + min(live, 1000) + 1)))


def seconds(mean_steps: float, live: int, size: int) -> float:
    """A rough, fixed estimate of the cost, the same on every machine."""
    products = halvings(mean_steps, live) - _vector_halvings(live)
    return (max(products, 0) + 3) * (live * size * (live / 2e10 + 1e-8) + 3e-5)


def advance(step: csr_array, live: int, mean_steps: float, start: Reals) -> Reals:
    """Where the rows of `start` are after a Poisson number of steps. `step` has a row for each live state."""
    if live > _SMALL:
        found = _advance(step, live, mean_steps, start, _FAST_FLOOR)
        if found[-1, live:-1].min(initial=1) > 1e40 * _FAST_FLOOR:
            return found
    return _advance(step, live, mean_steps, start, 0)


def _advance(step: csr_array, live: int, mean_steps: float, start: Reals, floor: float) -> Reals:
    count = halvings(mean_steps, live)
    matrix = _short_step(step, live, math.ldexp(mean_steps, -count))
    repeats = min(_vector_halvings(live), count)
    for done in range(count - repeats):
        progress.report(f"solving exactly: squaring {done + 1} of {count - repeats}")
        matrix = _times(_tidy(matrix, floor), matrix, live)
    _tidy(matrix, floor)
    for _ in range(2**repeats):
        start = _times(start, matrix, live)
    return start


def _vector_halvings(live: int) -> int:
    """The last few squarings cost more than applying the matrix that many more times."""
    return max(live.bit_length() - 6, 0)


def _short_step(step: csr_array, live: int, mean_steps: float) -> Reals:
    """Horner's rule for the sum of P(k steps)·step^k. The absorbing rows, a multiple of the identity, stay implicit."""
    inner, outer = step[:, :live], step[:, live:].toarray()
    matrix, absorbing = np.zeros(step.shape), 0.0
    diagonal = np.arange(live)
    for weight in poisson(mean_steps).exactly[:_TERMS][::-1]:
        matrix = inner @ matrix
        matrix[:, live:] += absorbing * outer
        matrix[diagonal, diagonal] += weight
        absorbing += weight
    return matrix


def _tidy(matrix: Reals, floor: float) -> Reals:
    # Rows that sum to 1 keep the rounding error from doubling with each squaring.
    matrix /= matrix.sum(axis=1, keepdims=True)
    matrix[matrix < floor] = 0
    return matrix


def _times(rows: Reals, matrix: Reals, live: int) -> Reals:
    product = rows[:, :live] @ matrix
    product[:, live:] += rows[:, live:]
    return product
