"""The uniformised transition matrix P = I + Q/Λ, with its rounding errors."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from toolchain.solvers.chain import INPUT_ERROR, Reals
from toolchain.solvers.error_bounds import ROUNDING
from toolchain.solvers.perturbation import Jumps, Perturbation
from toolchain.solvers.reachable import ReachableChain
from toolchain.solvers.states.weights import total_rates

UNDERFLOW = 1e-307
"""The most that one operation can lose to underflow, even where subnormal numbers are flushed to 0."""

_SURPLUS = 1.05  # keeps the diagonal above 1/22, so that the one subtraction cannot cancel


@dataclass(frozen=True, eq=False)
class Step:
    """The matrix of one uniformised step.

    Its entries off the diagonal define a chain, which the methods solve in the place of the model's.
    """

    rate: float
    matrix: csr_array  # a row for each live state
    inputs: Perturbation  # from the model's chain to this one
    diagonal_error: float  # relative to what the rest of the row leaves

    @property
    def live(self) -> int:
        return int(self.matrix.shape[0])

    @property
    def size(self) -> int:
        return int(self.matrix.shape[1])


@dataclass(frozen=True, eq=False)
class Reached:
    """Where each row of the start has got to, and how far that may be from the solution of the step's chain."""

    values: Reals
    relative: float
    underflow: float
    jumps: Jumps
    perturbations: tuple[Perturbation, ...] = ()
    rest: float = 0.0  # the share of the start that was not followed, and may be anywhere


def uniformised(reachable: ReachableChain) -> Step:
    live, source = reachable.live, reachable.source
    rate = np.where(source == reachable.dest, 0.0, reachable.chain.laws.rate[reachable.law])
    largest = _SURPLUS * float(total_rates(reachable, rate)[:live].max(initial=1e-300))
    states = np.arange(live, dtype=np.int32)
    places = (np.concatenate([source, states]), np.concatenate([reachable.dest, states]))
    matrix = csr_array((np.concatenate([rate, np.zeros(live)]), places), shape=(live, reachable.size))
    matrix.data /= largest
    entries = np.diff(matrix.indptr)
    rows = np.repeat(states, entries)

    # Multiples of 2^-52 add up exactly, and what they leave is too small for its rounding to matter.
    coarse = (matrix.data + 1) - 1
    stay = (1 - np.bincount(rows, coarse, live)) - np.bincount(rows, matrix.data - coarse, live)
    matrix.data[matrix.indices == rows] = stay
    diagonal_error = ROUNDING + 22 * (float(entries.max(initial=0)) * ROUNDING) ** 2

    # The rate and the time, the sum of like transitions, the division, and the product of `largest` and the time.
    merged = int((np.bincount(source, minlength=live) + 1 - entries).max(initial=0))
    return Step(largest, matrix, Perturbation(2 * INPUT_ERROR + (merged + 2) * ROUNDING), diagonal_error)
