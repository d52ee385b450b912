"""The probabilities of a stiff Markov chain, by squaring a short uniformised step: section 4 of docs/exact.md."""

import math
from collections.abc import Sequence
from itertools import count

import numpy as np

from toolchain.core import progress
from toolchain.core.memory import has_room
from toolchain.solvers.chain import Reals
from toolchain.solvers.error_bounds import ROUNDING
from toolchain.solvers.exact.step import UNDERFLOW, Matrix, Reached, Step
from toolchain.solvers.perturbation import Jumps, Perturbation, count_jumps
from toolchain.solvers.poisson import step_count

MAX_DENSE = 3e7  # entries of the matrix
_BYTES_PER_ENTRY = 40
_MAX_MEAN = 1e100
# Products of entries above this never go subnormal, which would slow a large matrix product manyfold.
_FAST_FLOOR = 1e-150
_SMALL = 200


def seconds(live: int, size: int, means: Sequence[float]) -> float:
    """A rough, fixed estimate of the cost, the same on every machine that has the memory."""
    if live * size > MAX_DENSE or max(means) > _MAX_MEAN or not has_room(_BYTES_PER_ENTRY * live * size):
        return math.inf
    products = sum(max(_halvings(mean) - _vector_halvings(live), 0) + 4 for mean in means)
    return products * (live * size * (live / 2e10 + 1e-8) + 3e-5)


def reached(step: Step, mean: float, start: Reals) -> Reached:
    """The result of `advance`, with its errors."""
    away = step.rows != step.columns
    jumps = count_jumps(step.rows[away], step.columns[away], step.values[away] * mean, closely=True)
    if step.live > _SMALL:
        result = _reached(step, mean, start, jumps, _FAST_FLOOR)
        if result.values[-1, step.live : -1].min(initial=1) > 1e22 * result.underflow:
            return result
    return _reached(step, mean, start, jumps, 0)


def advance(step: Matrix, live: int, mean: float, start: Reals, floor: float = 0) -> Reals:
    """Where the rows of `start` are after a Poisson number of steps. `step` has a row for each live state."""
    halvings = _halvings(mean)
    repeats = min(_vector_halvings(live), halvings)
    matrix = _short_step(step, live, math.ldexp(mean, -halvings), _terms(mean))
    for done in range(halvings - repeats):
        progress.report(f"solving exactly: squaring {done + 1} of {halvings - repeats}")
        matrix = _times(_tidy(matrix, floor), matrix, live)
    _tidy(matrix, floor)
    for _ in range(2**repeats):
        start = _times(start, matrix, live)
    return start


def _reached(step: Step, mean: float, start: Reals, jumps: Jumps, floor: float) -> Reached:
    live, size, halvings = step.live, step.size, _halvings(mean)
    terms, repeats = _terms(mean), min(_vector_halvings(live), halvings)
    exits = int(np.bincount(step.rows[step.columns < live]).max(initial=0))
    in_series = terms * ((exits + 5) * ROUNDING + step.diagonal_error)
    in_product = (live + min(size, 2 * _batch(size)) + 3) * ROUNDING
    squarings = (Perturbation(2 * in_product, 2.0**level) for level in range(repeats, halvings))
    return Reached(
        advance(step.matrix, live, mean, start, floor),
        relative=2**repeats * in_product + ROUNDING,
        underflow=2.0 ** (halvings + 3) * size * (floor + terms * size * UNDERFLOW),
        jumps=jumps,
        perturbations=(Perturbation(2 * in_series, 2.0**halvings), *squarings),
    )


def _halvings(mean: float) -> int:
    """How often to halve the mission, so that there are as many short steps as it can have jumps."""
    return math.ceil(math.log2(step_count(mean)))


def _terms(mean: float) -> int:
    """The number of terms in a short step's series.

    More jumps than that share a short step too rarely to matter to any probability, however small.
    """
    steps = 2.0 ** _halvings(mean)
    crowding = step_count(mean) / steps
    return next(terms for terms in count(1) if steps * crowding**terms / math.factorial(terms) < ROUNDING / 4)


def _vector_halvings(live: int) -> int:
    """How many of the last squarings to skip, since applying the matrix that many more times costs less."""
    return max(live.bit_length() - 6, 0)


def _short_step(step: Matrix, live: int, mean: float, terms: int) -> Reals:
    """Horner's rule for the sum of (mean·step)^k/k!. The absorbing rows, a multiple of the identity, stay implicit."""
    inner, outer = step[:, :live], step[:, live:]
    outer = outer if isinstance(outer, np.ndarray) else outer.toarray()
    matrix, absorbing = np.zeros(step.shape), 0.0
    diagonal = np.arange(live)
    for weight in np.cumprod([1, *(mean / np.arange(1, terms))])[::-1]:
        matrix = inner @ matrix
        matrix[:, live:] += absorbing * outer
        matrix[diagonal, diagonal] += weight
        absorbing += weight
    return matrix


def _tidy(matrix: Reals, floor: float) -> Reals:
    """Scales each row to sum to 1, and drops entries below `floor`.

    Such rows keep the rounding error from doubling with each squaring.
    """
    size = matrix.shape[1]
    matrix /= np.add.reduceat(matrix, np.arange(0, size, _batch(size)), axis=1).sum(axis=1, keepdims=True)
    matrix[matrix < floor] = 0
    return matrix


def _batch(size: int) -> int:
    """The length of the batches in which a row is summed, so that no term is rounded more than twice that often."""
    return math.isqrt(size) + 1


def _times(rows: Reals, matrix: Reals, live: int) -> Reals:
    product = rows[:, :live] @ matrix
    product[:, live:] += rows[:, live:]
    return product
