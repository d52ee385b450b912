"""Solves sparse systems with σ − Q, one group of cycles at a time. Nothing that it gives is trusted."""

from itertools import pairwise

import numpy as np
from scipy.sparse import csc_array, csr_array, diags_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import SuperLU, splu

from toolchain.solvers.chain import Reals
from toolchain.solvers.reducing.part import large_cycle

_KEPT = 2  # factorisations


class Resolvent:
    """The states are taken in the direction of the flow, so that only the cycles fill their factors."""

    def __init__(self, rates: csr_array, totals: Reals) -> None:
        """`rates` holds Q without its diagonal, and `totals` the sums of its rows."""
        cycle = connected_components(rates, connection="strong")[1]
        # SciPy numbers them against the flow.
        self._order = np.argsort(-cycle, kind="stable")
        sizes = np.bincount(cycle)[::-1]
        ends, large = np.cumsum(sizes), np.flatnonzero(sizes > large_cycle(len(cycle)))
        self._cycles = set((ends - sizes)[large].tolist())
        self._stages = [
            slice(*pair) for pair in pairwise(sorted({0, len(cycle), *self._cycles, *ends[large].tolist()}))
        ]
        ordered, self._totals = csc_array(rates[self._order][:, self._order]), totals[self._order]
        columns = [csr_array(ordered[:, stage]) for stage in self._stages]
        self._within = [csc_array(each[stage].T) for each, stage in zip(columns, self._stages, strict=True)]
        self._entries = [csr_array(each[: stage.start].T) for each, stage in zip(columns, self._stages, strict=True)]
        self._factors: dict[float, list[SuperLU]] = {}

    def forward(self, shift: float, row: Reals) -> Reals:
        """The row x with x·(σ − Q) = row."""
        x = row[self._order]
        for stage, entries, factors in zip(self._stages, self._entries, self._factorised(shift), strict=True):
            x[stage] = factors.solve(x[stage] + entries @ x[: stage.start])
        return self._restored(x)

    def backward(self, shift: float, columns: Reals) -> Reals:
        """The columns x with (σ − Q)·x = columns."""
        x = columns[self._order]
        for stage, entries, factors in [*zip(self._stages, self._entries, self._factorised(shift), strict=True)][::-1]:
            x[stage] = factors.solve(x[stage], "T")
            x[: stage.start] += entries.T @ x[stage]
        return self._restored(x)

    def has(self, shift: float) -> bool:
        return shift in self._factors

    def _restored(self, x: Reals) -> Reals:
        result = np.empty_like(x)
        result[self._order] = x
        return result

    def _factorised(self, shift: float) -> list[SuperLU]:
        factors = self._factors.pop(shift, None)
        if factors is None:
            self._factors = dict([*self._factors.items()][1 - _KEPT :])
            factors = [self._factorise(shift, *each) for each in zip(self._stages, self._within, strict=True)]
        self._factors[shift] = factors
        return factors

    def _factorise(self, shift: float, stage: slice, within: csc_array) -> SuperLU:
        system = csc_array(diags_array(self._totals[stage] + shift) - within)
        order, panel = ("MMD_AT_PLUS_A", 8) if stage.start in self._cycles else ("NATURAL", 1)
        return splu(system, order, diag_pivot_thresh=0, relax=1, panel_size=panel, options={"SymmetricMode": True})
