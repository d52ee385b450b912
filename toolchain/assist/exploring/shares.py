"""Exact fractions in bulk: a column holds their indices, and each different sum or product is worked out once."""

import operator
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from toolchain.assist.exploring.distinct_rows import distinct
from toolchain.assist.exploring.packing import Column

WHOLE = 0
"""The index of the fraction 1."""


class Shares:
    def __init__(self) -> None:
        self.values = [Fraction(1)]
        self._indices = {Fraction(1): WHOLE}

    def index(self, value: Fraction) -> int:
        index = self._indices.setdefault(value, len(self.values))
        if index == len(self.values):
            self.values.append(value)
        return index

    def products(self, left: Column, right: Column) -> Column:
        return self.combined(operator.mul, left, right) if left.any() and right.any() else left + right

    def sums(self, shares: Column, firsts: Column) -> Column:
        """The sum of each run of shares. `firsts` are the places at which the runs begin."""
        sizes, totals = np.diff(firsts, append=len(shares)), shares[firsts]
        for rank in range(1, int(sizes.max(initial=0))):
            runs = np.flatnonzero(sizes > rank)
            totals[runs] = self.combined(operator.add, totals[runs], shares[firsts[runs] + rank])
        return totals

    def combined(self, operation: Callable[[Fraction, Fraction], Fraction], left: Column, right: Column) -> Column:
        pairs, which = distinct([left, right])
        results: Column = np.array([self.index(operation(self.values[a], self.values[b])) for a, b in pairs])[which]
        return results
