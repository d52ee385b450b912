"""The uniformised transition matrix P = I + Q/Λ, with its rounding errors."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from toolchain.solvers.chain import INPUT_ERROR, Indices, Reals
from toolchain.solvers.error_bounds import ROUNDING
from toolchain.solvers.perturbation import Jumps, Perturbation
from toolchain.solvers.reachable import ReachableChain, total_rates

UNDERFLOW = 1e-307
"""The most that one operation can lose to underflow, even where subnormal numbers are flushed to 0."""

FEW_STATES = 128
"""A chain up to this size is solved with dense matrices, in far less time than SciPy takes to load."""

Matrix = Any
"""An array of NumPy's, or a sparse one of SciPy's."""

SURPLUS = 1.05
"""Λ over the largest rate. It keeps the diagonal above 1/22, so that the one subtraction cannot cancel."""


@dataclass(frozen=True, eq=False)
class Step:
    """The matrix of one uniformised step.

    Its entries off the diagonal define a chain, which the methods solve in the place of the model's.
    """

    rate: float
    live: int  # the matrix has a row for each live state
    size: int
    rows: Indices  # of its entries, ascending
    columns: Indices
    values: Reals
    inputs: Perturbation  # from the model's chain to this one
    diagonal_error: float  # relative to what the rest of the row leaves

    @cached_property
    def matrix(self) -> Matrix:
        return self.matrix_with(self.columns, self.size)

    def matrix_with(self, columns: Indices, width: int) -> Matrix:
        """The matrix with its entries in other columns. No two of one row may share a column."""
        if self.size <= FEW_STATES:
            matrix = np.zeros((self.live, width))
            matrix[self.rows, columns] = self.values
            return matrix
        from scipy.sparse import csr_array

        ends = np.searchsorted(self.rows, np.arange(self.live + 1, dtype=np.int32)).astype(np.int32)
        return csr_array((self.values, columns, ends), shape=(self.live, width))


@dataclass(frozen=True, eq=False)
class Reached:
    """Where each row of the start has got to, and how far that may be from the solution of the step's chain."""

    values: Reals
    relative: float
    underflow: float
    jumps: Jumps
    perturbations: tuple[Perturbation, ...] = ()
    rest: float = 0.0  # the probability that was not followed, and may be anywhere


def uniformised(reachable: ReachableChain) -> Step:
    live, source = reachable.live, reachable.source
    rate = np.where(source == reachable.dest, 0.0, reachable.chain.laws.rate[reachable.law])
    largest = SURPLUS * float(total_rates(reachable, rate)[:live].max(initial=1e-300))
    states = np.arange(live, dtype=np.int32)
    places = (np.concatenate([source, states]), np.concatenate([reachable.dest, states]))
    rows, columns, values = _summed(*places, np.concatenate([rate, np.zeros(live)]), reachable.size)
    values /= largest
    entries = np.bincount(rows, minlength=live)

    # Multiples of 2^-52 add up exactly, and what they leave is too small for its rounding to matter.
    coarse = (values + 1) - 1
    stay = (1 - np.bincount(rows, coarse, live)) - np.bincount(rows, values - coarse, live)
    values[columns == rows] = stay
    diagonal_error = ROUNDING + 22 * (float(entries.max(initial=0)) * ROUNDING) ** 2

    # The rate and the time, the sum of like transitions, the division, and the product of `largest` and the time.
    merged = int((np.bincount(source, minlength=live) + 1 - entries).max(initial=0))
    inputs = Perturbation(2 * INPUT_ERROR + (merged + 2) * ROUNDING)
    return Step(largest, live, reachable.size, rows, columns, values, inputs, diagonal_error)


def _summed(rows: Indices, columns: Indices, values: Reals, size: int) -> tuple[Indices, Indices, Reals]:
    """The entries row by row, with those in the same place added up."""
    if size <= FEW_STATES:
        places = rows * np.int32(size) + columns
        taken = np.flatnonzero(np.bincount(places)).astype(np.int32)
        return taken // size, taken % size, np.bincount(places, values)[taken].astype(np.float64)
    from scipy.sparse import csr_array

    entries = csr_array((values, (rows, columns)), shape=(size, size)).tocoo()
    return entries.row, entries.col, entries.data
