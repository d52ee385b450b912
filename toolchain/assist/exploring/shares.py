"""Exact fractions in bulk: a column holds their indices, and each different sum or product is worked out once."""

import operator
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from toolchain.assist.exploring.packing import Column

WHOLE = 0
"""The index of the fraction 1."""


class Shares:
    def __init__(self) -> None:
        self.values = [Fraction(1)]
        self._indices = {(1, 1): WHOLE}  # A pair is far quicker to hash than a fraction.

    def index(self, value: Fraction) -> int:
        index = self._indices.setdefault(value.as_integer_ratio(), len(self.values))
        if index == len(self.values):
            self.values.append(value)
        return index

    def taken_from(self, other: "Shares", shares: Column) -> Column:
        """The indices here of the fractions that have these indices in `other`."""
        used, which = np.unique(shares, return_inverse=True)
        indices: Column = np.array([self.index(other.values[share]) for share in used.tolist()], np.intp)[which]
        return indices

    def products(self, left: Column, right: Column) -> Column:
        return self._combined(operator.mul, left, right) if left.any() and right.any() else left + right

    def differences(self, left: Column, right: Column) -> Column:
        return self._combined(operator.sub, left, right)

    def sums(self, shares: Column, firsts: Column) -> Column:
        """The sum of each run of shares. `firsts` are the places at which the runs begin."""
        sizes, totals = np.append(firsts[1:], len(shares)) - firsts, shares[firsts]
        for rank in range(1, int(sizes.max(initial=0))):
            runs = np.flatnonzero(sizes > rank)
            totals[runs] = self._combined(operator.add, totals[runs], shares[firsts[runs] + rank])
        return totals

    def _combined(self, operation: Callable[[Fraction, Fraction], Fraction], left: Column, right: Column) -> Column:
        values, size = self.values, len(self.values)
        pairs, which = np.unique(left * size + right, return_inverse=True)
        results = [self.index(operation(values[pair // size], values[pair % size])) for pair in pairs.tolist()]
        indices: Column = np.array(results)[which]
        return indices
