"""The probabilities of a Markov chain by uniformisation, one step at a time: section 3 of docs/exact.md."""

import math
from collections.abc import Sequence

import numpy as np

from toolchain.core import progress
from toolchain.solvers.chain import Reals
from toolchain.solvers.error_bounds import ROUNDING, TINY
from toolchain.solvers.exact.step import UNDERFLOW, Reached, Step
from toolchain.solvers.perturbation import Jumps
from toolchain.solvers.poisson import poisson

_MAX_STEPS = 300_000  # each adds its rounding to the error bound
_NEGLIGIBLE = 1e-14
_LONG_SUM = 64


def seconds(step: Step, means: Sequence[float]) -> float:
    """A rough, fixed estimate of the cost, the same on every machine."""
    steps = max(means) + 8 * math.sqrt(max(means)) + 20
    return steps * (2e-9 * len(step.values) + 1e-5 * (1 + len(means))) if steps <= _MAX_STEPS else math.inf


def reached(step: Step, means: Sequence[float], start: Reals, *, operational: bool) -> list[Reached]:
    """Where the start has got to for each mean, in one pass. Live states are summed only if `operational`."""
    live, forward = step.live, _Forward(step)
    first = 0 if operational else live
    tables = [poisson(mean) for mean in means]
    ends = [np.zeros_like(start.T) for _ in means]
    results: dict[int, Reached] = {}
    pending, vector, count = list(range(len(means))), start.T.copy(), 0
    while pending:
        if count % 16 == 0:
            progress.report(f"solving exactly: step {count:,} of about {int(max(means)) + 20:,}")
        for index in list(pending):
            table, end = tables[index], ends[index]
            # `vector` holds what is in each live state, and what has just arrived in each absorbing one.
            end[live:] += table.at_least[count] * vector[live:]
            if operational:
                end[:live] += table.exactly[count] * vector[:live]
            rest = float(table.at_least[count + 1])
            if rest <= _NEGLIGIBLE and rest <= _NEGLIGIBLE * end[first:-1].min(initial=1):
                pending.remove(index)
                roundings = count * (forward.live_terms + 1) + forward.absorbing_terms + 2
                relative = roundings * ROUNDING + count * step.diagonal_error + table.error
                underflow = (count + 1) * (TINY + 4 * (len(step.values) + step.size) * UNDERFLOW)
                results[index] = Reached(end.T, relative, underflow, Jumps(means[index]), rest=rest)
        vector = forward.times(vector[:live])
        count += 1
    return [results[index] for index in range(len(means))]


class _Forward:
    """Applies one step. A live state with many entries sums them in two rounds, so that no term is rounded often."""

    def __init__(self, step: Step) -> None:
        columns, width, self._size = step.columns, step.size, step.size
        entries = np.bincount(columns, minlength=step.size)
        self.absorbing_terms = int(entries[step.live :].max())
        self.live_terms = int(entries[: step.live].max(initial=0))
        batch = max(math.isqrt(self.live_terms) + 1, _LONG_SUM // 2)
        self._busy = np.flatnonzero(entries[: step.live] > 2 * batch)
        if len(self._busy):
            self.live_terms = 2 * batch
            counts = entries[self._busy]
            batches = -(-counts // batch)
            self._firsts = np.cumsum(batches) - batches
            moved = np.flatnonzero(np.isin(columns, self._busy))
            moved = moved[np.argsort(columns[moved], kind="stable")]
            rank = np.arange(len(moved)) - np.repeat(np.cumsum(counts) - counts, counts)
            columns, width = columns.copy(), step.size + int(batches.sum())
            columns[moved] = step.size + np.repeat(self._firsts, counts) + rank // batch
        self._matrix = step.matrix_with(columns, width).T

    def times(self, vector: Reals) -> Reals:
        product: Reals = self._matrix @ vector
        if len(self._busy):
            product[self._busy] = np.add.reduceat(product[self._size :], self._firsts)
        return product[: self._size]
